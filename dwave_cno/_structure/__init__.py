"""Finds penalised constraints from a model's couplings, never from its labels.

What is found only proposes moves. The model's own energy stays the judge.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from .._model import Model
from .._networks import descent
from . import groups as _groups
from . import registers as _registers
from . import routes as _routes
from .registers import Register
from .routes import Route
from .sets import Sets
from .stiffness import is_stiff

__all__ = ["Register", "Route", "Sets", "Structure", "find"]

# Lanes exhaust smaller models, and outrun one scalar network on larger ones.
_STIFF_SIZES = range(8, 50_000)


@dataclass(frozen=True)
class Structure:
    groups: Sets  # disjoint, each with at most one active neuron
    registers: list[Register]
    grid: np.ndarray | None = None  # neurons whose rows and columns are all groups
    route: Route | None = None

    def summary(self) -> dict[str, Any] | None:
        if not self.groups and not self.registers:
            return None
        kind = "groups" if self.groups else "slack"
        if self.grid is not None:
            kind = "tour" if self.route else "permutation"
        return {
            "kind": kind,
            "num_groups": len(self.groups) * (1 if self.grid is None else 2),
            "num_grouped_variables": len(self.groups.members),
            "num_slack_registers": len(self.registers),
        }


def find(
    model: Model, given: list[np.ndarray] | None, halted: Callable[[], bool]
) -> Structure | None:
    """Return what calls for moves of several neurons, from the given groups or by detection."""
    if given is not None:
        groups, grid = _groups.arrange(model.size, Sets.from_list(given))
        if grid is not None:
            return Structure(groups, [], grid, _routes.find(model, grid))
        return Structure(groups, _registers.find(model, groups.members)) if groups else None

    best = Sets.from_list([])
    registers = _registers.find(model, best.members)
    rest = _registers.without_penalties(model, registers)  # which would drown the groups
    equilibrium = cache(lambda: _equilibrium(rest))
    for cliques in _groups.proposals(rest):
        if halted():
            return None
        groups, grid = _groups.arrange(model.size, cliques)
        if grid is not None:
            return Structure(groups, [], grid, _routes.find(model, grid))
        groups, _ = _groups.arrange(model.size, _groups.one_hot(rest, cliques, equilibrium()))
        best = max(best, groups, key=lambda sets: len(sets.members))
    if best or registers or (model.size in _STIFF_SIZES and is_stiff(model, equilibrium())):
        return Structure(best, registers)
    return None


def _equilibrium(model: Model) -> np.ndarray:
    rng = np.random.default_rng(0)
    state = rng.integers(2, size=model.size, dtype=np.uint8)
    descent.descend(model, np.arange(model.size, dtype=np.uint32), state)
    return state
