"""Divides a call's budget into swarm iterations, and says when it is spent."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from .._call.clock import Clock
from .._call.settings import Settings
from .pace import Effort
from .population import Population
from .progress import ProgressBar

# Each rival kind of network gets this share of the budget to show what it can do.
_RACE_SHARE = 0.04
# Without a time limit, a rival whose whole search is this short is never cut.
_CHEAP_SECONDS = 0.05
# Patience alone must not run for ever on a model that keeps improving.
_MOST_ITERATIONS = 1500


class Schedule:
    """Plans each iteration. Use it as a context manager, which closes the progress bar."""

    def __init__(self, settings: Settings, clock: Clock) -> None:
        self._settings, self._clock = settings, clock
        self._budget = max(clock.remaining(), 0.0)
        self._iteration = 0
        self._races, self._racing = 0, False
        self.progress = 0.0  # the share of the budget that is spent
        self._overhead: dict[int, float] = {}  # seconds of an iteration that are not annealing
        self._bar = ProgressBar(self._settings.progress)

    def __enter__(self) -> "Schedule":
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.close()

    @contextmanager
    def turn(self, population: Population, racing: bool) -> Iterator[Effort]:
        """Give a population its effort for this iteration."""
        self._racing = racing
        effort = self._effort(population, racing)
        before = self._clock.elapsed()
        yield effort
        if effort.sweeps is None:
            spent = self._clock.elapsed() - before
            self._overhead[id(population)] = max(spent - effort.seconds, 0.0)

    def is_cheap(self, population: Population) -> bool:
        seconds = population.default_sweeps * population.sweep_work
        return self._settings.time_limit is None and seconds < _CHEAP_SECONDS

    def stop_reason(self, population: Population, best: float, stalled: int) -> str | None:
        """End an iteration, and name the stop that applies, if any."""
        settings = self._settings
        self._iteration += 1
        self._races += self._racing
        limit = self._iteration_limit(population)
        by_time = self._clock.elapsed() / (settings.time_limit or math.inf)
        self.progress = max(by_time, (self._iteration - self._races) / max(limit - self._races, 1))
        self._bar.update(self.progress, best)
        if settings.energy_threshold is not None and best <= settings.energy_threshold:
            return "energy_threshold"
        if self._clock.halted():
            return self._clock.halt_reason
        if settings.patience is not None and stalled > settings.patience:
            return "patience"
        return "max_iterations" if self._iteration >= limit else None

    def _iteration_limit(self, population: Population) -> float:
        settings = self._settings
        if settings.max_iterations is not None:
            return settings.max_iterations
        if settings.time_limit is not None:
            return math.inf
        if settings.patience is not None:
            return _MOST_ITERATIONS
        if settings.num_sweeps is not None:
            return 3
        return self._races + _iterations(population, population.default_sweeps)

    def _effort(self, population: Population, racing: bool) -> Effort:
        settings = self._settings
        if settings.num_sweeps is not None:
            return Effort(settings.num_sweeps)
        if settings.time_limit is None:
            total = population.default_sweeps
            share = 1 / _iterations(population, total)
            if racing and settings.max_iterations != 1:
                share = min(share, 2 * _RACE_SHARE)
            return Effort(math.ceil(share * total))
        return Effort(seconds=self._seconds(population, racing))

    def _seconds(self, population: Population, racing: bool) -> float:
        settings, remaining = self._settings, max(self._clock.remaining(), 0.0)
        planned = _iterations(population, population.pace.sweeps_in(self._budget))
        length = self._budget / min(planned, settings.max_iterations or math.inf)
        if racing and settings.max_iterations != 1:
            return min(_RACE_SHARE * self._budget, remaining / 2)
        if racing:
            return remaining / 3
        if settings.energy_threshold is not None and settings.max_iterations is None:
            # An easy threshold should not have to wait for a long anneal.
            short = self._budget / 200 * 2.0 ** min(self._iteration, 30)
            length = min(length, short)
        length = remaining / max(1, round(remaining / max(length, 1e-9)))
        overhead = max(population.pace.overhead(), self._overhead.get(id(population), 0.0))
        return max(length - overhead, length / 2)


def _iterations(population: Population, sweeps: float) -> int:
    """A larger budget buys more iterations and longer ones, in equal measure."""
    balanced = math.sqrt(sweeps / population.natural_sweeps)
    return max(1, round(min(balanced, sweeps / population.shortest_sweeps)))
