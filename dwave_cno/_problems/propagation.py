"""Fix-and-propagate: fix one variable at a time, and tighten the bounds that follow.

It is only a heuristic. It ignores soft constraints and those with products, and proves nothing.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._call.clock import Clock
from .._kernels.jit import helper, kernel
from .program import Lines, Program

_DIVES = 4
_MANY_TERMS = 100_000  # then there is only one dive
_SLICE_WORK = 1_000_000  # entries visited between two looks at the clock
_WORK_PER_TERM = 100  # a dive that has visited each entry this often stops propagating
_HURRIED_WORK_PER_TERM = 10
_LEAST_WORK = 20_000_000
_MOST_UNDONE_WORK = 20_000_000  # a dive whose choices keep failing far ahead stops propagating
_REAL_GAIN = 1e-3  # a real's bound moves by at least this share of its range, or not at all
_HORIZON = 100  # missing bounds lie at this multiple of the model's largest number
_EARLIEST_MOST = 5000  # choosing the earliest variable looks at them all

_VARIABLE = np.dtype(
    [(name, "f8") for name in ("lower", "upper", "old_lower", "old_upper", "wanted")]
    + [(name, "?") for name in ("integral", "trailed")],
    align=True,
)
_CONSTRAINT = np.dtype(
    [(name, "f8") for name in ("low", "high", "least", "most", "widest", "scale")]
    + [("queued", "?")],
    align=True,
)
_COUNTS = np.dtype(
    [(name, "i8") for name in ("next", "head", "tail", "trail", "work", "undone", "limit")]
)


class _Dive(NamedTuple):
    by_constraint: Lines
    by_variable: Lines
    variables: np.ndarray
    constraints: np.ndarray  # `least` and `most` bound the activity; `widest` is its largest span
    order: np.ndarray
    earliest: int
    queue: np.ndarray  # a ring of constraints
    trail: np.ndarray  # the variables that the present decision has changed
    counts: np.ndarray


class Propagation:
    """The bounds of a program's variables, while more and more of them are fixed."""

    def __init__(self, program: Program) -> None:
        self._terms = len(program.terms.constraint)
        self._dive = _Dive(
            program.by_constraint,
            program.by_variable,
            *_start(program),
            np.empty(0, np.int64),
            0,
            np.arange(program.num_constraints + 1),
            np.empty(program.size, np.int64),
            np.zeros(1, _COUNTS),
        )
        self._dive.counts["tail"] = program.num_constraints
        self._dive.counts["limit"] = _LEAST_WORK + _WORK_PER_TERM * self._terms
        _descend(self._dive)

    @property
    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        return self._dive.variables["lower"] + 0.0, self._dive.variables["upper"] + 0.0

    @property
    def has_clashed(self) -> bool:
        sums = self._dive.constraints
        return bool(((sums["least"] > sums["high"]) | (sums["most"] < sums["low"])).any())

    def fix(
        self, order: np.ndarray, wanted: np.ndarray, halted: Callable[[], bool], earliest: int = 0
    ) -> None:
        """Fix these variables in turn, each as near to its wanted value as the bounds allow.

        The first `earliest` of them are taken by their lower bounds instead.
        """
        dive = self._dive._replace(order=order.astype(np.int64), earliest=earliest)
        dive.variables["wanted"][order] = wanted
        dive.counts["next"] = 0
        while not _descend(dive):
            hurried = halted() and dive.counts["work"][0] > _HURRIED_WORK_PER_TERM * self._terms
            if hurried or dive.counts["undone"][0] > _MOST_UNDONE_WORK:
                dive.counts["limit"] = 0


def fix_and_propagate(program: Program, rng: np.random.Generator, clock: Clock) -> np.ndarray:
    """Return the first feasible state of a few dives, or else the least violated.

    The first dive is always made, though after a halt it propagates less.
    """
    found = []
    for attempt in range(_DIVES if len(program.terms.constraint) < _MANY_TERMS else 1):
        state = _dived(program, attempt, rng, clock)
        found.append((program.score(state), attempt, state))
        if found[-1][0].is_feasible or clock.halted():
            break
    return min(found)[-1]


