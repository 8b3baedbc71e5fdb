import itertools

import dimod
import networkx as nx
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler
from oracles import random_distances, route_length, shortest_route, weights_and_thresholds

from dwave_cno import tsp
from dwave_cno._networks.tour import local_search

every_variant = pytest.mark.parametrize(
    ("symmetric", "start", "cycle"),
    list(itertools.product([True, False], [None, 2], [True, False])),
)


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("n", [2, 3, 6])
def test_the_qubo_has_the_papers_weights_and_thresholds(n, symmetric):
    distances, rho = random_distances(n, 0, symmetric), 1e6
    legs = np.kron(np.roll(np.eye(n), 1, axis=1), distances)
    constraints = np.vstack([np.kron(np.eye(n), np.ones(n)), np.kron(np.ones(n), np.eye(n))])
    expected = -(legs + legs.T + rho * constraints.T @ constraints)
    np.fill_diagonal(expected, 0)
    bqm = tsp.to_bqm(distances, rho)
    assert list(bqm.variables) == [(city, stop) for stop in range(n) for city in range(n)]
    weights, thresholds = weights_and_thresholds(bqm)
    np.testing.assert_array_equal(weights, expected)
    np.testing.assert_array_equal(thresholds, -rho)
    assert bqm.offset == n * rho


@every_variant
@pytest.mark.parametrize("kind", ["plain", "outlier", "negative", "zero"])
def test_every_ground_state_is_a_shortest_tour(symmetric, start, cycle, kind):
    distances = random_distances(4 if start is None else 5, 1, symmetric)
    if kind == "outlier":
        distances[1, :] = distances[:, 1] = 10_000
    distances = {"negative": distances - 60, "zero": 0 * distances}.get(kind, distances)
    bqm = tsp.to_bqm(distances, start=start, cycle=cycle)
    best = shortest_route(distances, start, cycle)
    for sample, energy in dimod.ExactSolver().sample(bqm).lowest().data(["sample", "energy"]):
        assert tsp.decode(sample, distances, cycle=cycle).length == energy == best


@every_variant
@pytest.mark.parametrize("n", [3, 4, 5, 6, 8])
@pytest.mark.usefixtures("searched")
def test_solve_finds_the_shortest_tour(symmetric, start, cycle, n):
    distances = random_distances(n, n, symmetric)
    tour = tsp.solve(distances, start=start, cycle=cycle, seed=0)
    assert sorted(tour.cities) == list(range(n))
    assert start in (None, tour.cities[0])
    assert tour.length == route_length(distances, tour.cities, cycle)
    assert tour.length == shortest_route(distances, start, cycle)


@pytest.mark.parametrize("start", [None, 0])
def test_one_and_two_cities(start):
    assert tsp.solve([[7]], start=start) == tsp.Tour([0], 0)
    assert tsp.solve([[0, 2], [3, 0]], start=start).length == 5


@pytest.mark.parametrize("symmetric", [True, False])
def test_tour_moves_account_exactly_for_their_gains(symmetric):
    for n in (4, 5, 7, 12, 60):
        distances, rng = random_distances(n, n, symmetric), np.random.default_rng(n)
        nearest = np.argsort(distances + 999 * np.eye(n))[:, : min(8, n - 1)].astype(np.int32)
        tour = rng.permutation(n).astype(np.int32)
        network = np.array([tour, np.argsort(tour)] * 3, np.int32)
        for seed in range(100):
            excess = route_length(distances, network[0]) - route_length(distances, tour)
            excess = local_search.kick_and_descend(
                local_search.Geometry(distances, nearest, symmetric, 0.0),
                np.full(48, 100.0),
                network,
                np.zeros(n, bool),
                tour,
                excess,
                np.array([seed], np.uint64),
                0.0,
                1.0,
                3,
            )
            assert sorted(network[0]) == list(range(n))
            assert excess == route_length(distances, network[0]) - route_length(distances, tour)


