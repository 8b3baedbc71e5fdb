"""Tours, assignments and colourings, and the cost of looking for them."""

import statistics

import dimod
import numpy as np
from tqdm import tqdm

from dwave_cno import CNOSampler, color_batches, read_bqm, tsp

from . import Bench, Rows, instances, timed
from .system import in_new_process

_TOURS = {
    None: "burma14.tsp ulysses16.tsp ulysses22.tsp bays29.tsp",
    2: "att48.tsp eil51.tsp berlin52.tsp brazil58.tsp st70.tsp br17.atsp ftv33.atsp ry48p.atsp",
    5: "kroA100.tsp",
}


def _scores(values: list[float], best: float, seconds: list[float]) -> dict[str, str]:
    gaps = [100 * (value / best - 1) if best else value for value in values]
    unit = "%" if best else " clashes"
    return {
        "Optimal": f"{values.count(best)} of {len(values)}",
        "Mean gap": f"{statistics.fmean(gaps):.2f}{unit}",
        "Worst gap": f"{max(gaps):.2f}{unit}",
        "Slowest run, s": f"{max(seconds):.2f}",
    }


def bare_models(bench: Bench) -> Rows:
    paths = [(bench.data / "tsplib" / n, limit) for limit in _TOURS for n in _TOURS[limit].split()]
    paths += [(path, 2) for path in sorted(bench.data.glob("qaplib/*.dat"))]
    paths += [(bench.data / "dimacs" / f"{n}.col", 5) for n in ("myciel5", "queen7_7", "DSJC125.1")]
    rows = []
    for path, limit in tqdm(paths, leave=False):
        if path.suffix == ".col":
            bqm, best, stop = instances.coloring(bench.data, path.stem), 0, 0
        else:
            bqm, best, stop = read_bqm(path), instances.best_known(path.parent)[path.stem], None
        CNOSampler().sample(bqm, max_iterations=1)  # compile
        keywords = {"time_limit": limit, "energy_threshold": stop, "num_threads": 1}
        runs = [
            timed(CNOSampler().sample, instances.disguised(bqm, seed), seed=seed, **keywords)
            for seed in range(bench.seeds)
        ]
        row = {"Instance": path.stem, "Limit, s": limit or "none"}
        row["Found"] = runs[0][0].info["structure"]["kind"]
        rows.append(row | _scores([r.first.energy for r, _ in runs], best, [s for _, s in runs]))
    return rows


def large_tours(bench: Bench) -> Rows:
    script = """
instance = tsp.read({path!r})
tsp.solve(instance, num_sweeps=1)
budget = dict(time_limit={limit}, num_threads=1)
runs = [timed(tsp.solve, instance, seed=seed, **budget) for seed in range({seeds})]
result = [tour.length for tour, _ in runs], [seconds for _, seconds in runs]
"""
    rows, folder = [], bench.data / "tsplib"
    for name, limit in (("a280", 10), ("pcb442", 10), ("pr1002", 30)):
        path = str(folder / f"{name}.tsp")
        (lengths, seconds), peak = in_new_process(
            script.format(path=path, limit=limit, seeds=bench.seeds)
        )
        scores = _scores(lengths, instances.best_known(folder)[name], seconds)
        rows.append({"Instance": name, "Limit, s": limit, **scores, "Peak memory, MB": peak})
    return rows


def detection_cost(bench: Bench) -> Rows:
    def preparation(bqm: dimod.BQM, structure: str | None) -> float:
        keywords = {"structure": structure, "num_sweeps": 0, "max_iterations": 1, "num_threads": 1}
        return timed(CNOSampler().sample, bqm, **keywords)[1]

    gset, _ = instances.gset_and_bqp(bench.data)
    models = {name: gset[name] for name in ("G1", "G22", "G70", "gka5f", "bqp1000_1")}
    kinds = ("dense glass 1000", "NAE", "independent", "clique C250", "factoring 12")
    models |= {
        n: make() for n, make in instances.families(bench.data).items() if n.startswith(kinds)
    }
    models["lattice glass 316x316"] = instances.lattice((316, 316), 1)
    rows = []
    for name, bqm in models.items():
        extra = [preparation(bqm, "auto") - preparation(bqm, None) for _ in range(3 * bench.seeds)]
        rows.append({"Model": name, "Share of one second": f"{statistics.median(extra):.1%}"})
    return rows


def batch_counts(bench: Bench) -> Rows:
    sizes = (5, 7, 9, 14, 15, 16, 21, 22, 29)
    models = [tsp.to_bqm(np.ones((n, n))) for n in sizes]
    counts = {"floor": [2 * n + 3 * (n % 2) for n in sizes]}
    for strategy in ("auto", "dsatur", "round_robin", "first_fit"):
        counts[f"`{strategy}`"] = [len(color_batches(bqm, strategy)) for bqm in models]
    return [{"n": name, **dict(zip(sizes, row, strict=True))} for name, row in counts.items()]
