"""How long an anneal may be, and its slices."""

from collections.abc import Iterator
from dataclasses import dataclass

from .._call.clock import Clock
from .._call.workers import Workers

# Kernels return to Python about this often, so that deadlines and Ctrl-C are noticed.
_SLICE_SECONDS = 0.004


@dataclass(frozen=True)
class Effort:
    """How long every network may anneal: a number of sweeps, or else seconds for all of them."""

    sweeps: int | None = None
    seconds: float = 0.0

    @property
    def length(self) -> float:
        return self.sweeps or self.seconds


class Pace:
    """Cuts anneals into short slices, and learns how long a sweep takes."""

    def __init__(
        self, clock: Clock, workers: Workers, tasks: int, estimate: float, extra_sweeps: float
    ) -> None:
        self.tasks, self._rounds = tasks, workers.rounds(tasks)
        self._extra_sweeps = extra_sweeps
        self.estimate = self.sweep_seconds = estimate  # a fixed formula's, and as measured
        self._clock = clock
        # Hot sweeps can be far slower than cold ones, so an anneal's opening is timed apart.
        self._opening_seconds = estimate

    def sweeps_in(self, seconds: float) -> float:
        """How many sweeps every network can make in this time."""
        return seconds / self._rounds / self.sweep_seconds

    def overhead(self) -> float:
        """Estimate the seconds of an iteration that are not annealing."""
        return self._extra_sweeps * self.estimate * self._rounds

    def task_seconds(self, effort: Effort) -> float:
        if effort.sweeps is None:
            return effort.seconds / self._rounds
        return effort.sweeps * self.sweep_seconds

    def slices(self, effort: Effort, start: float) -> Iterator[tuple[float, float, int]]:
        """Yield `(from, to, sweeps)` while the schedule runs from `start` to 1."""
        clock, done = self._clock, 0
        began = now = clock.elapsed()
        deadline = now + min(self.task_seconds(effort), clock.remaining())
        latest = self._opening_seconds
        while start < 1 and not clock.halted():
            if effort.sweeps is None:
                left = max(round((deadline - now) / latest), 0 if done else 1)
                sweeps = min(left, max(1, int(_SLICE_SECONDS / latest)))
            else:
                left = effort.sweeps - done
                # Counted runs must be cut at the same sweeps every time, to be reproducible.
                sweeps = min(left, max(1, int(_SLICE_SECONDS / self.estimate)))
            if sweeps <= 0:
                break
            stop = 1.0 if sweeps == left else start + (1 - start) * sweeps / left
            yield start, stop, sweeps
            before, now = now, clock.elapsed()
            latest = _towards(latest, (now - before) / sweeps)
            if not done:
                self._opening_seconds = latest
            start, done = stop, done + sweeps
        if done:
            self.sweep_seconds = _towards(self.sweep_seconds, (now - began) / done)


def _towards(estimate: float, measured: float) -> float:
    """One slow slice, as when a kernel loads from disk, must not wreck an estimate."""
    return estimate * min(max(measured / estimate, 0.1), 8.0) ** 0.7
