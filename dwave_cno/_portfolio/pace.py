"""Cuts an anneal into slices that fill its time."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from .._call.runtime import Runtime

Slices = Iterator[tuple[float, float, int]]

# Kernels return to Python about this often, so that deadlines and Ctrl-C are noticed.
_SLICE_SECONDS = 0.004
_FIRST_SLICE_SECONDS = 0.0005  # the estimate may be far too low


class Effort(NamedTuple):
    """How long every network may anneal: a number of sweeps, or else seconds for all of them."""

    sweeps: int | None = None
    seconds: float = 0.0


class Pace:
    """Learns how long a sweep takes. The work comes in `tasks`, which threads share."""

    def __init__(self, runtime: Runtime, tasks: int, estimate: float) -> None:
        self._clock, self._budget = runtime.clock, runtime.budget
        self.tasks, self.estimate = tasks, estimate  # a sweep's nominal seconds
        # Hot sweeps can be far slower than cold ones, so an anneal's opening is timed apart.
        self._slowness = self._opening_slowness = 1.0

    @property
    def rounds(self) -> int:
        """How many tasks each thread has to run."""
        return math.ceil(self.tasks / self._budget.threads)

    @property
    def sweep_seconds(self) -> float:
        return self._slowness * self.estimate

    def seconds_for(self, sweeps: float) -> float:
        """How long it takes until every task has made this many sweeps."""
        return sweeps * self.sweep_seconds * self.rounds

    def task_seconds(self, effort: Effort) -> float:
        if effort.sweeps is None:
            return effort.seconds / self.rounds
        return effort.sweeps * self.sweep_seconds

    def slices(self, effort: Effort, start: float) -> Slices:
        """Yield `(from, to, sweeps)` while the schedule runs from `start` to 1."""
        watch, done, weighted = self._budget.stopwatch(), 0, 0.0
        seconds = min(self.task_seconds(effort), self._clock.remaining())
        slowness, measured = self._opening_slowness, 1.0
        while start < 1 and not self._clock.halted():
            each = slowness * self.estimate
            # The estimate lags, and may come from sweeps that were far colder and quicker.
            longest = (_SLICE_SECONDS if done else _FIRST_SLICE_SECONDS) / max(
                measured / slowness, 1
            )
            if effort.sweeps is None:
                left = max(round((seconds - watch.seconds) / each), 0 if done else 1)
            else:
                left = effort.sweeps - done
            if (sweeps := min(left, max(1, int(longest / each)))) <= 0:
                break
            stop = 1.0 if sweeps == left else start + (1 - start) * sweeps / left
            yield start, stop, sweeps
            measured = watch.lap(sweeps * self.estimate)
            slowness, weighted = _towards(slowness, measured), weighted + measured * sweeps
            if not done:
                self._opening_slowness = slowness
            start, done = stop, done + sweeps
        if done:
            self._slowness = _towards(self._slowness, weighted / done)


def _towards(estimate: float, measured: float) -> float:
    """One slow slice, as when a kernel loads from disk, must not wreck an estimate."""
    return estimate * min(max(measured / estimate, 0.1), 8.0) ** 0.7
