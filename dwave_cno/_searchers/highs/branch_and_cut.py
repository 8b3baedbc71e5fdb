"""HiGHS's branch and cut on the whole model. It takes the pool's records, and proves most."""

import math
from typing import Any

import numpy as np

from ..._call.budget import Budget
from ..._portfolio.context import Context
from ..._portfolio.pool import Pool
from ..._portfolio.proof import NO_PROOF, NOTHING_FEASIBLE, Proof
from ..._portfolio.searcher import Report
from ..._problems.forms import Exact, Form
from ..._problems.program import Program
from ..._problems.score import Score
from .base import (
    NO_PRESOLVE,
    PRECISE,
    SECOND_SOLVE,
    brief_checks,
    can_be_made_linear,
    has_farkas_ray,
    start_job,
)
from .jobs import Answer, Job, Status
from .lasting import LastingMove
from .linear import LinearProgram
from .proofs import is_well_scaled

_ATTEMPTS: tuple[dict[str, Any], ...] = ({}, PRECISE, NO_PRESOLVE, PRECISE | NO_PRESOLVE)


class BranchAndCut(LastingMove):
    """One solve, paused between turns. If it ends without a proof, the next attempt follows.

    HiGHS's presolve can lose the optimum even of a well-scaled model. So a claim is first put to a
    brief second solve without presolve, and counts only if that finds no state to refute it.

    A proof about constraints that were recovered from a BQM is none about the BQM.
    """

    name = "branch-and-cut"

    @staticmethod
    def suits(program: Program, budget: Budget) -> bool:
        return _most_checks(program, budget) >= 1 and can_be_made_linear(program)

    def __init__(self, form: Form[Exact], context: Context) -> None:
        self._provable = not form.problem.program.penalised
        super().__init__(form, context, default_solves=1 if self._provable else 0)
        self._proof = NO_PROOF
        self._claim = NO_PROOF  # that the second solve is trying to refute
        self._bound = NO_PROOF
        self._scaling: dict[bool, bool] = {}  # whether it is well scaled, by `precise`
        self._attempt = 0
        self._believed = True  # until a state refutes what HiGHS has said of this model

    def step(self, seconds: float, pool: Pool) -> Report:
        report = super().step(seconds, pool)
        at_root = self._attempt == 0 and not (self._job and self._job.is_branching)
        if self._job and self._provable and self._claim == NO_PROOF:
            self._weigh_bound(self._job.bound)
        self._believed &= not self._bound.is_refuted(pool.record)
        proof = self._proof.joined(self._bound) if self._believed else self._proof
        return report._replace(late=at_root, proof=proof if self._provable else NO_PROOF)

    def _begin(self, start: np.ndarray | None, seed: int) -> Job:
        checks = _most_checks(self._program, self.context.budget)
        options = _ATTEMPTS[self._attempt]
        if self._claim != NO_PROOF:
            checks = brief_checks(self._program)
            options = SECOND_SOLVE
        return start_job(self._linear, start, checks, random_seed=seed, **options)

    def _adopt(self, k: int, state: np.ndarray, linear: LinearProgram, columns: np.ndarray) -> None:
        """A second solve must not replace an optimum by one that only spends some tolerance."""
        claim = self._claim
        if claim == NO_PROOF or claim.is_refuted(self._program.score(linear.state(columns))):
            super()._adopt(k, state, linear, columns)

    def _conclude(self, answer: Answer, state: np.ndarray) -> None:
        if self._claim == NO_PROOF:
            self._conclude_attempt(answer, state)
        else:
            self._settle_claim(self._program.score(state))

    def _conclude_attempt(self, answer: Answer, state: np.ndarray) -> None:
        self._check_bounded(answer, self._linear, state)
        if answer.status is Status.STOPPED:
            self._weigh_bound(answer.bound)
        score = self._program.score(state)
        undecided = answer.status in (Status.UNBOUNDED_OR_INFEASIBLE, Status.FAILED)
        empty = self._linear.contradictory or answer.status is Status.INFEASIBLE
        if empty or (undecided and not score.is_feasible):
            if self._may_widen():
                self._widened = True
                return
            self._weigh_infeasibility(score, claimed=empty)
        elif answer.status is Status.OPTIMAL:
            self._weigh_optimum(score, answer.objective)
        if answer.status in (Status.STOPPED, Status.UNAVAILABLE):
            self._done = True
        if self._claim == NO_PROOF:
            self._end_attempt()
        elif not self._provable or brief_checks(self._program) < 1:
            self._settle_claim(score)

    def _settle_claim(self, score: Score) -> None:
        if self._claim.is_refuted(score):
            self._believed = False
        else:
            self._proof = self._claim
        self._claim = NO_PROOF
        self._end_attempt()

    def _end_attempt(self) -> None:
        self._attempt += 1
        if self._proof != NO_PROOF or self._attempt == len(_ATTEMPTS):
            self._done = True

    def _may_widen(self) -> bool:
        """Reals must have been allowed their tolerance, before nothing is called feasible."""
        return not (self._widened or self._linear.contradictory or self._program.integral.all())

    def _weigh_infeasibility(self, score: Score, claimed: bool) -> None:
        if score.is_feasible:
            self._believed = False
        elif claimed and self._is_trusted():
            self._claim = NOTHING_FEASIBLE
        elif self._is_refuted():
            self._proof = NOTHING_FEASIBLE

    def _weigh_optimum(self, score: Score, objective: float) -> None:
        claim = self._linear.proof(objective)
        if claim.is_refuted(score):
            self._believed = False
        elif claim.confirms(score) and self._is_trusted():
            self._claim = claim
        else:
            self._weigh_bound(objective)

    def _weigh_bound(self, objective: float) -> None:
        if math.isfinite(objective) and self._is_trusted():
            low = self._linear.proof(objective).low
            self._bound = self._bound.joined(Proof(low))

    def _is_trusted(self) -> bool:
        precise = PRECISE.keys() <= _ATTEMPTS[self._attempt].keys()
        if precise not in self._scaling:
            self._scaling[precise] = is_well_scaled(self._linear, precise)
        return self._believed and self._scaling[precise]

    def _is_refuted(self) -> bool:
        return self._linear.contradictory or has_farkas_ray(self._linear, self._solved)

    def _solved(self, linear: LinearProgram, **options: Any) -> Answer:
        return self._finish(start_job(linear, None, **options), math.inf)


def _most_checks(program: Program, budget: Budget) -> float:
    return math.inf if budget.is_timed else brief_checks(program)
