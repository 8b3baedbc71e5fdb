"""The search alone: how near it comes to the records, what its parts add, and its raw speed."""

import math
import statistics
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import dimod
from dwave.samplers import SimulatedAnnealingSampler
from tqdm import tqdm

from dwave_cno import CNOCQMSampler, CNOSampler, color_batches

from . import (
    Bench,
    Rows,
    energies,
    instances,
    listed,
    mean,
    programs,
    standard_error,
    summaries,
    timed,
)


def records(bench: Bench) -> Rows:
    models, best = instances.gset_and_bqp(bench.data)
    rows = []
    for name in ("G55", "G58", "G63", "G70", "G81"):
        gaps = [energy - best[name] for energy in energies(models[name], 2, bench.seeds)]
        rows.append({"Instance": name, "Mean": mean(gaps), "Each run": listed(gaps)})
    return rows


def time_to_best(bench: Bench) -> Rows:
    """Runs stop when they reach the best known cut."""
    models, best = instances.gset_and_bqp(bench.data)
    limits = {"G1": 0.1, "G11": 0.1, "G14": 3, "G22": 2, "G32": 0.2, "G39": 2, "G70": 2}
    rows = []
    for name, limit in tqdm(limits.items(), leave=False):
        keywords = {"time_limit": limit, "energy_threshold": best[name], "num_threads": 1}
        CNOSampler().sample(models[name], **keywords)
        runs = [
            timed(CNOSampler().sample, models[name], seed=seed, **keywords)
            for seed in range(3 * bench.seeds)
        ]
        hits = [seconds for found, seconds in runs if found.first.energy <= best[name]]
        row = {"Instance": name, "Limit, s": limit, "Reached": f"{len(hits)} of {len(runs)}"}
        # As for a process without memory, whose mean wait is all the time spent per hit.
        wait = sum(seconds for _, seconds in runs) / len(hits) if hits else None
        rows.append(
            row | {"Time at 99%, s": f"{math.log(100) * wait:.2g}" if wait else "not reached"}
        )
    return rows


_VARIANTS = {
    "Default": {},
    "Own best only": {"social": 0},
    "Independent restarts": {"social": 0, "cognitive": 0},
    "One long anneal": {"max_iterations": 1},
}


def _ablated(model: Any, sample: Any, variants: dict, seconds: float, seeds: int) -> dict[str, str]:
    def variant(keywords: dict[str, Any]) -> Any:
        return lambda model, seconds, seed: sample(
            model, time_limit=seconds, seed=seed, num_threads=1, **keywords
        )

    rows = summaries(model, {n: variant(k) for n, k in variants.items()}, seconds, seeds)
    return {name: f"{row['gap']:.1f} ± {standard_error(row):.1f}" for name, row in rows.items()}


def ablation(bench: Bench) -> Rows:
    variants = _VARIANTS | {"No noise (paper)": {"method": "paper"}}
    gset, _ = instances.gset_and_bqp(bench.data)
    makers = instances.families(bench.data)
    models = {name: gset[name] for name in ("G14", "G22", "G32", "G35", "G39", "G55", "G70")}
    kinds = ("dense glass 1000", "lattice", "NAE", "2-in-4", "independent", "factoring 12")
    models |= {name: make() for name, make in makers.items() if name.startswith(kinds)}
    return [
        {"Model": name} | _ablated(bqm, CNOSampler().sample, variants, 0.3, 2 * bench.seeds)
        for name, bqm in tqdm(models.items(), leave=False)
    ]


def constraint_ablation(bench: Bench) -> Rows:
    return [
        {"Model": name} | _ablated(cqm, CNOCQMSampler().sample_cqm, _VARIANTS, 1, bench.seeds)
        for name, cqm, _ in programs.public(bench.data)
        if name in ("d10100", "e10100", "5.250-00", "scpc1", "QPLIB_3752")
    ]


def sweep_rate(bench: Bench) -> Rows:
    def rate(sampler: dimod.Sampler, networks: int, **keywords: Any) -> float:
        timing = sampler.sample(bqm, num_sweeps=sweeps, **keywords).info["timing"]
        return sweeps * networks / (timing["sampling_ns"] / 1e9)

    def side_by_side(**keywords: Any) -> float:
        """Two separate runs share nothing, so they show what the second core is worth."""
        with ThreadPoolExecutor(2) as pool:
            return sum(pool.map(lambda _: rate(annealer, 4, num_reads=4, **keywords), range(2)))

    models, _ = instances.gset_and_bqp(bench.data)
    annealer, rows, ratios = SimulatedAnnealingSampler(), [], []
    for name in ("G1", "G11", "G22", "G55", "bqp1000_1", "gka5f"):
        bqm = models[name]
        sweeps = max(1000, 50_000_000 // bqm.num_interactions)  # long enough to time
        schedule = {"beta_range": annealer.sample(bqm, num_sweeps=2).info["beta_range"]}
        # Passing batches keeps every variable in the sweep, as the annealer does.
        ours = schedule | {"batches": color_batches(bqm), "structure": None}
        ours |= {"population_size": 256, "max_iterations": 1}
        rounds = [
            (
                side_by_side(**schedule),
                rate(annealer, 4, num_reads=4, **schedule),
                rate(CNOSampler(), 256, num_threads=1, **ours),
                rate(CNOSampler(), 256, num_threads=2, **ours),
            )
            for _ in range(bench.seeds)
        ]
        _, theirs, one, _ = map(statistics.median, zip(*rounds, strict=True))
        # The machine's speed drifts, so each ratio is of two neighbouring runs.
        paired = [(one / theirs, two / one, both / theirs) for both, theirs, one, two in rounds]
        ratios.append(tuple(map(statistics.median, zip(*paired, strict=True))))
        rows.append({"Instance": name, "Annealer": f"{theirs:,.0f}", "Ours": f"{one:,.0f}"})
    rows.append({"Instance": "geometric mean", "Annealer": "", "Ours": ""})
    ratios.append(tuple(map(statistics.geometric_mean, zip(*ratios, strict=True))))
    for row, (ratio, gain, control) in zip(rows, ratios, strict=True):
        row |= {"Ratio": f"{ratio:.1f}", "Two threads over one": f"{gain:.2f}"}
        row["Two annealers over one"] = f"{control:.2f}"
    return rows
