"""Shrinks a conflict by a deletion filter (Chinneck and Dravnieks, 1991).

A constraint is dropped only if the rest is proved infeasible, by the rules that hold for the whole
model. So the result is a conflict however early the filter ends.
"""

import math
from functools import partial
from typing import Any

import numpy as np

from ..._plan.mechanisms import Mechanism
from ..._portfolio.context import Context
from ..._problems.duality import implied_bounds
from ..._problems.program import Program
from .base import (
    SECOND_SOLVE,
    brief_checks,
    can_be_made_linear,
    check_seconds,
    has_farkas_ray,
    start_job,
)
from .jobs import Answer, Status
from .linear import LinearProgram
from .proofs import is_well_scaled

_UNTIMED_CHECKS = 2000  # in one solve
_UNTIMED_SECONDS = 5.0  # nominal, of all solves


class DeletionFilter:
    def __init__(self, program: Program, context: Context) -> None:
        self._whole = program
        self._context = context
        self._work = 0.0

    def shrunk(self, conflict: tuple[int, ...]) -> tuple[int, ...]:
        """It starts from all hard constraints, if none are given."""
        hard = np.flatnonzero(np.isinf(self._whole.limits.price))
        numbers = np.array(conflict) if conflict else hard
        program = _part(self._whole.without_costs, numbers)
        needed = 0  # the first so many have been tried alone, and must stay
        count = max(len(numbers) // 2, 1)  # that it tries to drop at once
        while needed < len(numbers) > 1 and not self._is_spent():
            count = min(count, len(numbers) - needed)
            kept = np.r_[:needed, needed + count : len(numbers)]
            rest = _part(program, kept)
            if self._is_infeasible(rest):
                program = rest
                numbers = numbers[kept]
                count *= 2
            elif count > 1:
                count //= 2
            else:
                needed += 1
        return tuple(numbers.tolist())

    def _is_spent(self) -> bool:
        is_timed = self._context.budget.is_timed
        return self._context.clock.halted() or (not is_timed and self._work > _UNTIMED_SECONDS)

    def _is_infeasible(self, program: Program) -> bool:
        if not program.num_constraints:
            return False
        if not len(program.products.constraint) and implied_bounds(program) is None:
            return True
        if not (self._context.plan.runs(Mechanism.BRANCH_AND_CUT) and can_be_made_linear(program)):
            return False
        start = np.clip(0.0, program.lower, program.upper)
        linear = LinearProgram(program, start, np.ones(program.size, bool), widened=True)
        if linear.contradictory or not len(linear.low):
            return linear.contradictory
        answer = self._solved(program, linear)
        if answer.status is Status.INFEASIBLE and is_well_scaled(linear):
            return self._survives_second_solve(program, linear)
        if answer.status is Status.OPTIMAL:
            return False
        return has_farkas_ray(linear, partial(self._solved, program))

    def _survives_second_solve(self, program: Program, linear: LinearProgram) -> bool:
        checks = brief_checks(program)
        if checks < 1:
            return True
        values = self._solved(program, linear, checks, **SECOND_SOLVE).values
        return values is None or not program.score(linear.state(values)).is_feasible

    def _solved(
        self, program: Program, linear: LinearProgram, most_checks: float = math.inf, **options: Any
    ) -> Answer:
        budget = self._context.budget
        share = self._context.plan.shares.conflict_solve
        seconds, checks = budget.cap(share * budget.left(), _UNTIMED_CHECKS)
        job = start_job(linear, None, min(checks, most_checks), **options)
        try:
            answer = job.wait(seconds, self._context.clock) or Answer(Status.STOPPED)
        finally:
            job.close()
        self._work += check_seconds(program) * (1 + answer.checks / 10)
        if answer.status is Status.UNAVAILABLE:
            self._work = math.inf
        return answer


def _part(program: Program, numbers: np.ndarray) -> Program:
    """Return these constraints over their own variables."""
    kept = np.zeros(program.num_constraints, bool)
    kept[numbers] = True
    used = np.zeros(program.size, bool)
    used[program.terms.variable[kept[program.terms.constraint]]] = True
    pairs = program.products.select(kept[program.products.constraint])
    used[pairs.left] = used[pairs.right] = True
    return program.restricted(used, kept)
