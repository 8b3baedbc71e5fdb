"""The sections of `examples/benchmark.py`. Each takes a `Bench` and returns a table's rows."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dwave_cno import compare

Rows = list[dict[str, Any]]
Summary = dict[str, Any]  # a row of `Comparison.summary()`


@dataclass(frozen=True)
class Bench:
    data: Path
    seeds: int
    peer_seeds: int


def timed(call: Callable[..., Any], *args: Any, **keywords: Any) -> tuple[Any, float]:
    began = time.perf_counter()
    result = call(*args, **keywords)
    return result, time.perf_counter() - began


def summaries(model: Any, samplers: Any, seconds: float, seeds: int) -> dict[str, Summary]:
    """Run `compare`. A run may fail only by finding nothing feasible."""
    rows = compare(model, samplers, time_limit=seconds, seeds=seeds).summary()
    for row in rows:
        if row["failures"] and "feasible" not in row["error"]:
            raise RuntimeError(f"{row['sampler']} failed: {row['error']}")
    return {row["sampler"]: row for row in rows}


def standard_error(row: Summary) -> float:
    return row["std"] / math.sqrt(row["runs"] - row["failures"])


def cell(row: Summary, base: float = 0.0, unit: float = 1.0) -> str:
    """Return the mean above `base`, with any failures and any missed budget."""
    if row["mean"] is None:
        return "none feasible"
    text = f"{round((row['mean'] - base) / unit, 2) + 0:.7g}"
    if abs(row["seconds"] / row["time_limit"] - 1) > 0.15:
        text += f" ({row['seconds']:.2g} s)"
    return text + f" ({row['failures']} infeasible)" * bool(row["failures"])


def verdict(own: Summary, peers: Iterable[Summary]) -> str:
    """Judge against the best peer. Noise is two standard errors of the difference."""
    best = min(peers, key=lambda row: (row["failures"], row["mean"] or 0.0))
    if own["failures"] != best["failures"] or own["mean"] is None:
        return "win" if own["failures"] < best["failures"] else "**loss**"
    lead = round(best["mean"] - own["mean"], 6)
    if abs(lead) <= 2 * math.hypot(standard_error(own), standard_error(best)):
        return "tie" if not lead else f"{'ahead' if lead > 0 else 'behind'}, within noise"
    return "win" if lead > 0 else "**loss**"
