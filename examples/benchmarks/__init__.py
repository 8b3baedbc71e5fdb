"""The sections of `examples/benchmark.py`. Each takes a `Bench` and returns a table's rows."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class Bench:
    data: Path
    seeds: int
    docs: Path | None


def timed(call: Callable[..., Any], *args: Any, **keywords: Any) -> tuple[Any, float]:
    began = time.perf_counter()
    result = call(*args, **keywords)
    return result, time.perf_counter() - began
