"""Measure everything in docs/benchmarks.md, one run at a time. It takes about 90 minutes.

Usage: python examples/benchmark.py DATA_FOLDER [SECTION ...] [--docs docs]
"""

import argparse
from pathlib import Path

from benchmarks import Bench, constraints, peers, system
from report import publish

SECTIONS = {
    "tenth": peers.tenth_of_the_time,
    "families": peers.families,
    "reads": peers.hundred_reads,
    "ablation": peers.ablation,
    "curves": peers.curves,
    "sweeps": peers.sweep_rate,
    "structure": constraints.bare_models,
    "tours": constraints.large_tours,
    "detection": constraints.detection_cost,
    "batches": constraints.batch_counts,
    "scale": system.scale,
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
