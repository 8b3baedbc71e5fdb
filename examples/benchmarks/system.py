"""Stopping in time, and scripts in processes of their own."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import dimod

from dwave_cno import CNOCQMSampler, CNOSampler, precompile, read_model

from . import Bench, Rows, cqm_models, instances, qubo_models, timed

_PRELUDE = """
import json, re, time, dimod
from benchmarks import timed
from dwave_cno import CNOSampler, read_bqm, tsp
"""
# Linux's high-water mark. getrusage would count the parent's memory too.
_REPORT = r"""
peak = int(re.search(r"VmHWM:\s*(\d+)", open("/proc/self/status").read())[1])
print(json.dumps([result, round(peak / 1000)]))
"""


def in_new_process(script: str, **environment: str) -> tuple[Any, int]:
    """Return the script's `result`, and its process's peak memory in MB."""
    output = subprocess.check_output(
        [sys.executable, "-c", _PRELUDE + script + _REPORT],
        cwd=Path(__file__).parent.parent,
        env=os.environ | environment,
    )
    return tuple(json.loads(output))


def _delay(model: Any, after: float) -> float:
    """Return the seconds from Ctrl-C until the call has ended."""
    due = time.perf_counter() + after
    threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT)).start()
    with suppress(KeyboardInterrupt):
        _sample(model, 30)
        time.sleep(30)  # a proof came first
    return time.perf_counter() - due


def _sample(model: Any, seconds: float) -> dimod.SampleSet:
    sample = CNOSampler().sample if isinstance(model, dimod.BQM) else CNOCQMSampler().sample_cqm
    return sample(model, time_limit=seconds)


def stopping(bench: Bench) -> Rows:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs ignore it
    precompile()
    makers = {
        "modularity(2851)": lambda: qubo_models.modularity(2851, 1)[0],
        "berlin52's QUBO": lambda: read_model(bench.data / "tsplib" / "berlin52.tsp"),
        "100,489 spins": lambda: instances.lattice((317, 317), 1),
        "100,000 in one-hot groups": lambda: instances.random_coloring(25_000, 4, 1),
        "job_shop(20)": lambda: cqm_models.job_shop(20, 1),
        "cap6000": lambda: read_model(bench.data / "miplib" / "cap6000.mps.gz"),
    }
    rows = []
    for name, make in makers.items():
        model, row = make(), {"Model": name}
        for limit in (0.3, 1):
            row[f"Limit {limit} s"] = (
                f"{max(timed(_sample, model, limit)[1] for _ in range(3)):.2f}"
            )
        rows.append(row | {"Ctrl-C": f"{max(_delay(model, after) for after in (0.1, 0.4, 1)):.2f}"})
    return rows
