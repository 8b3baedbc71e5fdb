"""Independent reads beside dwave-samplers' annealer, and shipped kernels beside the host's own."""

import statistics
import tempfile

import dimod
import networkx as nx
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

from dwave_cno import CNOSampler

from . import Bench, Rows, timed
from .system import in_new_process

_READS = {"num_reads": 512, "num_sweeps": 1000}


def glass(graph: nx.Graph, real: bool) -> dimod.BQM:
    bqm, rng = dimod.generators.ran_r(1, graph, seed=0), np.random.default_rng(0)
    for u, v in graph.edges if real else ():
        bqm.set_quadratic(u, v, rng.normal())
    return bqm


def independent(bench: Bench) -> Rows:
    graphs = {
        "Sparse, 1,000 spins": nx.random_regular_graph(6, 1000, seed=0),
        "Dense, 200 spins": nx.complete_graph(200),
    }
    rows, own = [], {"method": "independent", "num_threads": 1}
    for name, graph in graphs.items():
        for real in (False, True):
            bqm, ratios, energies = glass(graph, real), [], []
            CNOSampler().sample(bqm, **own)
            for seed in range(bench.seeds):
                ours, seconds = timed(CNOSampler().sample, bqm, seed=seed, **own, **_READS)
                theirs, slower = timed(SimulatedAnnealingSampler().sample, bqm, seed=seed, **_READS)
                ratios.append(slower / seconds)
                energies.append([found.record.energy.mean() for found in (ours, theirs)])
            row = {"Glass": name, "Couplings": "Gaussian" if real else "±1"}
            row["Times as fast"] = f"{statistics.median(ratios):.0f}"
            means = (f"{mean:.1f}" for mean in np.mean(energies, axis=0))
            rows.append(row | dict(zip(("Our mean energy", "The annealer's"), means, strict=True)))
    return rows


_TIMING = """
import networkx as nx
bqm = {model}
def seconds():
    began = time.perf_counter()
    CNOSampler().sample(bqm, structure=None, num_threads=1, seed=0, {keywords})
    return time.perf_counter() - began
result = min(seconds() for _ in range(4))
"""
_SWEEPS = "max_iterations=1, population_size=32, social=0, num_sweeps={}"
_CALLS = {
    "Sparse ±1 glass": (
        "dimod.generators.ran_r(1, nx.random_regular_graph(6, 2000, 0), seed=0)",
        _SWEEPS.format(30_000),
    ),
    "Sparse real glass": (
        "dimod.generators.gnm_random_bqm(2000, 6000, 'SPIN', random_state=0)",
        _SWEEPS.format(10_000),
    ),
    "Dense ±1 glass": ("dimod.generators.ran_r(1, 400, seed=0)", _SWEEPS.format(3000)),
}
_AVX2_HOST = {"NUMBA_CPU_NAME": "znver3", "NUMBA_CPU_FEATURES": ""}


def shipped(bench: Bench) -> Rows:
    """It needs an x86-64 CPU that runs code for AMD's Zen 3, which stands for an AVX2 host."""
    rows = []
    with tempfile.TemporaryDirectory() as empty, tempfile.TemporaryDirectory() as filled:
        builds = {"NUMBA_CACHE_DIR": empty}, {"NUMBA_CACHE_DIR": filled, **_AVX2_HOST}
        for name, (model, keywords) in _CALLS.items():
            script = _TIMING.format(model=model, keywords=keywords)
            runs = [[in_new_process(script, **b)[0] for b in builds] for _ in range(bench.seeds)]
            ours, host = np.min(runs, axis=0)
            rows.append({"Model": name, "Speed, over an AVX2 host's": f"{host / ours:.2f}"})
    return rows
