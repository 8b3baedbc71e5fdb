"""The selector, the budget and the stops, with scripted searchers and a clock that they move."""

import itertools
import math

import numpy as np
import pytest

from dwave_cno._call.budget import Budget
from dwave_cno._call.clock import Clock
from dwave_cno._call.runtime import Runtime
from dwave_cno._call.settings import Settings
from dwave_cno._portfolio import loop
from dwave_cno._portfolio.pace import Effort, Pace
from dwave_cno._portfolio.pool import Candidate, Pool
from dwave_cno._portfolio.searcher import Searcher
from dwave_cno._problems.program import INFEASIBLE


class FakeClock(Clock):
    now = 0.0

    def elapsed(self):
        return self.now


def runtime_with(**keywords):
    runtime = Runtime(Settings.from_keywords(num_threads=1, **keywords))
    runtime.clock = FakeClock(keywords.get("time_limit"))
    runtime.budget = Budget(runtime.settings, runtime.clock)
    return runtime


class Scripted(Searcher):
    """`rate(now)` is the energy that it gains in a second. Its machine is `slowness` times slow."""

    default_seconds = 1.0

    def __init__(self, name, rate=lambda now: 0.0, prior=0.25, growth=0.0, slowness=1.0, **more):
        vars(self).update(name=name, prior=prior, **more)
        self.rate, self.growth, self.slowness, self.turns = rate, growth, slowness, []

    def prepare(self, pool):
        self.clock.now += self.slowness * self.setup_seconds

    def wish(self, spent):
        return max(0.002, self.growth * spent)

    def step(self, seconds, pool):
        self.turns.append(seconds)
        energy = pool.record - seconds * self.rate(self.clock.now)
        self.clock.now += self.slowness * seconds
        pool.offer(Candidate(energy, np.array([energy])))


def run(*searchers, record=0.0, **keywords):
    runtime, pool = runtime_with(**keywords), Pool(None, 1e-12)
    pool.offer(Candidate(record, np.zeros(1)))
    for searcher in searchers:
        searcher.clock = runtime.clock
    return loop.run(list(searchers), pool, runtime)


def test_time_follows_the_priors_while_nothing_is_gained():
    heavy, light = Scripted("heavy", prior=0.3), Scripted("light", prior=0.1)
    assert run(heavy, light, time_limit=4).stop_reason == "time_limit"
    assert (sum(heavy.turns), sum(light.turns)) == pytest.approx((3, 1), rel=0.02)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e12])
def test_time_goes_to_the_one_that_gains_most_at_any_scale(scale):
    slow = Scripted("slow", lambda now: scale)
    quick = Scripted("quick", lambda now: 100 * scale, prior=0.01)
    run(slow, quick, time_limit=4)
    assert sum(quick.turns) > 3 * sum(slow.turns)


def test_an_early_winner_loses_its_time_to_a_later_one():
    early = Scripted("early", lambda now: 1e9 * (now < 0.1))
    late = Scripted("late", lambda now: 1.0 * (now > 0.1), prior=0.01)
    run(early, late, time_limit=4)
    assert sum(late.turns) > sum(early.turns)  # by the priors it would get a 25th


def test_a_least_share_holds_against_a_rival_that_keeps_gaining():
    busy, late = Scripted("busy", lambda now: 1.0), Scripted("late", prior=0.01, least_share=0.2)
    run(busy, late, time_limit=4)
    assert sum(late.turns) == pytest.approx(0.8, rel=0.05)


def test_gains_that_are_not_trusted_earn_no_time():
    busy, idle = Scripted("busy", lambda now: 1.0, trust=0.0), Scripted("idle")
    run(busy, idle, time_limit=4)
    assert sum(busy.turns) == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize(("record", "seconds"), [(0.0, 2), (INFEASIBLE, 3)])
def test_a_mending_prior_counts_only_while_nothing_is_feasible(record, seconds):
    mender = Scripted("mender", mending_prior=0.75)
    run(Scripted("other"), mender, record=record, time_limit=4)
    assert sum(mender.turns) == pytest.approx(seconds, rel=0.05)


