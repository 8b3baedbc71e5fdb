"""The ways to state a BQM whose moves respect the constraints hidden in it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._call.clock import Clock
from .._call.switches import enabled
from .._problems.forms import Form
from .._problems.program import Program
from .._problems.quadratic import Model
from .._problems.sets import Sets
from .gate_form import gate_form
from .gates import find_gates
from .grids import find_grid, grid_form
from .one_hot import with_groups
from .recovery import cliques
from .recovery.low_rank import peel_low_rank
from .recovery.pivots import peel_pivot_rows
from .recovery.remainder import Remainder
from .routes import find_route
from .slack import Slack


class Structure(NamedTuple):
    form: Form
    summary: dict[str, Any]
    stops: np.ndarray | None = None  # the neurons of a tour, stop by stop


def find_structures(model: Model, given: list[np.ndarray] | None, clock: Clock) -> list[Structure]:
    """Return each reading of the model that deserves a network, the likeliest first."""
    # Gates, slack and one-hot rows all tell a state from its inverse. Only a balance does not.
    symmetric = given is None and model.is_symmetric
    if symmetric and model.density < 0.5:
        return []
    gates = find_gates(model) if given is None and not symmetric and enabled("gates") else []
    form = gate_form(model, gates, clock) if gates else None
    found = [Structure(form, _summary("gates", 0, 0, 0, len(gates)))] if form else []
    # Where most neurons are gates' outputs, any rows would be only their gadgets.
    if not (form and 2 * len(gates) > model.size):
        found += filter(None, _find_rows(model, given, clock.halted if given else clock.half_spent))
    return found


def _find_rows(
    model: Model, given: list[np.ndarray] | None, halted: Callable[[], bool]
) -> list[Structure | None]:
    """Recover constraints, from the caller's groups or else from the couplings alone."""
    groups = None if given is None else Sets.from_list(given)
    if groups and (grid := find_grid(model.size, groups)) is not None:
        return [_of_grid(model, grid)]
    best = Remainder(model)
    if enabled("pivots") and not model.is_symmetric:
        peel_pivot_rows(best)  # first, since their penalties would drown the cliques
    best = base = best if best.is_convincing() else Remainder(model)
    for found in (
        cliques.proposals(base.model, halted)
        if groups is None
        else [cliques.given_cliques(base.model, groups)]
    ):
        if halted():
            return []
        if not len(base) and (grid := find_grid(model.size, found.sets)) is not None:
            return [_of_grid(model, grid)]
        trial = base.copy()
        sets, limits = cliques.as_rows(base.model, found)
        trial.add(found.weights, sets, np.ones(len(sets.members)), limits)
        if groups or (trial.is_convincing() and (best is base or trial.mass() < best.mass() / 2)):
            best = trial
    # A wrong hint must not hide the real rows.
    others = _find_rows(model, None, halted) if groups and not best.is_convincing() else []
    for trial in [best.copy()] + [base.copy()] * (best is not base and not groups):
        if not halted() and enabled("low-rank"):
            peel_low_rank(trial, halted)
        if trial.biases() < best.biases() / 10:
            best = trial
    return [_of_program(best.program(), groups), *others] if len(best) and not halted() else []


def _of_grid(model: Model, grid: np.ndarray) -> Structure:
    route = find_route(model, grid)
    summary = _summary(
        "tour" if route else "permutation", 2 * len(grid), grid.size, 0, 2 * len(grid)
    )
    return Structure(grid_form(model, grid, route), summary, route.grid if route else None)


def _of_program(program: Program, given: Sets | None) -> Structure | None:
    slack = Slack(program)
    inner = with_groups(slack.core)
    if not inner.size:
        return None
    form = Form(
        inner,
        lambda state: state[slack.kept].astype(np.float64),
        lambda state: slack.expand(state).astype(np.uint8),
        exact=False,
    )
    groups = inner.sets(inner.groups) if given is None else given
    kind = "groups" if len(groups) else "slack" if slack.num_rows else "constraints"
    return Structure(
        form, _summary(kind, len(groups), len(groups.members), slack.num_rows, inner.num_rows)
    )


def _summary(kind: str, groups: int, grouped: int, registers: int, rows: int) -> dict[str, Any]:
    return {
        "kind": kind,
        "num_groups": groups,
        "num_grouped_variables": grouped,
        "num_slack_registers": registers,
        "num_constraints": rows,
    }
