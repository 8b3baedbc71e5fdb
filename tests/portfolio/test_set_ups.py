"""Set-ups give up when the time is short, and the call still answers."""

from unittest.mock import Mock

import dimod
import numpy as np
import pytest
from oracles import assert_equilibria, random_bqm
from scripted import Scripted, fake_runtime, run

from dwave_cno import CNOSampler
from dwave_cno._analysis.recovery.pivots import SLACK, peel_pivot_constraints
from dwave_cno._analysis.recovery.remainder import Remainder
from dwave_cno._analysis.structure import find_structures
from dwave_cno._call.clock import Clock, OutOfTime
from dwave_cno._kernels.lanes import packed
from dwave_cno._networks.hopfield.annealed import AnnealedPopulation
from dwave_cno._networks.hopfield.equilibria import Blocks
from dwave_cno._plan.plan import Plan
from dwave_cno._plan.shares import Shares
from dwave_cno._portfolio.context import Context
from dwave_cno._portfolio.pool import Pool
from dwave_cno._problems import reduction
from dwave_cno._problems.forms import Form
from dwave_cno._problems.quadratic import Model
from dwave_cno._sampler.conversion import read_cqm
from dwave_cno._searchers.descent.search import WeightedDescent
from dwave_cno._searchers.relaxation.search import RelaxationDive


def chain(size):
    sites = np.arange(size)
    return Model.from_edges(np.cos(sites), sites[1:], sites[:-1], np.sin(sites[1:]))


def ring_coloring(nodes):
    bqm = dimod.BQM("BINARY")
    for node in range(nodes):
        bqm.add_linear_equality_constraint([((node, color), 1) for color in range(3)], 2, -1)
        for color in range(3):
            bqm.add_quadratic((node, color), ((node + 1) % nodes, color), 1)
    return bqm


def test_a_step_that_does_not_fit_is_not_begun():
    clock = Clock(100)
    clock.require(1)
    with pytest.raises(OutOfTime):
        clock.require(101)
    assert clock.halt_reason == "time_limit"


def test_a_call_answers_although_its_network_has_given_up(monkeypatch):
    monkeypatch.setattr(AnnealedPopulation, "_calibrate", lambda it: it.context.clock.require(1e9))
    bqm = random_bqm(50, 0)
    found = CNOSampler().sample(bqm, time_limit=60, num_threads=1)
    assert_equilibria(found, bqm)
    assert (found.info["stop_reason"], found.info["network"]) == ("time_limit", None)


def test_even_the_first_searcher_begins_no_set_up_that_would_end_too_late():
    first = Scripted("first", setup_seconds=2.0)
    assert run(first, time_limit=1).stop_reason == "time_limit"
    assert first.clock.now == 0


@pytest.mark.parametrize(("setup_seconds", "tried"), [(0.4, True), (0.6, False)])
def test_a_free_first_turn_needs_time_for_its_set_up(monkeypatch, setup_seconds, tried):
    monkeypatch.setattr(Shares, "opens", lambda *_: True)
    opener = Scripted("opener", weight=1.0, setup_seconds=setup_seconds)
    run(Scripted("first"), opener, time_limit=1)
    assert bool(opener.turns) == tried
    assert opener.clock.now == pytest.approx(1, abs=0.01)


def test_a_network_that_is_too_slow_to_set_up_gives_way_to_another(monkeypatch):
    make = WeightedDescent.__init__

    def slow(descent, *arguments):
        make(descent, *arguments)
        descent.costs = descent.costs._replace(setup_seconds=1e6)

    monkeypatch.setattr(WeightedDescent, "__init__", slow)
    bqm = ring_coloring(60)
    found = CNOSampler().sample(bqm, time_limit=60, energy_threshold=0, num_threads=1)
    assert found.info["stop_reason"] == "energy_threshold"
    assert found.info["searchers"]["descent"]["turns"] == 0


def test_a_halt_leaves_the_pivots_constraints_unrecovered():
    bqm = dimod.BQM("BINARY")
    bqm.add_linear_inequality_constraint([(k, 2 + k) for k in range(9)], 10, "load", ub=20)
    recovered = []
    for halted in (False, True):
        remainder = Remainder(Model.from_bqm(bqm))
        peel_pivot_constraints(remainder, Mock(return_value=halted), SLACK)
        recovered.append(len(remainder))
    assert recovered == [1, 0]


@pytest.mark.parametrize(("limit", "kinds"), [(1.0, ["groups"]), (0.001, [])])
def test_recovered_constraints_are_stated_only_if_there_is_time(limit, kinds):
    model = Model.from_bqm(ring_coloring(3000))
    structures = find_structures(model, None, Plan(), fake_runtime(time_limit=limit).clock)
    assert [structure.summary["kind"] for structure in structures] == kinds


def test_a_halted_reduction_is_still_exact():
    model = chain(100_000)
    partial = reduction.reduce_model(model, halted=lambda: True)
    state = np.random.default_rng(0).integers(2, size=partial.core.size, dtype=np.uint8)
    assert 50_000 < partial.core.size < model.size
    assert partial.core.energy(state) == pytest.approx(model.energy(partial.expand(state)))


def test_a_halt_leaves_a_huge_model_unsettled():
    model = chain(400_000)
    states = np.ones((2, model.size), np.uint8)
    order = np.arange(model.size, dtype=np.uint32)
    energies = Blocks(model, 2, lambda: True).settle(packed(states), order, states)
    assert states.all() and energies.tolist() == [model.energy(states[0]), np.inf]


def test_a_dive_that_has_run_late_is_still_mended():
    program = read_cqm(dimod.generators.random_bin_packing(5, seed=0))[0]
    context = Context(fake_runtime(time_limit=10), Plan())
    context.clock.deadline = -1.0
    mender = Mock(side_effect=lambda program, state, *_: state)
    RelaxationDive(Form(program), context, [mender]).step(1.0, Pool(program.score, 0.0))
    assert mender.call_count == 1
    assert context.clock.deadline == 0.5
