"""HiGHS's branch and cut on the whole model. It takes the swarm's records, and alone can prove."""

import math
from typing import Any

import numpy as np

from ..._call.runtime import Runtime
from ..._call.settings import Settings
from ..._call.switches import enabled
from ..._problems.forms import Exact
from ..._problems.program import INFEASIBLE
from ..._swarm.auxiliary import may_add_moves
from ..._swarm.scalar import Slices
from .jobs import Answer, Job
from .linear import WIDEST_FACTOR, LinearProgram, all_products
from .solving import PARAMETERS, PRECISE, ExactPopulation, count_products


class WholePopulation(ExactPopulation):
    """One solve, paused between turns. If its verdict fails our check, a precise one follows."""

    name = "branch-and-cut"

    @classmethod
    def applies(cls, problem: Any, settings: Settings) -> bool:
        if not (isinstance(problem, Exact) and may_add_moves(settings) and enabled("whole")):
            return False
        program = problem.program
        count = count_products(program)
        if program.penalised or count > PARAMETERS.most_whole_products + program.size:
            return False
        if settings.time_limit is None and len(program.terms.row) > PARAMETERS.most_untimed_terms:
            return False
        pairs, sizes = all_products(program), np.maximum(-program.lower, program.upper)
        return bool((sizes[np.append(pairs.left, pairs.right)] <= WIDEST_FACTOR).all())

    def __init__(self, exact: Exact, initial: list[np.ndarray], runtime: Runtime) -> None:
        super().__init__(exact, initial, runtime, 1)
        self.entitled = True
        if not len(all_products(exact.program).row):  # else its bounds are too weak to wait for
            self.exhaustive, self.least_share = True, PARAMETERS.whole_shares[self._has_reals]
        self._job: Job | None = None
        self._precise, self._widened, self._known = False, False, INFEASIBLE

    def close(self) -> None:
        if self._job:
            self._job.close()

    def _search(self, k: int, state: np.ndarray, stream: np.ndarray, slices: Slices) -> float:
        program, clock = self._program, self._runtime.clock
        deadline = clock.elapsed() + self.effort.seconds if self._timed else math.inf
        while self.least_seconds < math.inf:
            better = state if program.energy(state) < self._known else None
            if self._job is None:
                self._job, better = self._begin(state, int(stream[0] >> 34)), None
            offer = None if better is None else self._linear.columns(better)
            answer = self._job.wait(deadline - clock.elapsed(), clock, offer)
            found, self._job.found = self._job.found, []
            for values in [*found, *([answer.values] if answer and answer.values else [])]:
                self._adopt(state, self._linear, values)
            self._known = min(program.energy(state), INFEASIBLE)
            if answer is None:
                break
            self._job = None
            self._conclude(answer, state)
        return program.energy(state)

    def _begin(self, state: np.ndarray, seed: int) -> Job:
        program = self._program
        self._linear = LinearProgram(
            program, state.copy(), np.ones(len(state), bool), self._widened
        )
        checks = math.inf
        if not self._timed:
            checks = (
                PARAMETERS.untimed_checks * min(1.0, PARAMETERS.tiny_terms / (1 + self._terms)) ** 2
            )
        start = state if program.energy(state) < INFEASIBLE else None
        options = PRECISE if self._precise else {}
        return self._start(self._linear, start, checks, random_seed=seed, **options)

    def _conclude(self, answer: Answer, state: np.ndarray) -> None:
        linear, energy = self._linear, self._program.energy(state)
        if linear.contradictory or answer.status == "kInfeasible":
            # Reals must have been allowed their tolerance, before nothing is called feasible.
            certain = linear.contradictory or self._widened or bool(self._program.integral.all())
            self.proved = certain and linear.trusted and energy >= INFEASIBLE
            again, self._widened = not certain, True
        else:
            self._check_bounded(answer, linear, state)
            solved = answer.status == "kOptimal"
            self.proved = solved and linear.trusted and linear.is_reached(answer.objective, energy)
            again, self._precise = solved and not (self.proved or self._precise), True
        if not again:
            self.least_seconds = math.inf
