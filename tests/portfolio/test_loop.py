"""The selector, the budget and the stops, with scripted searchers and a clock that they move."""

import itertools
import math

import numpy as np
import pytest
from scripted import Scripted, ScriptedNetwork, fake_runtime, run

from dwave_cno._plan.plan import Plan
from dwave_cno._plan.shares import Trait
from dwave_cno._portfolio.context import Context
from dwave_cno._portfolio.pace import Effort, Pace
from dwave_cno._portfolio.pool import Candidate, Pool
from dwave_cno._problems.score import NO_SCORE, Score, Scores


def test_time_is_in_proportion_to_the_weights_while_nothing_is_gained():
    heavy, light = Scripted("heavy", weight=0.3), Scripted("light", weight=0.1)
    assert run(heavy, light, time_limit=4).stop_reason == "time_limit"
    assert (sum(heavy.turns), sum(light.turns)) == pytest.approx((3, 1), rel=0.02)


@pytest.mark.needs("reward")
@pytest.mark.parametrize("scale", [1e-6, 1, 1e12])
def test_time_goes_to_the_one_that_gains_most_at_any_scale(scale):
    slow = Scripted("slow", lambda now: scale, weight=0.1)
    quick = Scripted("quick", lambda now: 100 * scale, weight=0.01)
    run(slow, quick, time_limit=4)
    assert sum(quick.turns) > 2 * sum(slow.turns)


def test_an_early_winner_loses_its_time_to_a_later_one():
    early = Scripted("early", lambda now: 1e9 * (now < 0.1))
    late = Scripted("late", lambda now: 1.0 * (now > 0.1), weight=0.01)
    run(early, late, time_limit=4)
    assert sum(late.turns) > sum(early.turns)  # by the weights it would get a 26th


def test_gains_at_a_high_energy_do_not_outweigh_later_ones_at_a_low_energy():
    falls = {"early": iter([1e6, 1e4, 1e3]), "late": iter([100, 50, 25, 12])}

    class Halving(Scripted):
        def step(self, seconds, pool):
            report = super().step(seconds, pool)
            energy = next(falls[self.name], pool.record.energy)
            return report._replace(found=[Candidate(Score.of(energy), np.array([energy]))])

    early, late = Halving("early"), Halving("late", weight=0.001)
    run(early, late, violation=1.0, time_limit=0.1)
    assert len(late.turns) >= 4


def test_a_least_share_holds_against_a_rival_that_keeps_gaining():
    busy, idle = Scripted("busy", lambda now: 1.0), Scripted("idle", weight=0.001, least=0.3)
    run(busy, idle, time_limit=4)
    assert sum(idle.turns) == pytest.approx(1.2, rel=0.05)


@pytest.mark.needs("late-share")
def test_a_late_share_holds_until_the_gains_have_come_and_no_longer():
    late = Scripted("late", weight=0.01, lines={Trait.LATE: (0.01, 0.4)}, late=2.0)
    run(Scripted("busy", lambda now: 1.0), late, time_limit=10)
    assert 1.99 < sum(late.turns) < 2.2
    assert sum(ended - began for began, ended, _ in late.spans if ended < 5.2) > 1.99


@pytest.mark.parametrize(("violation", "seconds"), [(0.0, 2), (5.0, 3)])
def test_a_share_for_mending_counts_only_while_nothing_is_feasible(violation, seconds):
    mender = Scripted("mender", lines={Trait.MENDING: (0.75, 0.0)})
    run(Scripted("other"), mender, violation=violation, time_limit=4)
    assert sum(mender.turns) == pytest.approx(seconds, rel=0.05)


def test_a_longer_limit_starts_with_the_same_turns_and_the_last_turn_ends_on_time():
    short, long = (Scripted("annealer", growth=3) for _ in range(2))
    run(short, time_limit=1), run(long, time_limit=600)
    assert short.turns[:-1] == long.turns[: len(short.turns) - 1] != []
    for searcher, limit in ((short, 1), (long, 600)):
        assert sum(searcher.turns) == pytest.approx(limit)
        assert searcher.turns[-1] > 0.7 * limit


@pytest.mark.parametrize("limit", [0.1, 2, 600])
def test_a_turn_that_runs_away_is_cut_off_whatever_the_limit(limit):
    runaway = Scripted("runaway", slowness=1e9, most_turns=1)
    run(Scripted("steady", growth=1), runaway, time_limit=limit)
    ((began, ended, _),) = runaway.spans
    assert ended - began == pytest.approx(0.1 * min(limit, 2), abs=0.003)


