"""Finds penalised constraints from a model's couplings, never from its labels.

What is found only proposes moves. The model's own energy stays the judge.
"""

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
from .stiffness import is_stiff

__all__ = ["Register", "Route", "Structure", "find"]

# Lanes exhaust smaller models, and outrun one scalar network on larger ones.
_STIFF_SIZES = range(20, 50_000)


@dataclass(frozen=True)
class Structure:
    groups: list[np.ndarray]  # disjoint, each with at most one active neuron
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
            "num_grouped_variables": sum(map(len, self.groups)),
            "num_slack_registers": len(self.registers),
        }


def find(model: Model, given: list[np.ndarray] | None) -> Structure | None:
    """Return what calls for moves of several neurons, from the given groups or by detection."""
    registers = _registers.find(model, given or [])
    # An inequality's penalty would drown the groups.
    rest = _registers.without_penalties(model, registers) if given is None else model
    equilibrium = cache(lambda: _equilibrium(rest))
    best: list[np.ndarray] = []
    for cliques in _groups.proposals(rest) if given is None else [given]:
        family, grid = _groups.arrange(model.size, cliques)
        if grid is not None:
            return Structure(family, [], grid, _routes.find(model, grid))
        if given is None:
            family, _ = _groups.arrange(model.size, _groups.one_hot(cliques, equilibrium()))
        best = max(best, family, key=lambda groups: sum(map(len, groups)))
    if best or registers:
        return Structure(best, registers)
    if given is None and model.size in _STIFF_SIZES and is_stiff(model, equilibrium()):
        return Structure([], [])
    return None


def _equilibrium(model: Model) -> np.ndarray:
    rng = np.random.default_rng(0)
    state = rng.integers(2, size=model.size, dtype=np.uint8)
    descent.descend(model, np.arange(model.size, dtype=np.uint32), state)
    return state
