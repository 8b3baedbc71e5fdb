"""Size, stopping and start-up."""

import json
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import dimod

from dwave_cno import CNOSampler, read_bqm

from . import Bench, Rows, instances, timed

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


def scale(bench: Bench) -> Rows:
    script = """
from benchmarks.instances import lattice
bqm, sample = lattice(({side}, {side}), 1), CNOSampler().sample
short = dict(max_iterations=1, population_size=32, num_threads=1)
runs = [sample(bqm, num_sweeps=n, **short).info["timing"] for n in (1, 1, 1 + {sweeps})]
found, seconds = timed(sample, bqm, time_limit={limit}, num_threads=1, seed=0)
sweep = (runs[2]["sampling_ns"] - runs[1]["sampling_ns"]) / {sweeps}
result = sweep, float(found.record.energy[0]), seconds
"""
    rows = []
    for side, limit in ((100, 0.2), (316, 2), (1000, 5)):
        filled = script.format(side=side, limit=limit, sweeps=10**9 // side**2)
        (sweep, energy, seconds), peak = in_new_process(filled)
        rows.append(
            {
                "Variables": f"{side**2:,}",
                "Sweep of 32 networks, ms": f"{sweep / 1e6:.3g}",
                "Per coupling, ns": f"{sweep / (2 * side**2):.2f}",
                "Limit, s": limit,
                "Used, s": f"{seconds:.2f}",
                "Energy per spin": f"{energy / side**2:.4f}",
                "Peak memory, MB": peak,
            }
        )
    return rows


def large_models(bench: Bench) -> Rows:
    script = """
from benchmarks import polynomials, programs
from dwave_cno import CNOCQMSampler, CNOPolySampler
{sample}({small}, time_limit=0.1)
found, seconds = timed({sample}, {large}, time_limit=10, num_threads=1, seed=0)
result = float(found.first.energy), bool(getattr(found.first, "is_feasible", True)), seconds
"""
    cases = {
        "CQM: 100,000 bits, 45,000 rows, 10⁶ non-zeros": (
            "CNOCQMSampler().sample_cqm",
            "programs.large(100, 0)",
            "programs.large(100_000, 0)",
        ),
        "Polynomial: 100,000 spins, 10⁶ terms": (
            "CNOPolySampler().sample_poly",
            "polynomials.large(100, 1000, 0)",
            "polynomials.large(100_000, 10**6, 0)",
        ),
    }
    rows = []
    for name, (sample, small, large) in cases.items():
        filled = script.format(sample=sample, small=small, large=large)
        (energy, feasible, seconds), peak = in_new_process(filled)
        row = {"Model": name, "Used, s": f"{seconds:.2f}"}
        row["Energy"] = f"{energy:g}" if feasible else "infeasible"
        rows.append(row | {"Peak memory, MB": peak})
    return rows


def vector_width(bench: Bench) -> Rows:
    """Compare kernels compiled for this CPU with kernels for AVX2 alone."""
    script = """
bqm, rates = read_bqm({path!r}), []
for _ in range({runs}):
    found = CNOSampler().sample(bqm, num_sweeps=3000, max_iterations=1, num_threads=1)
    rates.append(64 * 3000e9 / found.info["timing"]["sampling_ns"])
result = sorted(rates)[len(rates) // 2]
"""
    rows = []
    for name in ("G1", "G22", "G81"):
        filled = script.format(path=str(bench.data / "gset" / f"{name}.txt"), runs=bench.seeds)
        own = in_new_process(filled)[0]
        narrow = in_new_process(filled, NUMBA_CPU_NAME="haswell", NUMBA_CPU_FEATURES="")[0]
        row = {"Instance": name, "This CPU": f"{own:,.0f}", "AVX2 alone": f"{narrow:,.0f}"}
        rows.append(row | {"Ratio": f"{narrow / own:.2f}"})
    return rows


def _delay(bqm: dimod.BQM, after: float, by_signal: bool, **keywords: Any) -> float:
    """Return the seconds from a request to stop until the call has ended."""
    due = time.perf_counter() + after
    if by_signal:
        threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT)).start()
    else:
        keywords["interrupt_function"] = lambda: time.perf_counter() > due
    with suppress(KeyboardInterrupt):
        CNOSampler().sample(bqm, time_limit=30, **keywords)
    return time.perf_counter() - due


