import dimod
import networkx as nx
import pytest
from oracles import random_distances

from dwave_cno import CNOSampler, color_batches, tsp


def clashes(bqm, batches):
    batch_of = {label: k for k, batch in enumerate(batches) for label in batch}
    assert sum(map(len, batches)) == len(batch_of) == len(bqm.variables)
    return sum(batch_of[u] == batch_of[v] for u, v in bqm.quadratic)


@pytest.mark.parametrize("strategy", ["auto", "dsatur", "first_fit", "round_robin"])
def test_batches_are_an_independent_partition(strategy):
    for seed in range(20):
        graph = nx.gnp_random_graph(3 * seed, (0.05, 0.3, 0.9)[seed % 3], seed, directed=seed % 2)
        bqm = dimod.BQM(dict.fromkeys(graph, 0), dict.fromkeys(graph.edges, 1), 0, "SPIN")
        graph.add_edges_from((node, node) for node in list(graph)[:2])
        assert clashes(bqm, color_batches(graph, strategy)) == 0
        assert clashes(bqm, color_batches(bqm, strategy)) == 0


def test_dsatur_matches_networkx_and_auto_is_never_worse():
    for seed in range(10):
        graph = nx.gnp_random_graph(60, 0.2, seed)
        batches = color_batches(graph, "dsatur")
        colors = {node: k for k, batch in enumerate(batches) for node in batch}
        assert colors == nx.greedy_color(graph, "DSATUR")
        assert len(color_batches(graph)) <= len(batches)


@pytest.mark.parametrize("n", range(4, 31))
def test_round_robin_is_algorithm_1_on_open_paths_and_with_a_fixed_start(n):
    open_path = tsp.to_bqm(random_distances(n, n), cycle=False)
    fixed_start = tsp.to_bqm(random_distances(n + 1, n), start=0)
    for bqm in (open_path, fixed_start):
        neurons = list(bqm.variables)
        algorithm_1 = [neurons[i :: 2 * n + 1] for i in range(2 * n + 1)]
        assert color_batches(bqm, "round_robin") == algorithm_1 == tsp.paper_batches(bqm)


@pytest.mark.parametrize("n", [14, 16, 22, 5, 7, 9, 15, 21, 29])
def test_auto_needs_few_batches_on_a_closed_tour(n):
    bqm = tsp.to_bqm(random_distances(n, 0))
    batches = color_batches(bqm)
    assert clashes(bqm, batches) == 0
    assert 2 * n + 3 <= len(batches) <= 3 * n if n % 2 else len(batches) <= 2 * n + 1


@pytest.mark.parametrize(("n", "pairs"), [(14, 6), (29, 15)])
def test_algorithm_1_is_not_independent_on_a_closed_tour(n, pairs):
    bqm = tsp.to_bqm(random_distances(n, 0))
    batches = tsp.paper_batches(bqm)
    assert clashes(bqm, batches) == pairs
    info = CNOSampler().sample(bqm, method="paper", batches=batches, max_iterations=1).info
    assert info["num_batches"] == 2 * n + 1 + pairs


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="strategy must be one of"):
        color_batches(nx.path_graph(2), "best")
    with pytest.raises(TypeError, match="BQM or a networkx graph"):
        color_batches([[0, 1]])
    with pytest.raises(ValueError, match="city, stop"):
        tsp.paper_batches(dimod.BQM({"a": 1}, {}, 0, "SPIN"))