def test_a_longer_limit_starts_with_the_same_turns_and_the_last_turn_ends_on_time():
    short, long = (Scripted("annealer", growth=3) for _ in range(2))
    run(short, time_limit=1), run(long, time_limit=600)
    assert short.turns[:-1] == long.turns[: len(short.turns) - 1] != []
    for searcher, limit in ((short, 1), (long, 600)):
        assert sum(searcher.turns) == pytest.approx(limit)
        assert searcher.turns[-1] > 0.7 * limit


@pytest.mark.parametrize(("limit", "tried"), [(1, False), (20, True)])
def test_a_set_up_is_charged_and_is_skipped_when_it_cannot_pay(limit, tried):
    costly = Scripted("costly", prior=0.01, setup_seconds=0.4)
    outcome = run(Scripted("cheap"), costly, time_limit=limit)
    tally = outcome.statistics.to_json()["costly"]
    assert bool(costly.turns) == tried
    assert tally["setup_seconds"] == pytest.approx(0.4 * tried)
    assert tally["seconds"] == pytest.approx(0.4 * tried + sum(costly.turns))


def test_without_a_time_limit_the_clock_decides_nothing():
    def turns(slowness):
        pair = [Scripted(n, lambda now, k=k: k, slowness=slowness**k) for k, n in enumerate("ab")]
        assert run(*pair).stop_reason == "max_iterations"
        return [searcher.turns for searcher in pair]

    assert turns(0.01) == turns(100)
    assert sum(map(sum, turns(1))) == pytest.approx(2, rel=0.01)


def test_one_that_is_due_has_a_turn_in_every_iteration_and_one_that_is_done_has_none():
    due, done = Scripted("due", prior=1e-9, due=True), Scripted("done", done=True)
    outcome = run(Scripted("first", lambda now: 1), due, done, max_iterations=7)
    assert (len(outcome.history), len(due.turns), done.turns) == (7, 7, [])


def test_a_threshold_does_not_wait_for_the_other_searchers():
    finder, other = Scripted("finder", lambda now: 1000), Scripted("other", due=True)
    outcome = run(finder, other, energy_threshold=-1, time_limit=9)
    assert (outcome.stop_reason, other.turns) == ("energy_threshold", [])


def test_the_statistics_add_up():
    pair = Scripted("twin", lambda now: 3.0), Scripted("twin", lambda now: 2.0 * (now < 0.5))
    outcome = run(*pair, time_limit=1)
    first, second = outcome.statistics.to_json().values()
    assert list(outcome.statistics.to_json()) == ["twin", "twin 2"]
    assert first["records"] == first["turns"] == len(pair[0].turns)
    assert 0 < second["records"] < second["turns"]
    assert first["gain"] + second["gain"] == pytest.approx(-outcome.history[-1][2])
    assert first["seconds"] + second["seconds"] == pytest.approx(1)


@pytest.mark.parametrize("slowness", [0.2, 1, 5])
@pytest.mark.parametrize("limit", [None, 100])
def test_slices_fill_the_clocks_time_or_else_the_nominal_time(slowness, limit):
    runtime, slices = runtime_with(time_limit=limit), []
    for stretch in Pace(runtime, 1, 1e-4).slices(Effort(seconds=1), 0.25):
        slices.append(stretch)
        runtime.clock.now += stretch[2] * 1e-4 * slowness
    assert runtime.clock.now == pytest.approx(1 if limit else slowness, rel=0.01)
    assert (slices[0][0], slices[-1][1]) == (0.25, 1)
    assert all(one[1] == other[0] for one, other in itertools.pairwise(slices))


def test_an_outside_solver_gets_the_one_limit_that_applies():
    assert runtime_with(time_limit=1).budget.cap(2, 30) == (2, math.inf)
    assert runtime_with().budget.cap(2, 30) == (math.inf, 30)


def test_the_pool_keeps_the_best_distinct_states():
    pool = Pool(None, 0.5)
    for energy in (4, 9, 4, math.inf, 8, 7, 6, 5, 1):
        pool.offer(Candidate(energy, np.array([energy], float)))
    assert [energy for energy, _ in pool.best] == [1, 4, 5, 6, 7]
    assert pool.beats(1.6) and not pool.beats(1.4)
