"""What one call shares between its networks: the clock, the threads and the random numbers."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass

import numpy as np

from ._jit import compilations
from ._settings import Settings

# Kernels return to Python about this often, so that deadlines and Ctrl-C are noticed.
_SLICE_SECONDS = 0.004
# Waking a thread for less work than this costs more than it saves.
_THREAD_SECONDS = 0.0005


class Runtime:
    """The state of one call. Use it as a context manager, which stops the threads."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.rng = np.random.default_rng(settings.seed)
        self.reserve = 0.0  # seconds kept back to finish the rows
        self.halt_reason: str | None = None
        self._origin = time.perf_counter() - compilations.seconds()
        self._caller = threading.get_ident()
        self._pool: ThreadPoolExecutor | None = None

    def __enter__(self) -> "Runtime":
        return self

    def __exit__(self, *_: object) -> None:
        self.halt_reason = self.halt_reason or "closed"
        if self._pool:
            self._pool.shutdown()

    def elapsed(self) -> float:
        """Seconds since the call began, apart from compilation."""
        return time.perf_counter() - compilations.seconds() - self._origin

    def remaining(self) -> float:
        return (self.settings.time_limit or math.inf) - self.reserve - self.elapsed()

    def halted(self, needed: float = 0.0) -> bool:
        """Whether to stop before a step of `needed` seconds that cannot be cut short.

        Only the caller's thread runs `interrupt_function`.
        """
        if self.halt_reason is None:
            interrupt = self.settings.interrupt_function
            if interrupt and threading.get_ident() == self._caller and interrupt():
                self.halt_reason = "interrupt"
            elif self.remaining() <= needed:
                self.halt_reason = "time_limit"
        return self.halt_reason is not None

    def hurried(self) -> bool:
        """Whether optional preparation should end."""
        return self.halted() or self.remaining() < 3 * self.elapsed()

    def streams(self, count: int) -> np.ndarray:
        """Draw one random state for each task, so that results do not depend on the threads."""
        return self.rng.integers(2**63, size=(count, 1), dtype=np.uint64)

    def rounds(self, tasks: int) -> int:
        """How many of these tasks each thread has to run."""
        return math.ceil(tasks / self.settings.num_threads)

    def each(self, run: Callable[[int], None], tasks: int, seconds_each: float) -> None:
        """Call `run(0)` to `run(tasks - 1)` on threads. After a halt only task 0 is sure to run."""
        pending = iter(range(tasks))
        lock = threading.Lock()

        def work() -> None:
            while True:
                with lock:
                    task = next(pending, None)
                if task is None or (task and self.halted()):
                    return
                run(task)

        helpers = min(tasks, self.settings.num_threads) - 1
        if not helpers or tasks * seconds_each < _THREAD_SECONDS:
            return work()
        self._pool = self._pool or ThreadPoolExecutor(self.settings.num_threads - 1, "dwave-cno")
        futures = [self._pool.submit(work) for _ in range(helpers)]
        work()
        while wait(futures, timeout=0.01).not_done:
            self.halted()
        for future in futures:
            future.result()


@dataclass(frozen=True)
class Effort:
    """How long every network may anneal: a number of sweeps, or else seconds for all of them."""

    sweeps: int | None = None
    seconds: float = 0.0


class Pace:
    """Cuts anneals into short slices, and learns how long a sweep takes."""

    def __init__(self, runtime: Runtime, tasks: int, estimate: float, extra_sweeps: int) -> None:
        self.tasks = tasks
        self._extra_sweeps = extra_sweeps
        self.estimate = self.sweep_seconds = estimate  # a fixed formula's, and as measured
        self._runtime = runtime
        # Hot sweeps can be far slower than cold ones, so an anneal's opening is timed apart.
        self._opening_seconds = estimate

    def sweeps_in(self, seconds: float) -> float:
        """How many sweeps every network can make in this time."""
        return seconds / self._runtime.rounds(self.tasks) / self.sweep_seconds

    def overhead(self) -> float:
        """Estimate the seconds of an iteration that are not annealing."""
        return self._extra_sweeps * self.estimate * self._runtime.rounds(self.tasks)

    def task_seconds(self, effort: Effort) -> float:
        if effort.sweeps is None:
            return effort.seconds / self._runtime.rounds(self.tasks)
        return effort.sweeps * self.sweep_seconds

    def slices(self, effort: Effort, start: float) -> Iterator[tuple[float, float, int]]:
        """Yield `(from, to, sweeps)` while the schedule runs from `start` to 1."""
        runtime, done = self._runtime, 0
        began = now = runtime.elapsed()
        deadline = now + min(self.task_seconds(effort), runtime.remaining())
        latest = self._opening_seconds
        while start < 1 and not runtime.halted():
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
            before, now = now, runtime.elapsed()
            latest = _towards(latest, (now - before) / sweeps)
            if not done:
                self._opening_seconds = latest
            start, done = stop, done + sweeps
        if done:
            self.sweep_seconds = _towards(self.sweep_seconds, (now - began) / done)


def _towards(estimate: float, measured: float) -> float:
    """One slow slice, as when a kernel loads from disk, must not wreck an estimate."""
    return estimate * min(max(measured / estimate, 0.1), 8.0) ** 0.7