def stopping(bench: Bench) -> Rows:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs ignore it
    large = instances.lattice((317, 317), 1)
    cases = {
        "G22": (read_bqm(bench.data / "gset" / "G22.txt"), {}),
        "G22, 1000 reads": (read_bqm(bench.data / "gset" / "G22.txt"), {"num_reads": 1000}),
        "dense glass 1000": (instances.dense_glass(1000, 1), {}),
        "berlin52's QUBO": (read_bqm(bench.data / "tsplib" / "berlin52.tsp"), {}),
        "100,489 spins": (large, {}),
        "100,489 spins, paper": (large, {"method": "paper"}),
        "100,000 in one-hot groups": (instances.random_coloring(25_000, 4, 1), {}),
    }
    rows = []
    for name, (bqm, keywords) in cases.items():
        CNOSampler().sample(bqm, max_iterations=2, num_sweeps=1, **keywords)  # compile
        row = {"Model": name}
        for limit in (0.1, 0.3, 1):
            runs = [
                timed(CNOSampler().sample, bqm, time_limit=limit, **keywords)[1] for _ in range(3)
            ]
            row[f"Limit {limit} s"] = f"{max(runs):.3f}"
        for label, by_signal in (("Interrupt", False), ("Ctrl-C", True)):
            delays = [_delay(bqm, after, by_signal, **keywords) for after in (0.01, 0.1, 0.3, 1)]
            row[label] = f"{max(delays):.3f}"
        rows.append(row)
    return rows


def startup(bench: Bench) -> Rows:
    models = {
        "±1 spin glass": "dimod.generators.ran_r(1, 100, seed=0)",
        "real-valued model": "dimod.generators.gnp_random_bqm(100, 0.5, 'SPIN', random_state=0)",
        "burma14's QUBO": f"read_bqm({str(bench.data / 'tsplib' / 'burma14.tsp')!r})",
        "bin packing from a CQM": "dimod.cqm_to_bqm(dimod.generators.random_bin_packing(15, 0))[0]",
    }
    rows = []
    for name, model in models.items():
        script = f"CNOSampler().sample({model})\nresult = time.time()"
        with tempfile.TemporaryDirectory() as cache:
            first, *later = (
                -time.time() + in_new_process(script, NUMBA_CACHE_DIR=cache)[0] for _ in range(6)
            )
        row = {"Model": name, "First process, s": f"{first:.1f}"}
        rows.append(row | {"Later process, s": f"{statistics.median(later):.2f}"})
    with tempfile.TemporaryDirectory() as cache:
        script = "import dwave_cno\ndwave_cno.precompile()\nresult = time.time()"
        first = -time.time() + in_new_process(script, NUMBA_CACHE_DIR=cache)[0]
    rows.append(
        {"Model": "`precompile()`", "First process, s": f"{first:.0f}", "Later process, s": ""}
    )
    script = """
tiny = [dimod.generators.gnp_random_bqm(n, 0.5, "SPIN", random_state=n) for n in range(2, 17)]
result = max(sorted(timed(CNOSampler().sample, bqm)[1] for _ in range(9))[4] for bqm in tiny)
"""
    warm = {"Model": "warm call, slowest of 2 to 16 variables", "First process, s": ""}
    return [*rows, warm | {"Later process, s": f"{in_new_process(script)[0]:.4f}"}]


def other_cpus(bench: Bench) -> Rows:
    """Compile every kernel afresh, and have LLVM translate its code for other CPUs."""
    script = """
import gc, llvmlite.binding as llvm, dwave_cno
dwave_cno.precompile()
llvm.initialize_all_targets(), llvm.initialize_all_asmprinters()
llvm.set_option("", "-non-global-value-max-name-size=1000000")
kernels = [x for x in gc.get_objects() if hasattr(getattr(x, "_cache", 0), "_cache_file")]
sources, counts = [code for k in kernels for code in k.inspect_llvm().values()], []
for triple, cpu, vector in {targets!r}:
    machine, vectorised = llvm.Target.from_triple(triple).create_target_machine(cpu), 0
    for source in sources:
        module = llvm.parse_assembly(source)
        module.triple, module.data_layout = triple, str(machine.target_data)
        vectorised += vector in machine.emit_assembly(module)
    counts.append(vectorised)
result = len(sources), counts
"""
    targets = [
        ("aarch64-unknown-linux-gnu", "neoverse-n1", ".16b"),
        ("x86_64-unknown-linux-gnu", "skylake-avx512", "%zmm"),
    ]
    with tempfile.TemporaryDirectory() as cache:
        (kernels, counts), _ = in_new_process(
            script.format(targets=targets), NUMBA_CACHE_DIR=cache, NUMBA_CPU_NAME="generic"
        )
    return [
        {"Target": f"{triple.split('-')[0]}, {cpu}", "Kernels compiled": kernels}
        | {"With its widest vectors": count}
        for (triple, cpu, _), count in zip(targets, counts, strict=True)
    ]
