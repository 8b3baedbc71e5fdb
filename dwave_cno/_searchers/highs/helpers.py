"""The processes that run HiGHS. Later calls use them again.

Apart from us it cannot overrun a time limit, miss Ctrl-C, resize the caller's own HiGHS threads
or clash with OR-Tools' library of the same name. Only threads of their own read and write the
pipes, so a helper that hangs holds up no caller.
"""

import atexit
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..._call import machine
from ..._call.interpreter import start_python
from .server import GREETING

START_SECONDS = 30.0  # a helper that is not ready by then has failed
_MOST_IDLE = 10
_END_SECONDS = 2.0
_THREADS = 3  # of ours, for each helper
_MOST_LOSSES = 3
_LOST = "its process ended before it was ready"

Message = tuple[str, Any]


class Helper:
    failure: str | None = None  # why none can start. No other is tried after that.
    losses = 0  # in succession, while starting. Helpers that start together count once.

    def __init__(self) -> None:
        self.ready = threading.Event()
        self.ended = False
        self._born = time.monotonic()
        self._process: Any = None
        self._pausable = False
        self._outbox: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        self._inbox: queue.SimpleQueue[Message] | None = None  # of the job that it is solving
        self._lock = threading.Lock()  # so that nothing reaches a helper that has moved on
        _living.add(self)
        self._alarm = threading.Timer(START_SECONDS, self._give_up)
        self._alarm.daemon = True
        self._losses_at_birth = Helper.losses
        if machine.room_for_threads() < _THREADS:
            self._give_up("the limit on this process's memory leaves no room for it")
            return
        try:
            self._alarm.start()
            threading.Thread(target=self._attend, daemon=True).start()
        except RuntimeError as error:  # the system allows no further thread
            self._give_up(str(error))

    @property
    def age(self) -> float:
        return time.monotonic() - self._born

    def solve(self, request: dict[str, Any], inbox: queue.SimpleQueue[Message]) -> None:
        """Its messages go to the inbox. The last is "done" or "lost"."""
        with self._lock:
            self._inbox = inbox
            self._outbox.put(("solve", request))
            if self.ended:
                inbox.put(("lost", None))

    def steer(self, inbox: object, running: bool, message: Message | None = None) -> None:
        """Pause or resume the job that has this inbox, and send it a message."""
        with self._lock:
            if inbox is self._inbox:
                self._run(running)
                if message:
                    self._outbox.put(message)

    def release(self) -> None:
        if len(_idle) < _MOST_IDLE:
            _idle.append(self)
        else:
            self.end()

    def end(self) -> None:
        self._alarm.cancel()
        with self._lock:
            self.ended = True
            if self._inbox:
                self._inbox.put(("lost", None))
        self._outbox.put(None)
        if self._process:
            with suppress(OSError, subprocess.TimeoutExpired):
                self._process.kill()
                self._process.wait(_END_SECONDS)
        _living.discard(self)

    def _run(self, running: bool) -> None:
        if sys.platform != "win32" and self._pausable:
            self._process.send_signal(signal.SIGCONT if running else signal.SIGSTOP)

    def _give_up(self, cause: str = "") -> None:
        if not (self.ready.is_set() or self.ended):
            if cause == _LOST:  # something may have killed just this one
                Helper.losses = max(Helper.losses, self._losses_at_birth + 1)
            if cause != _LOST or Helper.losses >= _MOST_LOSSES:
                Helper.failure = cause or f"its process did not answer within {START_SECONDS:g} s"
        self.end()

    def _attend(self) -> None:
        """Linux ends the process with the thread that started it, so this one outlives it."""
        cause = _LOST
        pipe = subprocess.PIPE
        script = Path(__file__).with_name("server.py")
        try:
            self._process = start_python(
                script, needs=np, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL
            )
            threading.Thread(target=self._write, daemon=True).start()
            with self._process.stdout as output:
                cause = self._greet(output) or cause
                while self.ready.is_set():
                    self._deliver(pickle.load(output))
        except Exception as error:  # unpickling can raise anything
            cause = cause if self._process else str(error)
        self._give_up(cause)

    def _greet(self, output: Any) -> str | None:
        """Skip whatever Python prints as it starts. Return the cause of a failure."""
        if not any(line.endswith(GREETING) for line in output):
            return None
        word, content = pickle.load(output)
        if word == "failed":
            return str(content)
        self._pausable = content
        self._alarm.cancel()
        Helper.losses = 0
        self.ready.set()
        return None

    def _deliver(self, message: Message) -> None:
        inbox = self._inbox
        if message[0] == "done":
            with self._lock:
                self._run(True)
                self._inbox = None
            self.release()
        if inbox:
            inbox.put(message)

    def _write(self) -> None:
        with suppress(OSError, ValueError), self._process.stdin as stream:  # its end shows in reads
            while message := self._outbox.get():
                pickle.dump(message, stream)
                stream.flush()


_living: set[Helper] = set()
_idle: list[Helper] = []


def any_is_ready() -> bool:
    return any(helper.ready.is_set() for helper in _living.copy())


def warm_up(count: int) -> None:
    """Start helpers now, so that they load while the networks run."""
    for _ in range(0 if Helper.failure else min(count, _MOST_IDLE) - len(_idle)):
        _idle.append(Helper())


def borrow() -> Helper | None:
    """Return none, if helpers cannot start."""
    with suppress(IndexError):
        while (helper := _idle.pop(0)).ended:
            pass
        return helper
    return None if Helper.failure else Helper()


@atexit.register
def _end_all() -> None:
    for helper in list(_living):
        helper.end()


def _forget_all() -> None:
    """A forked child must neither use its parent's helpers nor keep their pipes open."""
    for process in filter(None, (helper._process for helper in _living)):
        process.returncode = 0
        for stream in (process.stdin, process.stdout):
            with suppress(OSError, ValueError):
                stream.raw.close()
    _living.clear()
    _idle.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_all)