def test_graphs_with_labels_directions_loops_and_gaps():
    graph = nx.DiGraph()
    nx.add_cycle(graph, "abcdefg", weight=50)
    graph.add_weighted_edges_from([("a", "a", 1e9), ("b", "a", 1), ("a", "e", 1)])
    edges = list(graph.edges(data=True))
    for keywords in ({}, {"penalty": 1e5}):
        assert tsp.solve(graph, start="a", seed=0, **keywords) == tsp.Tour(list("abcdefg"), 350)
    assert list(graph.edges(data=True)) == edges


@pytest.mark.parametrize("leaves", [3, 7])
def test_a_graph_without_a_tour_is_refused(leaves):
    with pytest.raises(ValueError, match="missing edge"):
        tsp.solve(nx.star_graph(leaves))


def test_solve_takes_other_samplers_and_refuses_their_broken_tours():
    distances = random_distances(4, 0)
    tour = tsp.solve(distances, SimulatedAnnealingSampler(), num_reads=50, seed=0)
    assert tour.length == shortest_route(distances)
    with pytest.raises(ValueError, match=r"no valid tour.*stop \d+ has"):
        tsp.solve(random_distances(8, 0), dimod.RandomSampler(), num_reads=2, seed=0)
    with pytest.raises(ValueError, match="no samples"):
        tsp.solve(distances, dimod.NullSampler())


@pytest.mark.parametrize(
    ("active", "message"),
    [
        ([(0, 0), (1, 1)], "stop 2 has no city"),
        ([(0, 0), (1, 0), (2, 2)], "stop 0 has 2 cities"),
        ([(0, 0), (0, 1), (2, 2)], "city 0 is visited twice"),
        ([(0, 0), (1, 1), (9, 2)], r"\(9, 2\) is not a \(city, stop\)"),
    ],
)
def test_decode_says_why_a_sample_is_no_tour(active, message):
    sample = dict.fromkeys(itertools.product(range(3), repeat=2), 0) | dict.fromkeys(active, 1)
    with pytest.raises(ValueError, match=message):
        tsp.decode(sample, np.ones((3, 3)))


@pytest.mark.parametrize(
    ("graph", "keywords", "message"),
    [
        ([[0, 1, 2], [1, 0, 2]], {}, "square"),
        ([[0, np.nan, 1], [1, 0, 1], [1, 1, 0]], {}, "from 0 to 1 is nan"),
        (nx.Graph([(1, 2, {"weight": "far"})]), {}, "not a number"),
        (nx.Graph(), {}, "no cities"),
        (object(), {}, "expected a networkx graph"),
        ([[0, 1], [1, 0]], {"start": 5}, "not one of the cities"),
        ([[0, 1], [1, 0]], {"penalty": -1}, "penalty"),
        (np.ones((3000, 3000)), {}, r"9,000,000 variables.*GB.*tsp\.solve"),
    ],
)
def test_bad_input_is_named(graph, keywords, message):
    with pytest.raises((ValueError, TypeError), match=message):
        tsp.to_bqm(graph, **keywords)


def test_a_large_tour_needs_no_qubo():
    angles = np.random.default_rng(0).permutation(1500) * 2 * np.pi / 1500
    points = np.exp(1j * angles)
    tour = tsp.solve(np.abs(points - points[:, None]), seed=0, num_sweeps=50)
    assert tour.length == pytest.approx(2 * np.pi, rel=1e-4)


def test_the_paper_method_gives_table_1_on_burma14(data):
    instance = tsp.read(data / "tsplib" / "burma14.tsp")
    keywords = {
        "method": "paper",
        "penalty": 1e6,
        "batches": tsp.paper_batches(tsp.to_bqm(instance)),
    }
    lengths = [tsp.solve(instance, seed=seed, **keywords).length for seed in range(20)]
    assert np.mean(lengths) == pytest.approx(3674, rel=0.05)
