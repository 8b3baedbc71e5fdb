"""The table of samplers that `compare` knows by name, and how any other takes part."""

import importlib
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from typing import Any, NamedTuple

from .._sampler.doors import DOORS, door_for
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
        door = door_for(model)
        if door.kind not in self.planners:
            raise TypeError(f"this sampler takes no {door.model.__name__}")
        return self.planners[door.kind](self.sampler, model, seconds)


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
    doors = [door for door in DOORS if hasattr(sampler, door.method)]
    if isinstance(sampler, type) or not (doors or callable(sampler)):
        raise TypeError(f"expected a sampler, its name or a function, not {sampler!r}")
    if not doors:
        return Entrant(sampler, {door.kind: budgets.function for door in DOORS}, None)
    for kind in type(sampler).__mro__:
        planners: dict[str, Planner] = {}
        for module, name, known in KNOWN.values():
            if kind.__name__ == name and kind.__module__.startswith(module):
                planners = known | planners
        if planners:
            return Entrant(sampler, planners, 1)
    planners = {
        door.kind: partial(budgets.any_sampler, method=door.method, threads=threads)
        for door in doors
    }
    return Entrant(
        sampler, planners, threads if "num_threads" in getattr(sampler, "parameters", ()) else None
    )


def _by_name(name: str, threads: int) -> Entrant:
    if name not in KNOWN:
        raise ValueError(f"unknown sampler {name!r}; use one of {', '.join(KNOWN)}")
    module, kind, planners = KNOWN[name]
    if name not in installed():
        raise ValueError(f"{name!r} needs {module}; install dwave-cno[peers]")
    if name == "cno":
        return Entrant(threads, {door.kind: _ours for door in DOORS}, threads)
    if kind is None:
        return Entrant(threads, planners, threads)
    return Entrant(getattr(importlib.import_module(module), kind)(), planners, 1)


def _ours(threads: int, model: Any, seconds: float) -> Run:
    door = door_for(model)
    return budgets.any_sampler(door.sampler(), model, seconds, door.method, threads)
