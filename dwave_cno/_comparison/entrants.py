"""The table of samplers that `compare` knows by name, and how any other takes part."""

import importlib
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from typing import Any, NamedTuple

from .._sampler.dispatch import MODEL_KINDS, kind_of
from . import budgets
from .apart import apart
from .budgets import Planner, Run


class Known(NamedTuple):
    module: str
    name: str | None  # of its class, unless it runs in a process of its own
    planners: dict[str, Planner]  # by the kind of model


KNOWN = {
    "cno": Known("dwave_cno", "CNOSampler", {}),
    "annealer": Known("dwave.samplers", "SimulatedAnnealingSampler", {"bqm": budgets.annealer}),
    "annealer-x10": Known(
        "dwave.samplers", "SimulatedAnnealingSampler", {"bqm": partial(budgets.annealer, reads=10)}
    ),
    "tabu": Known("dwave.samplers", "TabuSampler", {"bqm": budgets.tabu}),
    "steepest": Known("dwave.samplers", "SteepestDescentSolver", {"bqm": budgets.steepest}),
    "openjij": Known("openjij", "SASampler", {"bqm": budgets.openjij}),
    "sample_hubo": Known("openjij", "SASampler", {"poly": budgets.openjij_hubo}),
    "cp-sat": Known("ortools", None, {"cqm": partial(apart, "cp_sat")}),
    "highs": Known("highspy", None, {"cqm": partial(apart, "highs")}),
}


@dataclass(frozen=True)
class Entrant:
    """A sampler, and the way to give it a budget."""

    sampler: Any
    planners: dict[str, Planner]
    threads: int | None  # None if unknown

    def prepare(self, model: Any, seconds: float) -> Run:
        """Warm the sampler up on this model, and return what to time."""
        kind = kind_of(model)
        if kind.name not in self.planners:
            raise TypeError(f"this sampler takes no {kind.model.__name__}")
        return self.planners[kind.name](self.sampler, model, seconds)


def installed() -> list[str]:
    """Return the known samplers that are there, without loading libraries that could clash."""
    names = []
    for name, known in KNOWN.items():
        with suppress(ImportError):
            names += [name] * bool(find_spec(known.module))
    return names


def entrant_for(sampler: Any, threads: int) -> Entrant:
    """Accept a known name, a dimod sampler, or a function of `(model, seconds, seed)`."""
    if isinstance(sampler, str):
        return _by_name(sampler, threads)
    kinds = [kind for kind in MODEL_KINDS if hasattr(sampler, kind.method)]
    if isinstance(sampler, type) or not (kinds or callable(sampler)):
        raise TypeError(f"expected a sampler, its name or a function, not {sampler!r}")
    if not kinds:
        return Entrant(sampler, {kind.name: budgets.function for kind in MODEL_KINDS}, None)
    for base in type(sampler).__mro__:
        planners: dict[str, Planner] = {}
        for module, name, known in KNOWN.values():
            if base.__name__ == name and base.__module__.startswith(module):
                planners = known | planners
        if planners:
            return Entrant(sampler, planners, 1)
    planners = {
        kind.name: partial(budgets.any_sampler, method=kind.method, threads=threads)
        for kind in kinds
    }
    return Entrant(
        sampler, planners, threads if "num_threads" in getattr(sampler, "parameters", ()) else None
    )


def _by_name(name: str, threads: int) -> Entrant:
    if name not in KNOWN:
        raise ValueError(f"unknown sampler {name!r}; use one of {', '.join(KNOWN)}")
    module, class_name, planners = KNOWN[name]
    if name not in installed():
        raise ValueError(f"{name!r} needs {module}; install dwave-cno[peers]")
    if name == "cno":
        return Entrant(threads, {kind.name: _ours for kind in MODEL_KINDS}, threads)
    if class_name is None:
        return Entrant(threads, planners, threads)
    return Entrant(getattr(importlib.import_module(module), class_name)(), planners, 1)


def _ours(threads: int, model: Any, seconds: float) -> Run:
    kind = kind_of(model)
    return budgets.any_sampler(kind.sampler(), model, seconds, kind.method, threads)