def completed(program: Program, hint: np.ndarray, clock: Clock) -> np.ndarray:
    """Return a state near a hint, which holds NaN where it has no value.

    The values in use are fixed first, and each gives way only to what is already fixed.
    """
    missing = np.isnan(hint)
    wanted = np.where(missing, 0.0, np.where(program.integral, np.rint(hint), hint))
    wanted = np.clip(wanted, program.lower, program.upper)
    if program.score(wanted).is_feasible:
        return wanted
    order = np.lexsort((program.objective.linear, wanted == 0, ~program.binary, missing))
    propagation = Propagation(program)
    propagation.fix(order, wanted[order], clock.halted)
    return min(wanted, propagation.bounds[0], key=program.score)


def tightened_bounds(program: Program) -> tuple[np.ndarray, np.ndarray]:
    """Return the bounds that follow from the constraints, or the program's if those clash."""
    propagation = Propagation(program)
    if propagation.has_clashed:
        return program.lower, program.upper
    lower, upper = propagation.bounds
    # A bound that follows only from the horizon is none.
    largest = _horizon(program) / _HORIZON
    return (
        np.where(lower >= -largest, lower, program.lower),
        np.where(upper <= largest, upper, program.upper),
    )


def _dived(program: Program, attempt: int, rng: np.random.Generator, clock: Clock) -> np.ndarray:
    """The dearest get their way first. Odd attempts switch the cheapest bits on instead."""
    costs = program.objective.linear
    switching_on = attempt % 2 == 1
    bits_first = attempt in (1, 2)
    first = program.binary if bits_first else ~program.binary
    order = np.lexsort((rng.random(program.size), costs if switching_on else -abs(costs), ~first))
    earliest = 0 if bits_first or first.sum() > _EARLIEST_MOST else int(first.sum())
    upward = (costs < 0) | (switching_on & program.binary)
    propagation = Propagation(program)
    propagation.fix(order, np.where(upward, np.inf, 0.0)[order], clock.halted, earliest)
    return propagation.bounds[0]


def _horizon(program: Program) -> float:
    limits = program.limits
    parts = *program.open_bounds, limits.low, limits.high, program.terms.value
    largest = max(np.abs(part[np.isfinite(part)]).max(initial=1.0) for part in parts)
    return min(np.ceil(_HORIZON * largest), 2.0**52)


def _start(program: Program) -> tuple[np.ndarray, np.ndarray]:
    (constraint, variable, _), limits = program.terms, program.limits
    lower, upper = program.open_bounds
    horizon = _horizon(program)
    variables, constraints = (
        np.zeros(program.size, _VARIABLE),
        np.zeros(program.num_constraints, _CONSTRAINT),
    )
    variables["lower"] = lower = np.where(np.isinf(lower), np.minimum(-horizon, upper), lower)
    variables["upper"] = upper = np.where(np.isinf(upper), np.maximum(horizon, lower), upper)
    variables["integral"] = program.integral
    counted = program.binding.copy()
    counted[program.products.constraint] = False
    room = limits.tolerance.copy()
    room[constraint[~program.integral[variable]]] = 0.0
    constraints["low"] = np.where(counted, limits.low - room, -np.inf)
    constraints["high"] = np.where(counted, limits.high + room, np.inf)
    constraints["queued"] = True
    _add_up(program.by_constraint, variables, constraints)
    constraints["scale"] = constraints["widest"]
    return variables, constraints


@kernel
def _add_up(by_constraint: Lines, variables: np.ndarray, constraints: np.ndarray) -> None:
    for r in range(len(constraints)):
        constraint = constraints[r]
        for k in range(by_constraint.starts[r], by_constraint.starts[r + 1]):
            variable, value = variables[by_constraint.indices[k]], by_constraint.values[k]
            one, other = value * variable.lower, value * variable.upper
            constraint.least, constraint.most = (
                constraint.least + min(one, other),
                constraint.most + max(one, other),
            )
            constraint.widest = max(constraint.widest, abs(one - other))


