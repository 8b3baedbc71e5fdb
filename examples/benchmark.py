"""Measure the tables of docs/benchmarks.md, apart from the suite's, one run at a time.

Usage: python examples/benchmark.py DATA_FOLDER [SECTION ...] [--docs docs]
"""

import argparse
from pathlib import Path

from benchmarks import Bench, ablations, overheads, peers, system
from report import publish

SECTIONS = {
    "hundredth": peers.hundredth_of_the_time,
    "records": peers.records,
    "mechanisms": ablations.mechanisms,
    "highs": ablations.highs,
    "swarm": ablations.swarm,
    "tiny": overheads.tiny_calls,
    "first": overheads.first_calls,
    "short": overheads.short_calls,
    "large": overheads.large_inputs,
    "reads": overheads.many_reads,
    "stopping": system.stopping,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="laid out as docs/benchmarks.md describes")
    parser.add_argument("sections", nargs="*", help=f"by default all: {', '.join(SECTIONS)}")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--peer-seeds", type=int, default=3)
    parser.add_argument("--docs", type=Path, help="rewrite the tables in this folder")
    options = parser.parse_args()
    for name in set(options.sections) - set(SECTIONS):
        parser.error(f"unknown section {name!r}")
    bench = Bench(options.data.resolve(), options.seeds, options.peer_seeds)
    for name in options.sections or SECTIONS:
        publish(name, SECTIONS[name](bench), options.docs)


if __name__ == "__main__":
    main()
