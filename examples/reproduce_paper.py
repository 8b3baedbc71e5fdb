"""Reproduce Table I and the figures of Li, Wang and Wang's paper.

Usage: python examples/reproduce_paper.py TSPLIB_FOLDER [--quick] [--figures FOLDER]
"""

import argparse
import itertools
import math
import statistics
import time
from pathlib import Path
from typing import Any, NamedTuple

from report import publish
from tqdm import tqdm

from dwave_cno import trace_network, tsp

PENALTY = 1e6


class Published(NamedTuple):
    M: int
    N: int
    optimum: int
    best: int
    worst: int
    mean: int
    std: int


TABLE_1 = {
    "burma14": Published(20, 200, 3323, 3323, 4033, 3674, 190),
    "ulysses16": Published(20, 300, 6859, 6859, 7828, 7365, 295),
    "ulysses22": Published(30, 3000, 7013, 7013, 8413, 7695, 354),
    "bays29": Published(30, 3000, 2020, 2254, 2839, 2555, 144),
}
VARIANTS = {
    "Equation (4)": {},
    "line 16 as printed": {"pull_from": "equilibrium"},
    "Equation (4), shuffled batches": {"randomize_order": True},
}


def solve(instance: tsp.Instance, size: int, patience: int, **keywords: Any) -> tsp.Tour:
    return tsp.solve(
        instance,
        penalty=PENALTY,
        method="paper",
        batches=tsp.paper_batches(tsp.to_bqm(instance)),
        population_size=size,
        patience=patience,
        **keywords,
    )


def settings_row(name: str, n: int) -> dict[str, Any]:
    paper = TABLE_1[name]
    sizes = {"n": n, "Solutions": f"{math.factorial(n - 1):.1e}", "Neurons": n * n}
    return {
        "Instance": name,
        **sizes,
        "Batches": 2 * n + 1,
        "M": paper.M,
        "N": paper.N,
        "Optimum": paper.optimum,
    }


def result_rows(name: str, instance: tsp.Instance, seeds: int, bar: tqdm) -> list[dict[str, Any]]:
    paper = TABLE_1[name]

    def row(
        source: str, best: float, worst: float, mean: float, std: float, *seconds: float
    ) -> dict:
        return {
            "Instance": name,
            "Source": source,
            "Best / worst": f"{best} / {worst}",
            "Mean ± std": f"{mean:.0f} ± {std:.0f}",
            "Against Table I": f"{mean / paper.mean - 1:+.1%}" if seconds else "",
            "Seconds per run": f"{statistics.fmean(seconds):.2f}" if seconds else "",
            "Slowest run": f"{max(seconds):.2f}" if seconds else "",
        }

    rows = [row("Table I", paper.best, paper.worst, paper.mean, paper.std)]
    solve(instance, 1, 0)  # compile before timing
    for variant, keywords in VARIANTS.items():
        lengths, seconds = [], []
        for seed in range(seeds):
            began = time.perf_counter()
            lengths.append(solve(instance, paper.N, paper.M, seed=seed, **keywords).length)
            seconds.append(time.perf_counter() - began)
            bar.update()
        moments = statistics.fmean(lengths), statistics.stdev(lengths)
        rows.append(row(variant, min(lengths), max(lengths), *moments, *seconds))
    return rows


def draw(instance: tsp.Instance, seeds: int, folder: Path) -> None:
    import matplotlib.pyplot as plt

    from dwave_cno import plot

    folder.mkdir(parents=True, exist_ok=True)
    bqm = tsp.to_bqm(instance, PENALTY)
    batches = tsp.paper_batches(bqm)
    tour = min((solve(instance, 200, 20, seed=s) for s in range(seeds)), key=lambda t: t.length)
    overview, axes = plt.subplots(1, 3, figsize=(11, 3.6), layout="constrained")
    plot.batches(batches, axes[0])
    plot.convergence(tour, axes[1])
    plot.tour(tour, instance, axes[2])
    lengths = {
        (size, patience): [solve(instance, size, patience, seed=s).length for s in range(seeds)]
        for size, patience in itertools.product((10, 50, 100, 200, 400), (5, 10, 20, 40))
    }
    network = plot.network(trace_network(bqm, batches=batches, seed=0), instance)
    for name, figure in {
        "swarm": overview,
        "network": network,
        "study": plot.study(lengths),
    }.items():
        figure.savefig(folder / f"paper-{name}.png", dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="holds the four TSPLIB files")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--quick", action="store_true", help="3 seeds, on the two small instances")
    parser.add_argument("--figures", type=Path, help="draw burma14's figures into this folder")
    parser.add_argument("--docs", type=Path, help="rewrite the tables in this docs folder")
    options = parser.parse_args()
    names, seeds = (list(TABLE_1)[:2], 3) if options.quick else (list(TABLE_1), options.seeds)
    if seeds < 2:
        parser.error("--seeds must be at least 2")
    try:
        instances = {name: tsp.read(options.folder / f"{name}.tsp") for name in names}
    except (OSError, ValueError) as error:
        parser.error(str(error))

    with tqdm(total=len(names) * len(VARIANTS) * seeds, unit="run", leave=False) as bar:
        rows = [row for name in names for row in result_rows(name, instances[name], seeds, bar)]
    publish(
        "paper-settings", [settings_row(n, len(instances[n].cities)) for n in names], options.docs
    )
    publish("paper-results", rows, options.docs)
    if options.figures:
        draw(instances["burma14"], seeds, options.figures)


if __name__ == "__main__":
    main()
