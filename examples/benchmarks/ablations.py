"""What each mechanism is worth, what HiGHS adds, and what the swarm adds."""

import math
import statistics
from typing import Any

import dimod
from tqdm import tqdm

from dwave_cno import CNOSampler, precompile
from dwave_cno._call.switches import without

from . import Bench, Rows
from .cases import Case, cases, excess, our_energy

# Each mechanism, and the model of the suite that misses it most.
_NEEDS = {
    "avalanches": "uqo_a050",
    "blocks": "modularity(2000)",
    "recombination": "G81",
    "reduction": "G70",
    "cuts": "random_field(200)",
    "selection": "G63",
    "hub-heat": "G35",
    "solo": "dense glass 1000",
    "homeostasis": "brock400-1",
    "cliques": "tai30a",
    "pivots": "bin packing 40",
    "low-rank": "dense_equalities",
    "gates": "labs030",
    "edge-assembly": "pcb3038",
    "propagation": "routing_fleet(35)",
    "implied": "job_shop(20)",
    "subproblems": "unit_commitment(20)",
    "whole": "facility_location(30), seed 3",
    "shoulders": "10.500-00",
    "equalities": "ms_04_050_001",
    "quadratic-cooling": "QPLIB_3752",
}


def _compared(case: Case, variants: dict[str, tuple[str, ...]], seeds: int) -> dict[str, str]:
    (model, best), found = case.built(), {}
    for title, off in variants.items():
        with without(*off):
            found[title] = [our_energy(model, case.seconds, seed)[0] for seed in range(seeds)]
    best = min(map(min, found.values())) if best is None else best
    return {
        title: f"{runs.count(math.inf)} infeasible"
        if math.inf in runs
        else f"{excess(runs, best):.3g}"
        for title, runs in found.items()
    }


def _named(bench: Bench) -> dict[str, Case]:
    precompile()
    return {case.name: case for case in cases(bench.data)}


def mechanisms(bench: Bench) -> Rows:
    named = _named(bench)
    named["dense glass 1000"] = named["dense glass 1000"]._replace(seconds=0.1)
    return [
        {"Mechanism": f"`{mechanism}`", "Family": named[name].family, "Model": name}
        | _compared(named[name], {"With": (), "Without": (mechanism,)}, bench.seeds)
        for mechanism, name in tqdm(_NEEDS.items(), leave=False)
    ]


def highs(bench: Bench) -> Rows:
    variants = {
        "Networks alone": ("whole", "subproblems"),
        "HiGHS alone": ("network", "subproblems"),
        "Both": (),
    }
    chosen = [
        c
        for c in _named(bench).values()
        if c.family == "users" or c.name in ("e20200", "air05", "blend2")
    ]
    return [
        {"Model": c.name} | _compared(c, variants, bench.seeds) for c in tqdm(chosen, leave=False)
    ]


def swarm(bench: Bench) -> Rows:
    variants: dict[str, dict[str, Any]] = {
        "Default": {},
        "Independent anneals": {"social": 0, "cognitive": 0},
        "No noise (paper)": {"method": "paper"},
    }

    def mean(bqm: dimod.BQM, **keywords: Any) -> float:
        keywords |= {"time_limit": 0.3, "num_threads": 1}
        runs = (CNOSampler().sample(bqm, seed=k, **keywords) for k in range(bench.seeds))
        return statistics.fmean(found.first.energy for found in runs)

    named, rows = _named(bench), []
    for name in ("G22", "G32", "G35", "G55", "bqp500-1"):
        bqm, best = named[name].built()
        with without("avalanches", "blocks", "recombination"):
            gaps = {title: f"{mean(bqm, **more) - best:.1f}" for title, more in variants.items()}
        rows.append({"Instance": name} | gaps)
    return rows
