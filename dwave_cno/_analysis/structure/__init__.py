"""Finds penalised constraints from a model's couplings, never from its labels.

What is found only proposes moves. The model's own energy stays the judge.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..._core import descent
from ..._core.model import Model
from ..._core.problems import Choices, Form, Register
from ..._core.sets import Sets
from . import grouping, routes, slack
from .grids import grid_form
from .routes import GridRoute
from .stiffness import is_stiff


@dataclass(frozen=True)
class Structure:
    groups: Sets  # disjoint, each with at most one active neuron
    registers: list[Register]
    grid: np.ndarray | None = None  # neurons whose rows and columns are all groups
    route: GridRoute | None = None
    pairs: bool = False  # whether to try plain pair moves, which ignore the groups

    def forms(self, model: Model) -> list[Form]:
        """Return the ways to state the model whose moves respect its constraints."""
        if self.grid is not None:
            return [grid_form(model, self.grid, self.route)]
        layouts = [(self.groups, self.registers)] if self.summary() else []
        layouts += [(Sets.from_list([]), [])] if self.pairs else []
        return [Form(Choices(model, *layout)) for layout in layouts]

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


def find_structure(
    model: Model, given: list[np.ndarray] | None, halted: Callable[[], bool]
) -> Structure | None:
    """Return what calls for moves of several neurons, from the given groups or by detection."""
    if given is not None:
        groups, grid = grouping.arrange(model.size, Sets.from_list(given))
        if grid is not None:
            return Structure(groups, [], grid, routes.find(model, grid))
        # The caller's groups may be wrong about a penalty that is really there.
        pairs = is_stiff(model, descent.rough_equilibrium(model))
        return Structure(groups, slack.find(model, groups.members), pairs=pairs)

    best = Sets.from_list([])
    registers = slack.find(model, best.members)
    rest = slack.without_penalties(model, registers)  # which would drown the groups
    equilibrium = cache(lambda: descent.rough_equilibrium(rest))
    for cliques in grouping.proposals(rest):
        if halted():
            return None
        groups, grid = grouping.arrange(model.size, cliques)
        if grid is not None:
            return Structure(groups, [], grid, routes.find(model, grid))
        groups, _ = grouping.arrange(model.size, grouping.one_hot(rest, cliques, equilibrium()))
        best = max(best, groups, key=lambda sets: len(sets.members))
    # A few groups may be chance, so they do not rule out pair moves.
    pairs = len(best) <= 3 and not (registers or halted()) and is_stiff(model, equilibrium())
    return Structure(best, registers, pairs=pairs)
