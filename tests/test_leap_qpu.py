"""Programs in the styles of Ocean's QPU examples. Only their import differs."""

import pickle
import socket

import dimod
import networkx as nx
import pytest
from oracles import ground_energy, random_bqm

from dwave_cno import leap
from dwave_cno.leap import DWaveCliqueSampler, DWaveSampler, EmbeddingComposite, KerberosSampler

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True)
def _no_connections(monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("a connection was opened"))


def test_a_maximum_cut_through_an_embedding_composite():
    graph, qubo = nx.petersen_graph(), {}
    for u, v in graph.edges:
        for pair, bias in (((u, u), -1), ((v, v), -1), ((u, v), 2)):
            qubo[pair] = qubo.get(pair, 0) + bias
    sampler = EmbeddingComposite(DWaveSampler(solver={"topology__type": "pegasus"}))
    found = sampler.sample_qubo(
        qubo, chain_strength=8, num_reads=1000, annealing_time=20, label="cut"
    )
    rows = list(found.data(["sample", "energy", "num_occurrences", "chain_break_fraction"]))
    assert nx.cut_size(graph, [v for v in graph if rows[0].sample[v]]) == 12 == -rows[0].energy
    assert sum(row.num_occurrences for row in rows) == 1000 and len(found.aggregate()) == len(rows)
    assert max(rows, key=lambda row: row.num_occurrences).energy == -12
    assert {row.chain_break_fraction for row in rows} == {0}
    assert found.info["timing"]["qpu_access_time"] > 0 and found.info["problem_label"] == "cut"
    assert found.info["embedding_context"]["embedding"].keys() == set(graph)
    assert found.wait_id() == found.info["problem_id"]
    assert sampler.child.properties["category"] == "qpu" and "cno" in sampler.child.solver.name


def test_a_dense_model_through_a_clique_sampler():
    bqm = random_bqm(14, 0, density=1)
    with DWaveCliqueSampler(profile="work") as sampler:
        assert len(bqm.variables) <= sampler.largest_clique_size
        found = sampler.sample(bqm, num_reads=200, chain_strength=lambda *_: 2, answer_mode="raw")
    assert found.first.energy == pytest.approx(ground_energy(bqm))
    assert found.record.num_occurrences.tolist() == [1] * 200


def test_a_colouring_through_kerberos():
    graph = nx.gnm_random_graph(40, 70, seed=1)
    bqm = dimod.generators.vertex_coloring(graph, range(4))
    keywords = {"max_iter": 10, "convergence": 3, "qpu_params": {"label": "map"}}
    found = KerberosSampler().sample(bqm, qpu_sampler=DWaveSampler(), **keywords)
    colours = dict(label for label, on in found.first.sample.items() if on)
    assert len(found) == 1 and len(colours) == 40
    assert all(colours[u] != colours[v] for u, v in graph.edges)
    again = KerberosSampler().sample(bqm, init_sample=lambda: found, num_reads=2, max_time=0.05)
    assert (len(again), again.first.energy) == (2, found.first.energy)


@pytest.mark.parametrize("name", [name for name in leap.__all__ if name.endswith("Composite")])
def test_every_composite_keeps_dimods_contract(name):
    embedding = [{"a": [0], "b": [1, 2]}] * name.startswith("Fixed")
    sampler = pickle.loads(pickle.dumps(getattr(leap, name)(DWaveSampler(), *embedding)))
    dimod.testing.assert_sampler_api(sampler)
    dimod.testing.assert_composite_api(sampler)
    found = sampler.sample_ising({"a": 1}, {"ab": -1}, num_reads=7, initial_state={"a": 1, "b": 1})
    assert (found.first.energy, found.record.num_occurrences.sum()) == (-2, 7)


def test_independent_reads_are_counted_as_they_fell():
    keywords = {"method": "independent", "beta_range": (0.5, 0.5), "seed": 0}
    found = DWaveSampler().sample_ising({"a": 1}, {}, num_reads=4000, **keywords)
    assert found.record.num_occurrences.tolist() == pytest.approx([2924, 1076], abs=120)


@pytest.mark.parametrize("name", ["LeapHybridNLSampler", "StrideHybridSolver"])
def test_the_nonlinear_solver_says_what_to_do_instead(name):
    with pytest.raises(NotImplementedError, match="LeapHybridCQMSampler"):
        getattr(leap, name)()
