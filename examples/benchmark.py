"""Measure everything in docs/benchmarks.md, one run at a time. It takes over two hours.

Usage: python examples/benchmark.py DATA_FOLDER [SECTION ...] [--docs docs]
"""

import argparse
from pathlib import Path

from benchmarks import Bench, constrained, higher_order, peers, search, structures, system
from report import publish

SECTIONS = {
    "hundredth": peers.hundredth_of_the_time,
    "dense": peers.dense_glasses,
    "families": peers.families,
    "reads": peers.hundred_reads,
    "curves": peers.curves,
    "records": search.records,
    "to-best": search.time_to_best,
    "ablation": search.ablation,
    "sweeps": search.sweep_rate,
    "solvers": constrained.against_solvers,
    "hard": constrained.hard_cases,
    "penalties": constrained.penalty_models,
    "constraint-ablation": search.constraint_ablation,
    "hubo": higher_order.against_hubo,
    "optima": higher_order.optima,
    "structure": structures.bare_models,
    "tours": structures.large_tours,
    "detection": structures.detection_cost,
    "batches": structures.batch_counts,
    "scale": system.scale,
    "large": system.large_models,
    "vectors": system.vector_width,
    "cpus": system.other_cpus,
    "stopping": system.stopping,
    "startup": system.startup,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="laid out as docs/benchmarks.md describes")
    parser.add_argument("sections", nargs="*", help=f"by default all: {', '.join(SECTIONS)}")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--docs", type=Path, help="rewrite the tables and the plot in this folder")
    options = parser.parse_args()
    for name in set(options.sections) - set(SECTIONS):
        parser.error(f"unknown section {name!r}")
    bench = Bench(options.data.resolve(), options.seeds, options.docs)
    for name in options.sections or SECTIONS:
        publish(name, SECTIONS[name](bench), options.docs)


if __name__ == "__main__":
    main()
