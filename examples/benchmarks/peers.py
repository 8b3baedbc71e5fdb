"""Against other samplers, and against the default method with parts removed."""

import statistics
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import dimod
from dwave.samplers import SimulatedAnnealingSampler
from tqdm import tqdm

from dwave_cno import CNOSampler, color_batches, compare

from . import Bench, Rows, instances, timed

PEERS = ["annealer", "annealer-x10", "openjij", "tabu", "steepest"]


def _summary(bqm: dimod.BQM, samplers: Any, seconds: float, seeds: int) -> dict[str, dict]:
    rows = compare(bqm, samplers, time_limit=seconds, seeds=seeds).summary()
    for row in rows:
        if row["failures"]:
            raise RuntimeError(f"{row['sampler']} failed: {row['error']}")
    return {row["sampler"]: row for row in rows}


def _versus(bqm: dimod.BQM, ours: float, theirs: float, seeds: int, base: float) -> dict[str, str]:
    """Return each sampler's mean energy above `base`, and the verdict."""
    rows = _summary(bqm, ["cno"], ours, seeds) | _summary(bqm, PEERS, theirs, seeds)
    rows["annealer"] = min(rows["annealer"], rows.pop("annealer-x10"), key=lambda row: row["mean"])
    cells = {}
    for name, row in rows.items():
        off_budget = abs(row["seconds"] / row["time_limit"] - 1) > 0.15
        cells[name] = f"{round(row['mean'] - base, 2) + 0:.7g}"
        cells[name] += f" ({row['seconds']:.1f} s)" * off_budget
    own = rows.pop("cno")["mean"]
    lead = round(min(row["mean"] for row in rows.values()) - own, 6)
    return cells | {"Result": "win" if lead > 0 else "**loss**" if lead < 0 else "tie"}


def tenth_of_the_time(bench: Bench) -> Rows:
    models, best = instances.gset_and_bqp(bench.data)
    rows = []
    for name, bqm in tqdm(models.items(), leave=False):
        seconds = 0.2 if bqm.num_variables <= 2000 else 0.5
        row = {"Instance": name, "Variables": bqm.num_variables, "Our seconds": seconds}
        rows.append(row | _versus(bqm, seconds, 2, bench.seeds, best[name]))
    return rows


def families(bench: Bench) -> Rows:
    rows = []
    for name, make in tqdm(instances.families(bench.data).items(), leave=False):
        bqm = make()
        rows.append(
            {"Model": name, "Variables": bqm.num_variables} | _versus(bqm, 1, 1, bench.seeds, 0)
        )
    return rows


def hundred_reads(bench: Bench) -> Rows:
    models, best = instances.gset_and_bqp(bench.data)
    rows = []
    for name, bqm in tqdm(models.items(), leave=False):
        row: dict[str, Any] = {"Instance": name}
        CNOSampler().sample(bqm)
        for label, sampler, keywords in (
            ("Our", CNOSampler(), {"num_threads": 1}),
            ("Annealer's", SimulatedAnnealingSampler(), {}),
        ):
            runs = [
                timed(sampler.sample, bqm, num_reads=100, seed=seed, **keywords)
                for seed in range(bench.seeds)
            ]
            gap = statistics.fmean(found.first.energy - best[name] for found, _ in runs)
            row[f"{label} seconds"] = f"{statistics.fmean(seconds for _, seconds in runs):.3f}"
            row[f"{label} gap"] = f"{gap:.1f}"
            row[f"{label} distinct rows"] = min(len(found.aggregate()) for found, _ in runs)
        rows.append(row)
    return rows


def ablation(bench: Bench) -> Rows:
    def variant(**keywords: Any) -> Any:
        return lambda bqm, seconds, seed: CNOSampler().sample(
            bqm, time_limit=seconds, seed=seed, num_threads=1, **keywords
        )

    variants = {
        "Default": variant(),
        "Own best only": variant(social=0),
        "Independent restarts": variant(social=0, cognitive=0),
        "One long anneal": variant(max_iterations=1),
        "No noise (paper)": variant(method="paper"),
    }
    gset, _ = instances.gset_and_bqp(bench.data)
    makers = instances.families(bench.data)
    models = {name: gset[name] for name in ("G14", "G22", "G32", "G35", "G39", "G55", "G70")}
    kinds = ("dense glass 1000", "lattice", "NAE", "2-in-4", "independent", "factoring 12")
    models |= {name: make() for name, make in makers.items() if name.startswith(kinds)}
    rows = []
    for name, bqm in tqdm(models.items(), leave=False):
        summary = _summary(bqm, variants, 0.3, 2 * bench.seeds)
        cells = {
            label: f"{row['gap']:.1f} ± {row['std'] / row['runs'] ** 0.5:.1f}"
            for label, row in summary.items()
        }
        rows.append({"Model": name} | cells)
    return rows


def curves(bench: Bench) -> Rows:
    models, best = instances.gset_and_bqp(bench.data)
    names = ("G14", "G35", "G39")
    result = compare(
        {name: models[name] for name in names},
        ["cno", "annealer", "annealer-x10", "openjij", "tabu"],
        time_limit=(0.05, 0.2, 0.8),
        seeds=bench.seeds,
        best_known={name: best[name] for name in names},
    )
    if bench.docs:
        result.plot().savefig(bench.docs / "figures" / "energy-against-time.png", dpi=90)
    rows: dict[tuple[str, str], dict[str, str]] = {}
    for row in result.summary():
        key = row["problem"], row["sampler"]
        cells = rows.setdefault(key, {"Instance": key[0], "Sampler": key[1]})
        cells[f"Limit {row['time_limit']} s"] = f"{row['gap']:.1f} in {row['seconds']:.2f} s"
    return list(rows.values())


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
            for _ in range(3 * bench.seeds)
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
