"""The ways to state a BQM whose moves respect the constraints hidden in it."""

from typing import Any, NamedTuple

import numpy as np

from .._call.clock import Clock
from .._call.work import nominal_seconds
from .._plan.mechanisms import Mechanism
from .._plan.plan import Plan
from .._problems.forms import Form, Problem
from .._problems.quadratic import Model
from .._problems.sets import Sets
from .digits import Digits
from .gate_form import gate_form
from .gates import find_gates
from .grids import grid_form
from .one_hot import with_groups
from .presolve import presolved
from .recovery.glasses import looks_random
from .recovery.recipes import Recovery
from .recovery.registers import Registers
from .recovery.remainder import Remainder
from .routes import find_route

_STATING_PASSES = 12  # over recovered constraints, to find their slack and to presolve them


class Structure(NamedTuple):
    form: Form[Problem]
    summary: dict[str, Any]
    stops: np.ndarray | None = None  # the neurons of a tour, stop by stop


def find_structures(
    model: Model, given: list[np.ndarray] | None, plan: Plan, clock: Clock
) -> list[Structure]:
    """Return each reading of the model that deserves a network, the likeliest first."""
    if given is not None:
        return _from_groups(model, Sets.from_list(given), plan, clock)
    # Gates, slack and one-hot groups all tell a state from its inverse. Only a balance does not.
    if (model.is_symmetric and model.density < 0.5) or looks_random(model):
        return []
    structures = []
    gates = find_gates(model) if not model.is_symmetric and plan.runs(Mechanism.GATES) else []
    if gates and (form := gate_form(model, gates, plan, clock)):
        structures.append(Structure(form, _summary("gates", constraints=len(gates))))
        # Where most neurons are gates' outputs, any constraints would be only their gadgets.
        if 2 * len(gates) > model.size:
            return structures
    found = Recovery(model, None, plan, clock.half_spent).run()
    return structures + _structures_of(model, found, None, plan, clock)


def _from_groups(model: Model, groups: Sets, plan: Plan, clock: Clock) -> list[Structure]:
    found = Recovery(model, groups, plan, clock.halted).run()
    structures = _structures_of(model, found, groups, plan, clock)
    # A wrong hint must not hide the real constraints.
    if groups and isinstance(found, Remainder) and not found.is_convincing():
        unaided = Recovery(model, None, plan, clock.halted).run()
        structures += _structures_of(model, unaided, None, plan, clock)
    return structures


def _structures_of(
    model: Model, found: Remainder | np.ndarray | None, given: Sets | None, plan: Plan, clock: Clock
) -> list[Structure]:
    if found is None:
        return []
    if isinstance(found, np.ndarray):
        return [_of_grid(model, found)]
    program = found.program()
    entries = program.size + len(program.terms.value) + len(program.objective.weights)
    if not clock.has_time_for(nominal_seconds(scattered=_STATING_PASSES * entries)):
        return []
    registers = Registers(program)
    return _of_constraints(registers, found.noise(), given, plan) if registers.core.size else []


def _of_grid(model: Model, grid: np.ndarray) -> Structure:
    route = find_route(model, grid)
    lines = 2 * len(grid)
    kind = "tour" if route else "permutation"
    summary = _summary(kind, constraints=lines, groups=lines, grouped=grid.size)
    return Structure(grid_form(model, grid, route), summary, route.grid if route else None)


def _of_constraints(
    registers: Registers, noise: np.ndarray, given: Sets | None, plan: Plan
) -> list[Structure]:
    digits = Digits(registers.core, noise[registers.kept])
    program = with_groups(digits.core)
    core = presolved(program, plan)
    if not core.problem.size:
        return []
    form = Form(
        core.problem,
        lambda state: core.encode(digits.merged(state[registers.kept])),
        lambda state: registers.expand(digits.expand(core.decode(state))).astype(np.uint8),
        exact=False,
    )
    groups = given or program.sets(program.groups)
    kind = "constraints"
    if len(groups):
        kind = "groups"
    elif registers.count:
        kind = "slack"
    summary = _summary(
        kind,
        constraints=program.num_constraints,
        groups=len(groups),
        grouped=len(groups.members),
        registers=registers.count,
    )
    return [Structure(form, summary)]


def _summary(
    kind: str, constraints: int, groups: int = 0, grouped: int = 0, registers: int = 0
) -> dict[str, Any]:
    return {
        "kind": kind,
        "num_groups": groups,
        "num_grouped_variables": grouped,
        "num_slack_registers": registers,
        "num_constraints": constraints,
    }
