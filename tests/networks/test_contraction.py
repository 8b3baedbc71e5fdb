"""Recombination of a lattice's states, against the BQM's own energies."""

import dimod
import networkx as nx
import numpy as np
import pytest
from dwave.samplers import TreeDecompositionSolver
from oracles import random_bqm

from dwave_cno import CNOSampler
from dwave_cno._networks.hopfield.contraction import contracted, is_local
from dwave_cno._problems.quadratic import Model


@pytest.mark.parametrize("seed", range(5))
def test_switching_blocks_costs_what_the_contracted_model_says(seed):
    rng, bqm = np.random.default_rng(seed), random_bqm(60, seed, "BINARY", 0.08)
    states = rng.integers(2, size=(2 + seed, 60), dtype=np.uint8)
    small, blocks = contracted(Model.from_bqm(bqm), states)
    assert small.size < 60
    for switched in rng.integers(2, size=(20, small.size), dtype=np.uint8):
        before, after = bqm.energies(([states[0], states[0] ^ switched[blocks]], bqm.variables))
        assert small.energy(switched) == pytest.approx(after - before)
    for state in states:  # every parent stays within reach
        assert len(set(zip(blocks, state ^ states[0], strict=True))) == small.size


@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        (nx.grid_2d_graph(40, 40), True),
        (nx.grid_graph((18, 18, 18)), True),
        (nx.random_regular_graph(4, 2000, seed=1), False),
        (nx.empty_graph(2000), False),
    ],
)
def test_only_lattices_are_contracted(graph, expected):
    assert is_local(Model.from_bqm(dimod.generators.ran_r(1, graph, seed=1))) == expected


def test_short_anneals_reach_a_long_strips_ground_state_at_any_thread_count():
    rng, graph = np.random.default_rng(1), nx.grid_2d_graph(300, 6)
    fields = {v: rng.normal() / 4 for v in graph}
    bqm = dimod.BQM(fields, {edge: rng.normal() for edge in graph.edges}, 0, "SPIN")
    one, two = (
        CNOSampler().sample(bqm, num_sweeps=200, max_iterations=3, seed=1, num_threads=threads)
        for threads in (1, 2)
    )
    assert (one.record.sample == two.record.sample).all()
    assert one.first.energy == pytest.approx(TreeDecompositionSolver().sample(bqm).first.energy)
