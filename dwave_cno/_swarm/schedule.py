"""Divides a call's budget into turns, and says when it is spent.

Without a time limit, seconds are nominal: sweeps times their estimated cost. The clock is never
read then, so that a seed gives the same rows on any machine.
"""

import math
from dataclasses import dataclass

from .._call.clock import Clock
from .._call.settings import Settings
from .pace import Effort
from .population import Population
from .progress import ProgressBar
from .swarm import Swarm


@dataclass(frozen=True)
class ScheduleParameters:
    trial_share: float = 0.025  # of a time limit, for each rival to show what it can do
    brief_budget: float = 0.4  # seconds. Below it, ever fewer general moves get a trial.
    long_budget: float = 4.0  # seconds. Beyond it, trials grow only as its square root.
    rematch_share: float = 0.08  # which is also the most for a slow rival's trial
    untimed_trial_share: float = 0.08
    shortest_turn_share: float = 0.01  # a rival saves up its credit until it has this much
    longest_auxiliary_share: float = 0.1  # such a leader loses nothing by being asked often
    first_threshold_share: float = 0.005  # an easy threshold should not wait for a long anneal
    cheap_seconds: float = 0.05  # without a time limit, a search this short is never cut
    most_iterations: int = 1500  # patience alone must not run for ever


_PARAMETERS = ScheduleParameters()


