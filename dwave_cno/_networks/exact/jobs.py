"""Jobs for HiGHS, which runs in helper processes that later calls use again.

Apart from us it cannot overrun a time limit, miss Ctrl-C, resize the caller's own HiGHS threads
or clash with OR-Tools' library of the same name.
"""

import atexit
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..._call.clock import Clock

_MOST_IDLE = 5
_POLL_SECONDS = 0.004
_CAN_PAUSE = hasattr(signal, "SIGSTOP")


class Answer(NamedTuple):
    status: str  # HiGHS's own name for it
    objective: float = math.inf
    values: Any = None
    reduced_costs: Any = None
    checks: int = 0  # how often HiGHS asked whether to go on, which measures its work


class _Helper:
    def __init__(self) -> None:
        if getattr(sys, "frozen", False):
            raise OSError("a frozen application has no interpreter")
        environment = {
            "PYTHONPATH": os.pathsep.join(map(str, sys.path)),
            "OPENBLAS_NUM_THREADS": "1",
        }
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("server.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | environment,
            # Ctrl-C is ours to handle, and the system ends a paused group that loses its parent.
            process_group=0 if _CAN_PAUSE else None,
        )
        self.ready = False
        _living.add(self)

    def send(self, word: str, content: Any = None) -> None:
        with suppress(OSError, ValueError):  # its end shows when we read
            pickle.dump((word, content), self.process.stdin)
            self.process.stdin.flush()

    def end(self) -> None:
        _living.discard(self)
        self.process.kill()
        for stream in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                stream.close()
        self.process.wait()


_living: set[_Helper] = set()
_idle: list[_Helper] = []


def warm_up(count: int) -> None:
    """Start helpers now, so that they load while the networks run."""
    with suppress(OSError):
        while len(_idle) < min(count, _MOST_IDLE):
            _idle.append(_Helper())


def _borrow() -> _Helper:
    with suppress(IndexError):
        while (helper := _idle.pop(0)).process.poll() is not None:
            helper.end()
        return helper
    return _Helper()


@atexit.register
def _end_all() -> None:
    for helper in list(_living):
        helper.process.kill()
        helper.process.wait()


def _forget_all() -> None:
    """A forked child must neither use its parent's helpers nor keep their pipes open."""
    for helper in _living:
        helper.process.returncode = 0
        for stream in (helper.process.stdin, helper.process.stdout):
            with suppress(OSError, ValueError):
                stream.raw.close()
    _living.clear()
    _idle.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_all)


class Job:
    """One solve. It runs only while `wait` does, where the system can pause a process."""

    def __init__(self, request: dict[str, Any]) -> None:
        self.answer: Answer | None = None
        self.found: list[np.ndarray] = []  # its improving solutions so far
        self._done: queue.SimpleQueue[Answer] = queue.SimpleQueue()
        self._lock = threading.Lock()  # so that no signal reaches a helper that has moved on
        self._sent, self._closed = False, False
        self._helper: _Helper | None = None
        try:
            self._helper = helper = _borrow()
        except OSError:
            self._done.put(Answer("unavailable"))
        else:
            threading.Thread(target=self._converse, args=(helper, request), daemon=True).start()

    def wait(self, seconds: float, clock: Clock, offer: np.ndarray | None = None) -> Answer | None:
        """Let it run until it ends, the seconds pass or the call halts. It may use the offer."""
        deadline = clock.elapsed() + seconds
        self._resume(*(() if offer is None else ("offer", offer)))
        while self.answer is None and (left := deadline - clock.elapsed()) > 0:
            if clock.halted():
                break
            with suppress(queue.Empty):
                self.answer = self._done.get(timeout=min(left, _POLL_SECONDS))
        with self._lock:
            if self._helper and self._sent and _CAN_PAUSE:
                self._helper.process.send_signal(signal.SIGSTOP)
        if self.answer and self.answer.status == "unavailable":
            message = "HiGHS could not be started, so the networks search alone; check highspy"
            warnings.warn(message, RuntimeWarning, stacklevel=1)
        return self.answer

    def close(self) -> None:
        self._closed = True
        self._resume("cancel")

    def _resume(self, *message: Any) -> None:
        with self._lock:
            if self._helper and self._sent:
                if _CAN_PAUSE:
                    self._helper.process.send_signal(signal.SIGCONT)
                if message:
                    self._helper.send(*message)

    def _converse(self, helper: _Helper, request: dict[str, Any]) -> None:
        answer, output = None, helper.process.stdout
        with suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
            helper.ready = helper.ready or pickle.load(output)[0] == "ready"
            helper.send("solve", request)
            self._sent = True
            if self._closed:
                self.close()
            while (message := pickle.load(output))[0] == "found":
                self.found[:] = [*self.found[-1:], message[1]]
            answer = Answer(**message[1])
        with self._lock:
            if _CAN_PAUSE:
                helper.process.send_signal(signal.SIGCONT)
            self._helper = None
        if answer and len(_idle) < _MOST_IDLE:
            _idle.append(helper)
        else:
            helper.end()
        self._done.put(answer or Answer("lost" if helper.ready else "unavailable"))
