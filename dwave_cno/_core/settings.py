"""The sampler's keywords, checked."""

import math
import numbers
import os
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

# What the paper uses for burma14, and the weights with which the default method mixes states.
_PAPER_PATIENCE = 20
_PAPER_ITERATIONS = 1500
_COEFFICIENTS = {"paper": (1.0, 0.1, 0.1), "annealed": (0.0, 1.0, 2.0)}


@dataclass(frozen=True)
class Settings:
    """Every keyword that does not refer to a model's variables. None leaves the choice to us."""

    method: str
    num_reads: int
    seed: int
    time_limit: float | None
    energy_threshold: float | None
    interrupt_function: Callable[[], Any] | None
    population_size: int | None
    patience: int | None
    max_iterations: int | None
    inertia: float
    cognitive: float
    social: float
    pull_from: str
    randomize_order: bool
    num_sweeps: int | None
    beta_range: tuple[float, float] | None
    num_threads: int
    progress: bool

    @classmethod
    def from_keywords(cls, **given: Any) -> "Settings":
        def read(name: str, check: Callable[..., Any], *limits: Any, default: Any = None) -> Any:
            return default if given.get(name) is None else check(name, given[name], *limits)

        method = read("method", one_of, tuple(_COEFFICIENTS), default="annealed")
        time_limit = read("time_limit", positive)
        published = method == "paper" and time_limit is None
        inertia, cognitive, social = _COEFFICIENTS[method]
        return cls(
            method=method,
            num_reads=read("num_reads", integer, 1, default=1),
            seed=read("seed", integer, 0, default=int.from_bytes(os.urandom(4)) >> 1),
            time_limit=time_limit,
            energy_threshold=read("energy_threshold", finite),
            interrupt_function=read("interrupt_function", _function),
            population_size=read("population_size", integer, 1),
            patience=read("patience", integer, 0, default=_PAPER_PATIENCE if published else None),
            max_iterations=read(
                "max_iterations", integer, 1, default=_PAPER_ITERATIONS if published else None
            ),
            inertia=read("inertia", finite, 0, default=inertia),
            cognitive=read("cognitive", finite, 0, default=cognitive),
            social=read("social", finite, 0, default=social),
            pull_from=read("pull_from", one_of, ("position", "equilibrium"), default="position"),
            randomize_order=read("randomize_order", flag, default=False),
            num_sweeps=read("num_sweeps", integer, 0),
            beta_range=read("beta_range", _beta_range),
            num_threads=read("num_threads", integer, 1, default=usable_cores()),
            progress=read("progress", flag, default=False),
        )

    def population(self, default: int, num_initial_states: int = 0) -> int:
        return max(self.population_size or default, self.num_reads, num_initial_states)

    def to_json(self) -> dict[str, Any]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        del values["interrupt_function"], values["progress"]
        return values | {"beta_range": self.beta_range and list(self.beta_range)}


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def integer(name: str, value: Any, lowest: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if int(value) < lowest:
        raise ValueError(f"{name} must be at least {lowest}, not {value}")
    return int(value)


def finite(name: str, value: Any, lowest: float = -math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, not {value}")
    if value < lowest:
        raise ValueError(f"{name} must be at least {lowest}, not {value}")
    return float(value)


def positive(name: str, value: Any) -> float:
    if finite(name, value) <= 0:
        raise ValueError(f"{name} must be above 0, not {value}")
    return float(value)


def one_of(name: str, value: Any, options: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}")
    return value


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, int | np.bool_) or value not in (0, 1):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def _function(name: str, value: Any) -> Any:
    if not callable(value):
        raise TypeError(f"{name} must be callable, not {value!r}")
    return value


def _beta_range(name: str, value: Any) -> tuple[float, float]:
    try:
        first, last = value
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a pair of numbers, not {value!r}") from None
    return positive(name, first), positive(name, last)
