"""Builds the networks of weighted descent for one program."""

from dataclasses import replace

import numpy as np

from ..._decisions.entries import step_costs
from ..._decisions.layout import Layout, count_holders, shared_by_rivals, without_rivals
from ..._problems.objectives import has_conflicts
from ..._problems.program import Limits, Program, Terms
from ..._problems.units import common_unit
from . import arrays
from .arrays import CONSTRAINT, COUNTS, GOAL, MEMBER, VARIABLE, Network

_FINEST_STRIDE = 1e-3  # of the mean cost, where costs have no unit

Weights = tuple[np.ndarray, float]  # of the constraints, and of the goal


class DescentLayout(Layout):
    def __init__(self, program: Program, rng: np.random.Generator) -> None:
        self.parameters = arrays.PARAMETERS
        program = without_rivals(program.hardened)
        if has_conflicts(program):
            program = _with_conflict_constraints(program)
        self.scored = _scored_constraints(program, self.parameters.longest_scored)
        held = (count_holders(program) > self.parameters.most_holders) & ~program.followers.defined
        super().__init__(program, (VARIABLE, CONSTRAINT), held, self.scored)
        variables = self.variables
        variables["scored"] = program.binary & ~variables["leads"] & (variables["way"] == 0)
        costs = step_costs(program.objective, program.squares)
        self._goal = np.zeros(1, GOAL)
        self._set_scales(costs)
        self._members = self._list_members(costs, rng)

    def network(self, values: np.ndarray, weights: Weights | None, seed: int) -> Network:
        """Return a network in this state. It must then `start`."""
        state = self.state(values, seed)
        goal = self._goal.copy()
        if weights:
            state.constraints["weight"], goal["weight"] = weights
        return Network(state, self.parameters, self._members, goal, np.zeros(1, COUNTS))

    def _set_scales(self, costs: np.ndarray) -> None:
        places = self.places
        constraints = self.constraints
        limits = self.program.limits
        sizes = places.sizes()
        counts = np.bincount(places.constraint, sizes > 0, len(constraints))
        means = np.bincount(places.constraint, sizes, len(constraints)) / np.maximum(counts, 1)
        constraints["scale"] = means + (counts == 0)
        constraints["tolerance"] = self.ledger["tolerance"]
        widest = np.zeros(len(constraints))
        np.maximum.at(widest, places.constraint, sizes * self.program.binary[places.variable])
        constraints["widest"] = widest
        constraints["rise"] = 1.0
        fines = limits.price * constraints["scale"] ** (1 + limits.squared)
        soft = np.isfinite(fines)
        if soft.any():
            constraints["rise"][soft] = fines[soft] / (fines[soft].max() or 1.0)
        constraints["weight"] = constraints["rise"]

        goal = self._goal
        steps = costs[costs > 0] if costs.any() else fines[soft & (fines > 0)]
        goal["scale"] = steps.mean() if len(steps) else 1.0
        goal["high"] = np.inf
        goal["weight"] = 1.0
        goal["least_stride"] = self._objective_unit(costs) or _FINEST_STRIDE * goal["scale"]
        goal["stride"] = goal["least_stride"]

    def _list_members(self, costs: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """List each constraint's variables in random order, since steps take them as they come."""
        places = self.places
        groups = self.program.group_of
        height = len(self.constraints)
        listed = np.flatnonzero(self.followers.owners[places.constraint] != places.variable)
        constraint = places.constraint[listed]
        variable = places.variable[listed]
        rivals = np.isin(groups, groups[(costs > 0) & (groups >= 0)], kind="table")
        costly = np.flatnonzero((costs > 0) | rivals)
        members = np.zeros(len(listed) + len(costly), MEMBER)
        members["variable"] = np.append(variable, costly)
        members["slope"][: len(listed)] = places.slope[listed]
        members["entry"][: len(listed)] = listed
        scored = self.scored[constraint] & self.variables["scored"][variable]
        keys = np.append(2 * constraint + ~scored, np.full(len(costly), 2 * height))
        bounds = np.append(0, np.cumsum(np.bincount(keys, minlength=2 * height)[: 2 * height]))
        self.constraints["first"] = bounds[:-1:2]
        self.constraints["scored"] = bounds[1::2]
        self.constraints["last"] = bounds[2::2]
        self._goal["first"] = len(listed)
        return members[np.argsort(keys + rng.random(len(keys)))]

    def _objective_unit(self, costs: np.ndarray) -> float | None:
        """Return the least gain that is possible, where costs have a unit."""
        program = self.program
        if not program.integral[costs > 0].all():
            return None
        model = program.objective
        prices = program.limits.price
        parts = [model.linear, model.weights, program.squares, prices[np.isfinite(prices)]]
        return common_unit(parts, max(np.abs(part).max(initial=0.0) for part in parts))


def _scored_constraints(program: Program, longest: int) -> np.ndarray:
    """Mark the short linear constraints in which no two members of one group meet."""
    lengths = np.bincount(program.terms.constraint, minlength=program.num_constraints)
    scored = (lengths <= longest) & ~shared_by_rivals(program)
    scored[program.products.constraint] = False
    scored[program.groups] = False
    return scored


def _with_conflict_constraints(program: Program) -> Program:
    """State each coupling as a soft constraint that allows one of two bits, so that it learns."""
    model = program.objective
    owners = model.owners()
    once = np.flatnonzero(owners < model.indices)
    ones = np.ones(len(once))
    constraints = program.num_constraints + np.arange(len(once))
    pairs = [
        Terms(constraints, ends[once].astype(np.int64), ones) for ends in (owners, model.indices)
    ]
    limits = Limits.of(-np.inf * ones, ones, model.weights[once], ones < 0)
    unowned = np.pad(program.followers.owners, (0, len(once)), constant_values=-1)
    return replace(
        program,
        objective=replace(model, weights=0 * model.weights).restricted(np.ones(model.size, bool)),
        terms=Terms(*map(np.concatenate, zip(program.terms, *pairs, strict=True))),
        limits=Limits(*map(np.concatenate, zip(program.limits, limits, strict=True))),
        found_followers=program.followers._replace(owners=unowned),
    )
