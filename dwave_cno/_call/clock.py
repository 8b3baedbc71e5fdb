"""The time that one call has left."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

from .._kernels.jit import compilations

_BRIEF_STEP = 0.002  # seconds


class OutOfTime(Exception):
    """Ends a set-up that cannot be finished. The call goes on with what it has."""


class Clock:
    """Starts when it is made, and stands still while kernels compile."""

    def __init__(self, limit: float | None, interrupt: Callable[[], Any] | None = None) -> None:
        self.reserve = 0.0  # seconds kept back to finish the samples
        self.halt_reason: str | None = None
        self._limit = limit or math.inf
        self._interrupt = interrupt
        self._origin = time.perf_counter() - compilations.seconds()
        self._caller = threading.get_ident()

    def elapsed(self) -> float:
        return time.perf_counter() - compilations.seconds() - self._origin

    def remaining(self) -> float:
        return self._limit - self.reserve - self.elapsed()

    def halted(self, needed: float = 0.0) -> bool:
        """Whether to stop before a step of `needed` seconds that cannot be cut short.

        Only the caller's thread runs `interrupt_function`.
        """
        if self.halt_reason is None:
            if self._interrupt and threading.get_ident() == self._caller and self._interrupt():
                self.halt_reason = "interrupt"
            elif self.remaining() <= needed:
                self.halt_reason = "time_limit"
        return self.halt_reason is not None

    def has_time_for(self, seconds: float) -> bool:
        """Whether to begin an optional step that cannot be cut short. Brief steps always run."""
        return seconds <= max(_BRIEF_STEP, self.remaining())

    def require(self, seconds: float) -> None:
        """Give a set-up up, unless there is time for its next step. Brief steps always run."""
        if seconds > _BRIEF_STEP and self.halted(seconds):
            raise OutOfTime

    def release(self, share: float) -> None:
        """Let the networks run again, on this share of the reserve."""
        self.give_back(share * self.reserve)

    def give_back(self, seconds: float) -> None:
        """Take so much out of the reserve."""
        self.reserve -= seconds
        if self.halt_reason == "time_limit":
            self.halt_reason = None

    def overdue(self) -> bool:
        """Whether even the finishing should be cut short."""
        return self.remaining() + 0.75 * self.reserve < -0.01

    def half_spent(self) -> bool:
        """Whether an analysis should end, though the search may depend on it."""
        return self.halted() or self.remaining() < self.elapsed()

    def hurried(self) -> bool:
        """Whether optional preparation should end."""
        return self.halted() or self.remaining() < 3 * self.elapsed()