@pytest.mark.parametrize(("limit", "tried"), [(1, False), (20, True)])
def test_a_set_up_is_charged_and_is_skipped_when_it_cannot_pay(limit, tried):
    costly = Scripted("costly", weight=0.01, setup_seconds=0.4)
    outcome = run(Scripted("cheap"), costly, time_limit=limit)
    tally = outcome.searchers["costly"]
    assert bool(costly.turns) == tried
    assert tally["setup_seconds"] == pytest.approx(0.4 * tried)
    assert tally["seconds"] == pytest.approx(0.4 * tried + sum(costly.turns), abs=0.01)


def test_without_a_time_limit_neither_the_clock_nor_the_threads_decide_anything():
    def turns(slowness, threads):
        pair = [Scripted(n, lambda now, k=k: k, slowness=slowness**k) for k, n in enumerate("ab")]
        assert run(*pair, num_threads=threads).stop_reason == "max_iterations"
        return [searcher.turns for searcher in pair]

    assert turns(0.01, 1) == turns(100, 16)
    assert sum(map(sum, turns(1, 1))) == pytest.approx(2, rel=0.01)


def test_a_network_has_a_turn_in_every_counted_iteration_until_it_is_done():
    light = ScriptedNetwork("light", weight=1e-9)
    brief = ScriptedNetwork("brief", most_turns=2)
    outcome = run(ScriptedNetwork("first", lambda now: 1), light, brief, max_iterations=7)
    assert (len(outcome.history), len(light.turns), len(brief.turns)) == (7, 7, 2)


def test_counted_iterations_pay_for_another_searchers_set_up():
    move = Scripted("move", setup_seconds=0.003)
    run(ScriptedNetwork("network"), move, max_iterations=9)
    assert len(move.turns) > 3


def test_a_threshold_does_not_wait_for_the_other_searchers():
    finder, other = ScriptedNetwork("finder", lambda now: 1000), ScriptedNetwork("other")
    outcome = run(finder, other, energy_threshold=-1, max_iterations=9)
    assert (outcome.stop_reason, other.turns) == ("energy_threshold", [])


def test_the_statistics_add_up():
    pair = Scripted("twin", lambda now: 3.0), Scripted("twin", lambda now: 2.0 * (now < 0.5))
    outcome = run(*pair, time_limit=1)
    first, second = outcome.searchers.values()
    assert list(outcome.searchers) == ["twin", "twin 2"]
    assert first["records"] == first["turns"] == len(pair[0].turns)
    assert 0 < second["records"] < second["turns"]
    assert first["gain"] + second["gain"] == pytest.approx(-outcome.history[-1].record.energy)
    assert first["seconds"] + second["seconds"] == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize("slowness", [0.2, 1, 5])
@pytest.mark.parametrize("limit", [None, 100])
def test_slices_fill_the_clocks_time_or_else_the_nominal_time(slowness, limit):
    runtime, slices = fake_runtime(time_limit=limit), []
    for stretch in Pace(Context(runtime, Plan()), 1, 1e-4).slices(Effort(seconds=1), 0.25):
        slices.append(stretch)
        runtime.clock.now += stretch[2] * 1e-4 * slowness
    assert runtime.clock.now == pytest.approx(1 if limit else slowness, rel=0.01)
    assert (slices[0][0], slices[-1][1]) == (0.25, 1)
    assert all(one[1] == other[0] for one, other in itertools.pairwise(slices))


def test_an_outside_solver_gets_the_one_limit_that_applies():
    assert fake_runtime(time_limit=1).budget.cap(2, 30) == (2, math.inf)
    assert fake_runtime().budget.cap(2, 30) == (math.inf, 30)


def test_the_pool_keeps_the_best_distinct_states():
    pool = Pool(None, 0.5)
    scores = [Score(1, -99), NO_SCORE, *map(Score.of, (4, 9, 4, 8, 7, 6, 5, 1)), Score(1e-30, -9)]
    for score in scores:
        pool.offer(Candidate(score, np.array(score, float)))
    assert [score.energy for score, _ in pool.best] == [1, 4, 5, 6, 7]
    assert pool.beats(Score.of(1.6)) and not pool.beats(Score.of(1.4))


def test_a_populations_scores_are_ordered_as_single_ones_are():
    ours, theirs = (Scores(*part) for part in np.random.default_rng(0).integers(3, size=(2, 2, 60)))
    pairs = [(ours.at(k), theirs.at(k)) for k in range(60)]
    assert (ours < theirs).tolist() == [one < other for one, other in pairs]
    assert (ours <= theirs).tolist() == [one <= other for one, other in pairs]
    assert ours.ranking().tolist() == sorted(range(60), key=ours.at)
