"""Try other readings of the paper on one instance, where its text leaves a choice.

Usage: python examples/paper_readings.py TSPLIB_FOLDER [--instance bays29]

The swarm rule is restated here in NumPy, over the package's private Hopfield kernel.
"""

import argparse
import statistics
from pathlib import Path

import numpy as np
from report import publish
from reproduce_paper import PENALTY, TABLE_1
from tqdm import tqdm

from dwave_cno import tsp
from dwave_cno._kernels.lanes import block_rows, packed
from dwave_cno._networks.hopfield.equilibria import Blocks
from dwave_cno._problems.quadratic import Model

READINGS = {
    "as implemented": "",
    "r1 and r2 drawn for each neuron": "per_neuron",
    "velocity kept within [-1, 1]": "clipped",
    "velocities start at 0": "at_rest",
    "networks start with about n neurons on": "sparse",
    "neurons numbered city by city": "by_city",
    "neurons updated in plain index order": "in_order",
    "a new random neuron order in each iteration": "random_order",
}


def run(instance: tsp.Instance, reading: str, count: int, patience: int, seed: int) -> float:
    """Return the best tour's length under one reading of Algorithm 3."""
    rng, n = np.random.default_rng(seed), len(instance.cities)
    model = Model.from_bqm(tsp.to_bqm(instance, PENALTY))
    blocks, shape = Blocks(model, count, lambda: False), (count, n * n)
    order = np.argsort(np.arange(n * n) % (2 * n + 1), kind="stable")
    order = {"by_city": order % n * n + order // n, "in_order": np.sort(order)}.get(reading, order)
    positions = (rng.random(shape) < (1 / n if reading == "sparse" else 0.5)).astype(np.uint8)
    velocities = rng.uniform(-1, 1, shape).astype(np.float32) * (reading != "at_rest")
    states, bests = np.empty_like(positions), np.zeros(shape, np.int8)
    energies, best_energies = np.empty(count), np.full(count, np.inf)
    lowest, stalled = np.inf, 0
    for _ in range(1500):
        order = (rng.permutation(order) if reading == "random_order" else order).astype(np.uint32)
        for rows in map(block_rows, range(blocks.count)):
            energies[rows] = blocks.settle(packed(positions[rows]), order, states[rows])
        better = energies < best_energies
        bests[better], best_energies[better] = states[better], energies[better]
        stalled += 1
        if best_energies.min() < lowest:
            lowest, leader, stalled = best_energies.min(), bests[best_energies.argmin()].copy(), 0
        if stalled > patience:
            break
        for target in (bests, leader):
            draws = rng.random(shape if reading == "per_neuron" else (count, 1), np.float32)
            velocities += 0.1 * draws * (target - positions.view(np.int8))
        if reading == "clipped":
            velocities.clip(-1, 1, out=velocities)
        positions = (positions + velocities > 0.5).view(np.uint8)
    return lowest


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="holds the TSPLIB files")
    parser.add_argument("--instance", choices=TABLE_1, default="bays29")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--docs", type=Path, help="rewrite the table in this docs folder")
    options = parser.parse_args()
    instance, paper = (
        tsp.read(options.folder / f"{options.instance}.tsp"),
        TABLE_1[options.instance],
    )
    rows = []
    for name, reading in tqdm(READINGS.items(), leave=False):
        lengths = [run(instance, reading, paper.N, paper.M, seed) for seed in range(options.seeds)]
        mean, spread = statistics.fmean(lengths), statistics.stdev(lengths)
        rows.append(
            {
                "Reading": name,
                "Best / worst": f"{min(lengths):.0f} / {max(lengths):.0f}",
                "Mean ± std": f"{mean:.0f} ± {spread:.0f}",
                "Against Table I": f"{mean / paper.mean - 1:+.1%}",
            }
        )
    publish("readings", rows, options.docs)


if __name__ == "__main__":
    main()
