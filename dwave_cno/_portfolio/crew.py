"""Runs turns, each on a thread of its own where there are several at once."""

import math
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import NamedTuple

from .._call.clock import OutOfTime
from .._call.runtime import Runtime
from .cores import Turn
from .pool import Pool
from .searcher import Report, Searcher

_POLL_SECONDS = 0.004  # between two calls of the caller's `interrupt_function`


class Ended(NamedTuple):
    turn: Turn
    report: Report | None  # none if the set-up was given up
    setup_seconds: float  # by the clock, as is the next
    seconds: float


class Crew:
    """Only the caller's thread uses it. A turn that has all the cores runs on that thread."""

    def __init__(self, cores: int, pool: Pool, runtime: Runtime) -> None:
        self._cores = cores
        self._pool = pool
        self._clock = runtime.clock
        self._threads = runtime.budget.threads
        self._prepared: set[Searcher] = set()
        self._futures: dict[Turn, Future[Ended]] = {}
        self._executor = ThreadPoolExecutor(cores, "dwave-cno") if cores > 1 else None

    @property
    def running(self) -> list[Turn]:
        return list(self._futures)

    def run(self, turns: list[Turn], overrun: float) -> list[Ended]:
        """Start these turns, and wait until any turn has ended."""
        for turn in turns:
            if self._executor is None or turn.cores == self._cores:
                return [self._take(turn, overrun)]
            self._futures[turn] = self._executor.submit(self._take, turn, overrun)
        while not wait(self._futures.values(), _POLL_SECONDS, FIRST_COMPLETED).done:
            self._clock.halted()
        ended = [turn for turn, future in self._futures.items() if future.done()]
        return [self._futures.pop(turn).result() for turn in ended]

    def stop(self) -> list[Ended]:
        """Cut the running turns short, and return what they have found."""
        self.close()
        return [self._futures.pop(turn).result() for turn in self.running]

    def close(self) -> None:
        clocks = [turn.searcher.context.clock for turn in self._futures]
        for clock in clocks:
            clock.cancelled = True
        if self._executor:
            self._executor.shutdown()
        for clock in clocks:
            clock.cancelled = False

    def _take(self, turn: Turn, overrun: float) -> Ended:
        searcher = turn.searcher
        context = searcher.context
        threads = turn.cores if self._executor else self._threads
        context.threads = int(min(threads, searcher.costs.most_threads))
        began = self._clock.elapsed()
        setup_seconds = 0.0
        if searcher not in self._prepared:
            try:
                self._clock.require(searcher.costs.setup_seconds)
                searcher.prepare()
            except OutOfTime:
                return Ended(turn, None, self._clock.elapsed() - began, 0.0)
            self._prepared.add(searcher)
            setup_seconds = self._clock.elapsed() - began
        turn.began = began + setup_seconds
        context.clock.deadline = turn.began + turn.seconds + overrun
        seconds = min(turn.seconds, context.budget.left()) or turn.seconds
        report = searcher.step(seconds, self._pool)
        context.clock.deadline = math.inf
        return Ended(turn, report, setup_seconds, self._clock.elapsed() - turn.began)
