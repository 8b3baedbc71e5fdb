"""Compiles every kernel ahead of its first use, for this machine or for a package to ship."""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from .._call.interpreter import start_python
from .._call.machine import usable_cores
from .._kernels import shipped
from .._kernels.cache import KernelCache
from .._kernels.jit import compilations
from .jobs import jobs

_MOST_PROCESSES = 4
_LONGEST_SECONDS = 1800.0  # that a helper is waited for


def precompile() -> None:
    """Compile all kernels for this machine's own CPU, and cache them.

    Later processes prefer them to the kernels that came with the package, which are built for a
    baseline CPU. Where those do not fit, this spares the first call its wait.
    """
    with suppress(OSError, subprocess.SubprocessError):  # without helpers, it only takes longer
        _in_helpers({})
    with _for_this_cpu():
        for job in jobs():  # these only load what the helpers compiled
            job()


def build(folder: str) -> None:
    """Fill a new folder with the kernels to ship."""
    if not (cpu := shipped.baseline()):
        raise SystemExit("this CPU cannot run the kernels that a package would ship")
    with tempfile.TemporaryDirectory() as cache:
        _in_helpers({"NUMBA_CACHE_DIR": cache, "NUMBA_CPU_NAME": cpu, "NUMBA_CPU_FEATURES": ""})
        shutil.move(Path(cache, "dwave_cno"), folder)
    manifest = json.dumps(shipped.tools() | {"CPU": cpu})
    Path(folder, shipped.MANIFEST).write_text(manifest, encoding="utf-8")


def take_jobs(folder: str) -> None:
    """Do each job that no other process has claimed by a file in this folder."""
    with _for_this_cpu():
        for number, job in enumerate(jobs()):
            try:
                Path(folder, str(number)).touch(exist_ok=False)
            except FileExistsError:
                continue
            job()


@contextmanager
def _for_this_cpu() -> Iterator[None]:
    KernelCache.takes_shipped, compilations.announced = False, True
    try:
        yield
    finally:
        KernelCache.takes_shipped = True


def _in_helpers(settings: dict[str, str]) -> None:
    """New processes have loaded no shipped kernel yet, which would keep them from compiling it."""
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        helpers = []
        for _ in range(min(usable_cores(), _MOST_PROCESSES)):
            helpers.append(stack.enter_context(_helper(folder, settings)))
            stack.callback(helpers[-1].kill)
        for helper in helpers:
            if code := helper.wait(_LONGEST_SECONDS):
                raise subprocess.CalledProcessError(code, "a process that compiles kernels")


def _helper(folder: str, settings: dict[str, str]) -> subprocess.Popen[bytes]:
    code = f"from {__name__} import take_jobs; take_jobs({folder!r})"
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    return start_python(code, sys.modules["dwave_cno"], settings, **quiet)