class Schedule:
    """Plans each turn. Use it as a context manager, which closes the progress bar."""

    def __init__(self, settings: Settings, clock: Clock, populations: list[Population]) -> None:
        self._settings, self._clock = settings, clock
        self._timed = settings.time_limit is not None
        self._budget = max(clock.remaining(), 0.0)
        if not self._timed or settings.num_sweeps is not None:
            own = [population for population in populations if not population.auxiliary]
            self._budget = min(self._budget, max(map(self._nominal_seconds, own), default=0.0))
        self._proving = any(population.entitled for population in populations)
        self.may_end_early = settings.leaves_the_search_to_us and not (
            self._timed or self._proving or settings.num_reads > 1
        )
        self._iteration, self._trials = 0, int(len(populations) > 1)
        self._overhead: dict[int, float] = {}  # seconds of an iteration that are not annealing
        self._bar = ProgressBar(settings.progress)

    def __enter__(self) -> "Schedule":
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.close()

    def trial(self, population: Population) -> Effort | None:
        """Return a rival's first effort, or None if the budget is too small to try it."""
        share = _PARAMETERS.trial_share if self._timed else _PARAMETERS.untimed_trial_share
        if self._budget > _PARAMETERS.long_budget and self._timed:
            share *= math.sqrt(_PARAMETERS.long_budget / self._budget)
        if population.entitled:
            return self.lasting(population, max(share * self._budget, population.least_seconds))
        if population.auxiliary and self._timed:
            # A trial also cuts the networks' first anneal in two, which a brief call feels most.
            most = _PARAMETERS.rematch_share * min(self._budget / _PARAMETERS.brief_budget, 1.0)
            if population.least_seconds > most * self._budget:
                return None
            return self.aside(population, max(share * self._budget, population.least_seconds))
        if population.auxiliary:
            return self.aside(population, share * self._budget)
        if self._settings.max_iterations == 1 and self._timed:
            return Effort(seconds=self._budget / 3)
        if self._settings.max_iterations == 1 or self._settings.num_sweeps is not None:
            return self.lead(population)
        if self._timed:
            return Effort(seconds=share * self._budget)
        return Effort(math.ceil(share * population.default_sweeps))

    def lead(self, population: Population, rivalry: float = 0.0, trial: bool = True) -> Effort:
        """Return the leader's effort. Its rivals will then spend `rivalry` times as much."""
        settings = self._settings
        self._trials *= trial
        if population.auxiliary:
            share = _PARAMETERS.longest_auxiliary_share if self._timed else 1 / 3
            return self.lasting(population, share * self._budget / max(rivalry, 1))
        if settings.num_sweeps is not None:
            return Effort(settings.num_sweeps)
        if self._timed:
            return Effort(seconds=self._seconds(population, rivalry))
        total = population.default_sweeps
        return Effort(math.ceil(total / _iterations(population, total)))

    def rematch(self, population: Population) -> list[Effort]:
        """Networks that lost a brief trial to a general move may yet win with more time."""
        effort, seconds = self.lead(population), _PARAMETERS.rematch_share * self._budget
        if not effort.seconds:
            return [effort]
        count = math.ceil(seconds / effort.seconds)
        return [Effort(seconds=seconds / count)] * count

    def aside(self, population: Population, credit: float) -> Effort | None:
        """Return the effort of a rival that does not lead, if its credit is worth a turn."""
        if not population.auxiliary:
            if self._settings.num_sweeps is not None:
                return self.lead(population)
            if not self._timed and self._nominal_seconds(population) < _PARAMETERS.cheap_seconds:
                return self.lead(population)
        shortest = max(_PARAMETERS.shortest_turn_share * self._budget, population.least_seconds)
        if min(credit, self._clock.remaining()) < shortest or shortest == math.inf:
            return None
        return self.lasting(population, credit)

    def run(self, swarm: Swarm, effort: Effort) -> float:
        """Run one iteration, and return its seconds."""
        before = self._clock.elapsed()
        swarm.step(effort)
        if not self._timed:
            return (effort.sweeps or 0) * swarm.population.sweep_work
        spent = self._clock.elapsed() - before
        self._overhead[id(swarm.population)] = max(spent - effort.seconds, 0.0)
        return spent

    def is_good_enough(self, energy: float) -> bool:
        threshold = self._settings.energy_threshold
        return threshold is not None and energy <= threshold

    def stop_reason(self, population: Population, best: float, stalled: int) -> str | None:
        """End an iteration, and name the stop that applies, if any."""
        settings = self._settings
        self._iteration += 1
        limit = self._iteration_limit(population)
        by_time = self._clock.elapsed() / (settings.time_limit or math.inf)
        self._bar.update(max(by_time, self._iteration / limit), best)
        if self.is_good_enough(best):
            return "energy_threshold"
        if self._clock.halted():
            return self._clock.halt_reason
        if settings.patience is not None and stalled > settings.patience:
            return "patience"
        return "max_iterations" if self._iteration >= limit else None

    def _nominal_seconds(self, population: Population) -> float:
        sweeps = self._settings.num_sweeps
        return population.sweep_work * (population.default_sweeps if sweeps is None else 3 * sweeps)

    def lasting(self, population: Population, seconds: float) -> Effort:
        if self._timed:
            return Effort(seconds=min(seconds, max(self._clock.remaining(), 0.0)))
        return Effort(math.ceil(seconds / population.sweep_work))

    def _iteration_limit(self, population: Population) -> float:
        settings = self._settings
        if settings.max_iterations is not None:
            return settings.max_iterations
        if self._timed:
            return math.inf
        if settings.patience is not None:
            return _PARAMETERS.most_iterations
        if settings.num_sweeps is not None or population.auxiliary:
            return 3
        return self._trials + _iterations(population, population.default_sweeps)

    def _seconds(self, population: Population, rivalry: float) -> float:
        settings = self._settings
        remaining = max(self._clock.remaining(), 0.0) / (1 + rivalry)
        planned = _iterations(population, population.pace.sweeps_in(self._budget))
        length = self._budget / min(planned, settings.max_iterations or math.inf) / max(rivalry, 1)
        if settings.energy_threshold is not None and settings.max_iterations is None:
            share = _PARAMETERS.first_threshold_share * 2.0 ** min(self._iteration, 30)
            length = min(length, share * self._budget)
        if self._proving:  # a proof should not wait for a long anneal either
            length = min(length, max(self._clock.elapsed(), _PARAMETERS.long_budget / 4))
        length = remaining / max(1, round(remaining / max(length, 1e-9)))
        overhead = max(population.pace.overhead(), self._overhead.get(id(population), 0.0))
        return max(length - overhead, length / 2)


def _iterations(population: Population, sweeps: float) -> int:
    """A larger budget buys more iterations and longer ones, in equal measure."""
    balanced = math.sqrt(sweeps / population.natural_sweeps)
    return max(1, round(min(balanced, sweeps / population.shortest_sweeps)))
