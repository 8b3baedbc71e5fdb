"""One solve by HiGHS, and the ways in which it can end."""

import enum
import math
import queue
import warnings
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..._portfolio.context import TurnClock
from .helpers import Helper, Message, any_is_ready, borrow

LONGEST_SECONDS = 120.0  # of a wait that no time limit bounds
_POLL_SECONDS = 0.004
_SLOW_START_SECONDS = 1.5  # ten times the usual


class Status(enum.Enum):
    OPTIMAL = enum.auto()  # then there are values
    INFEASIBLE = enum.auto()
    UNBOUNDED = enum.auto()
    UNBOUNDED_OR_INFEASIBLE = enum.auto()
    STOPPED = enum.auto()  # by a limit
    FAILED = enum.auto()  # other options may do better
    UNAVAILABLE = enum.auto()  # no helper can start


_LIMITS = "kTimeLimit kIterationLimit kSolutionLimit kMemoryLimit kInterrupt kHighsInterrupt"
_STATUSES = dict.fromkeys(_LIMITS.split(), Status.STOPPED) | {
    "kOptimal": Status.OPTIMAL,
    "kInfeasible": Status.INFEASIBLE,
    "kUnbounded": Status.UNBOUNDED,
    "kUnboundedOrInfeasible": Status.UNBOUNDED_OR_INFEASIBLE,
}


class Answer(NamedTuple):
    status: Status
    objective: float = math.inf
    values: np.ndarray | None = None
    reduced_costs: np.ndarray | None = None
    ray: np.ndarray | None = None  # multiples of the constraints that refute a relaxation
    bound: float = -math.inf
    checks: int = 0  # how often HiGHS asked whether to go on, which measures its work

    @classmethod
    def of(cls, status: str, objective: float = math.inf, checks: int = 0, **parts: Any) -> Any:
        """Read HiGHS's answer. It can call a model solved, and yet have no usable values."""
        vectors: dict[str, Any] = {name: _finite(part) for name, part in parts.items()}
        known = _STATUSES.get(status, Status.FAILED)
        usable = vectors.get("values") is not None and math.isfinite(objective)
        if known is Status.OPTIMAL and not usable:
            known = Status.FAILED
        return cls(known, objective, checks=checks, **vectors)


def _finite(values: Any) -> np.ndarray | None:
    return np.array(values) if values is not None and np.isfinite(values).all() else None


class Job:
    """It runs only while `wait` does, where the system can pause a process."""

    def __init__(self, request: dict[str, Any]) -> None:
        self.answer: Answer | None = None
        self.found: list[np.ndarray] = []  # its latest improving solutions
        self.is_branching = False  # whether it has finished its root node
        self.bound = -math.inf  # that it claims for its objective
        self._inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._unsent: dict[str, Any] | None = request
        self._helper = borrow()

    def wait(
        self, seconds: float, clock: TurnClock, offer: np.ndarray | None = None
    ) -> Answer | None:
        """Let it run until it ends, the seconds pass or the call halts. It may use the offer."""
        endless = min(seconds, clock.remaining()) == math.inf
        deadline = clock.elapsed() + (LONGEST_SECONDS if endless else seconds)
        self._steer(True, None if offer is None else ("offer", offer))
        while self.answer is None and (left := deadline - clock.elapsed()) > 0:
            if clock.halted():
                break
            self._poll(min(left, _POLL_SECONDS))
        self._steer(False)
        if endless and self.answer is None and not clock.halted():
            _warn_once(f"HiGHS gave no answer within {LONGEST_SECONDS:g} s, and was stopped")
            self.close()
            self.answer = Answer(Status.STOPPED)
        return self.answer

    def take_found(self) -> list[np.ndarray]:
        """Return the solutions that have come since the last time."""
        found = self.found
        self.found = []
        return found

    def close(self) -> None:
        helper = self._helper
        self._steer(True, ("cancel", None))
        self._helper = None
        if helper and self._unsent:
            if Helper.failure:
                _warn_of_failure()
            elif helper.age > _SLOW_START_SECONDS and not any_is_ready():
                _warn_once("HiGHS's process is slow to start, so the networks search without it")
            helper.release()

    def _steer(self, running: bool, message: Message | None = None) -> None:
        if self._helper:
            self._helper.steer(self._inbox, running, message)

    def _poll(self, seconds: float) -> None:
        helper = self._helper
        if helper and helper.ended and self._unsent:
            self._helper = borrow()
        elif helper is None:
            self.answer = Answer(Status.UNAVAILABLE)
            _warn_of_failure()
        elif not self._unsent:
            with suppress(queue.Empty):
                self._read(*self._inbox.get(timeout=seconds))
        elif helper.ready.wait(seconds):
            request = self._unsent
            self._unsent = None
            helper.solve(request, self._inbox)

    def _read(self, word: str, content: Any) -> None:
        values = None
        if word == "branching":
            self.is_branching = True
        elif word == "bound":
            self.bound = content if math.isfinite(content) else self.bound
        elif word == "found":
            values = _finite(content)
        else:
            self.answer = Answer.of(**content) if word == "done" else Answer(Status.FAILED)
            self.answer = self.answer._replace(bound=self.bound)
            values = self.answer.values
        if values is not None:
            self.found = [*self.found[-1:], values]


_warned: set[str] = set()


def _warn_of_failure() -> None:
    _warn_once(f"HiGHS could not be started, so the networks search alone: {Helper.failure}")


def _warn_once(message: str) -> None:
    if message not in _warned:
        _warned.add(message)
        warnings.warn(message, RuntimeWarning, stacklevel=1)