@helper
def _narrow(dive: _Dive, i: int, lower: float, upper: float) -> None:
    """Set a variable's bounds, and queue the constraints that this may make tight."""
    variable, counts, lines = dive.variables[i], dive.counts[0], dive.by_variable
    if not variable.trailed:
        variable.old_lower, variable.old_upper = variable.lower, variable.upper
        dive.trail[counts.trail], variable.trailed = i, True
        counts.trail += 1
    rise, fall = lower - variable.lower, upper - variable.upper
    variable.lower, variable.upper = lower, upper
    counts.work += 1 + lines.starts[i + 1] - lines.starts[i]
    for k in range(lines.starts[i], lines.starts[i + 1]):
        constraint, value = dive.constraints[lines.indices[k]], lines.values[k]
        up, down = (value * rise, value * fall) if value > 0 else (value * fall, value * rise)
        constraint.least, constraint.most = constraint.least + up, constraint.most + down
        constraint.widest = max(constraint.widest, abs(value) * (upper - lower))  # after an undo
        tight = (up > 0 and constraint.high - constraint.least < constraint.widest) or (
            down < 0 and constraint.most - constraint.low < constraint.widest
        )
        if tight and not constraint.queued:
            dive.queue[counts.tail % len(dive.queue)], constraint.queued = lines.indices[k], True
            counts.tail += 1


@helper
def _propagate(dive: _Dive, forced: bool) -> bool:
    """Empty the queue. Return false at a constraint that cannot hold, unless `forced` past it."""
    counts, lines, holds = dive.counts[0], dive.by_constraint, True
    last = min(counts.work + _SLICE_WORK + 4 * len(lines.values), counts.limit)
    while counts.head < counts.tail:
        r = dive.queue[counts.head % len(dive.queue)]
        constraint = dive.constraints[r]
        counts.head, constraint.queued = counts.head + 1, False
        above, under = constraint.high - constraint.least, constraint.most - constraint.low
        rounding = 1e-9 + 1e-14 * constraint.scale
        if min(above, under) < -rounding:
            holds = holds and forced
        elif holds and counts.work < last and min(above, under) < constraint.widest:
            counts.work += lines.starts[r + 1] - lines.starts[r]
            widest = 0.0
            for k in range(lines.starts[r], lines.starts[r + 1]):
                variable, value = dive.variables[lines.indices[k]], lines.values[k]
                span = variable.upper - variable.lower
                widest = max(widest, abs(value) * span)
                if abs(value) * span <= min(above, under):
                    continue
                rise, fall = (above, under) if value > 0 else (under, above)
                rise, fall = max(rise, 0.0) / abs(value), max(fall, 0.0) / abs(value)
                if variable.integral:
                    rise, fall = np.floor(rise + 1e-9), np.floor(fall + 1e-9)
                lower = max(variable.lower, variable.upper - fall)
                upper = min(variable.upper, variable.lower + rise)
                if lower > upper and variable.integral:
                    holds = holds and forced
                elif upper - lower < span * (1 if variable.integral else 1 - _REAL_GAIN):
                    _narrow(dive, np.int64(lines.indices[k]), min(lower, upper), upper)
            constraint.widest = widest  # so that a fixed big-M bit causes no further scans
    return holds


@helper
def _commit(dive: _Dive, undone: bool) -> None:
    counts = dive.counts[0]
    for k in range(counts.trail):
        variable = dive.variables[dive.trail[k]]
        if undone:
            _narrow(dive, dive.trail[k], variable.old_lower, variable.old_upper)
        variable.trailed = False
    counts.trail = 0


@helper
def _next_variable(dive: _Dive) -> int:
    place, order = dive.counts[0].next, dive.order
    for k in range(place + 1, dive.earliest):
        if dive.variables[order[k]].lower < dive.variables[order[place]].lower:
            order[place], order[k] = order[k], order[place]
    dive.counts[0].work += max(dive.earliest - place, 1)
    dive.counts[0].next += 1
    return order[place]


@kernel
def _descend(dive: _Dive) -> bool:
    """Make some decisions, and return whether every variable is fixed."""
    counts = dive.counts[0]
    last = counts.work + _SLICE_WORK
    _propagate(dive, True)
    _commit(dive, False)
    while counts.next < len(dive.order) and counts.work < last:
        i = _next_variable(dive)
        variable = dive.variables[i]
        lower, upper = variable.lower, variable.upper
        wanted = min(max(variable.wanted, lower), upper)
        middle = np.floor((lower + upper) / 2) if variable.integral else (lower + upper) / 2
        other = lower if wanted == upper else upper
        for choice, value in enumerate((wanted, middle, other, wanted)):
            if lower == upper or (choice == 1 and value in (wanted, other)):
                continue
            before = counts.work
            _narrow(dive, i, value, value)
            holds = _propagate(dive, choice == 3)
            _commit(dive, not holds)
            if holds:
                break
            counts.undone += counts.work - before
    return counts.next == len(dive.order)
