"""What the searchers that call HiGHS share."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._call.work import nominal_seconds
from ..._portfolio.context import Context
from ..._portfolio.move import Move
from ..._portfolio.searcher import Costs
from ..._problems.forms import Exact, Form
from ..._problems.program import UNBOUNDED, Program
from .helpers import warm_up
from .jobs import Answer, Job, Status
from .linear import WIDEST_FACTOR, LinearProgram, all_products
from .proofs import equilibrated, is_well_scaled, refutes

MOST_PRODUCTS = 1000  # that a linear model gets, beyond a few for each variable
PRECISE: dict[str, Any] = {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9}
# Presolve is where ill-scaled models most often go wrong.
NO_PRESOLVE: dict[str, Any] = {"presolve": "off"}
SECOND_SOLVE = PRECISE | NO_PRESOLVE  # which may refute what the first has claimed

_LEAST_SECONDS = 0.02  # that any solve takes
_WARM_HELPERS = 3  # one for each kind of searcher
_SOLVES_WORTH_WARMING = 10
_BRIEF_CHECKS = 3000  # on a tiny model. Larger ones get far fewer.
_TINY_TERMS = 200
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "infinite_bound": 1e30,
    "small_matrix_value": 1e-12,
}


def count_products(program: Program) -> int:
    """Count the constraints' products and the objective's couplings, without listing them."""
    return len(program.products.constraint) + len(program.objective.weights) // 2


def can_be_made_linear(program: Program) -> bool:
    if count_products(program) > MOST_PRODUCTS + program.size:
        return False
    pairs = all_products(program)
    sizes = np.maximum(-program.lower, program.upper)
    return bool((sizes[np.append(pairs.left, pairs.right)] <= WIDEST_FACTOR).all())


def count_terms(program: Program) -> int:
    return len(program.terms.constraint) + len(program.objective.weights)


def check_seconds(program: Program) -> float:
    """Return the nominal time between two of the checks that measure HiGHS's work."""
    return nominal_seconds(boxed=5000 + 2 * count_terms(program))


def brief_checks(program: Program) -> float:
    """Return the checks of a solve that must be brief. Below 1, the model is too large for one."""
    smallness = min(1.0, _TINY_TERMS / (1 + count_terms(program)))
    return _BRIEF_CHECKS * smallness**2


def start_job(
    linear: LinearProgram,
    start: np.ndarray | None,
    checks: float = math.inf,
    relaxed: bool = False,
    wants_ray: bool = False,
    dives: tuple[np.ndarray, int] | None = None,
    **options: Any,
) -> Job:
    request = {
        "model": linear.request(relaxed),
        "start": None if start is None else linear.columns(start),
        "checks": checks,
        "wants_ray": wants_ray,
        "dives": dives,
        "options": _OPTIONS | options,
    }
    return Job(request)


def has_farkas_ray(linear: LinearProgram, solve: Callable[..., Answer]) -> bool:
    """Whether a check of our own shows that not even the relaxation has a solution."""
    scaled = equilibrated(linear)
    ray = solve(scaled, relaxed=True, wants_ray=True, **NO_PRESOLVE).ray
    return ray is not None and refutes(ray, scaled)


class HighsMove(Move[Exact]):
    """A job that sets a state's reals may outlast a turn. It then goes on in the next one."""

    def __init__(
        self, form: Form[Exact], context: Context, most_threads: int, default_solves: int
    ) -> None:
        """`default_solves` are what it adds to a call that has no time limit."""
        self._program = form.problem.program
        self._check_seconds = check_seconds(self._program)
        self._done = False
        self._setting_reals: dict[int, tuple[LinearProgram, Job]] = {}  # by thread
        least = _LEAST_SECONDS + self._check_seconds / 4
        costs = Costs(default_seconds=default_solves * least, most_threads=most_threads)
        super().__init__(form, context, costs, least)
        if context.budget.limit_or(0) > _SOLVES_WORTH_WARMING * least:
            warm_up(_WARM_HELPERS)

    def close(self) -> None:
        for _, job in self._setting_reals.values():
            job.close()

    def _finish(self, job: Job, seconds: float) -> Answer:
        """Wait for a job, and end it."""
        try:
            answer = job.wait(seconds, self.context.clock)
        finally:
            job.close()
        if answer is None:
            return Answer(Status.STOPPED, values=job.found[-1] if job.found else None)
        self._done |= answer.status is Status.UNAVAILABLE
        return answer

    def _adopt(self, k: int, state: np.ndarray, linear: LinearProgram, columns: np.ndarray) -> None:
        """Replace a state by HiGHS's, if that is no worse by our own rule."""
        program = self._program
        found = linear.state(columns)
        score = program.score(found)
        if score <= program.score(state):
            state[:] = found
        if not (score.is_feasible or program.integral.all()):
            # HiGHS lets a bit be 1e-6, which a big coefficient turns into a real amount.
            reals = LinearProgram(program, found, ~program.integral)
            if not reals.contradictory:
                self._set_reals(k, reals, **PRECISE)
                self._await_reals(k, state)

    def _set_reals(self, k: int, reals: LinearProgram, **options: Any) -> None:
        if k in self._setting_reals:
            self._setting_reals[k][1].close()
        self._setting_reals[k] = reals, start_job(reals, None, **options)

    def _await_reals(self, k: int, state: np.ndarray) -> bool:
        """Go on with any job that sets reals. Return whether there is none left."""
        if k not in self._setting_reals:
            return True
        reals, job = self._setting_reals[k]
        answer = job.wait(math.inf, self.context.clock)
        if answer is None:
            return False
        del self._setting_reals[k]
        self._done |= answer.status is Status.UNAVAILABLE
        self._check_bounded(answer, reals, state)
        if answer.values is not None:
            state[:] = min(reals.state(answer.values), state, key=self._program.score)
        return True

    def _check_bounded(self, answer: Answer, linear: LinearProgram, state: np.ndarray) -> None:
        if answer.status not in (Status.UNBOUNDED, Status.UNBOUNDED_OR_INFEASIBLE):
            return
        # Tangents fall short of a squared fine, so they can be unbounded where it is not.
        if self._program.limits.squared.any():
            return
        cheapest_ends = np.where(linear.costs > 0, linear.lower, linear.upper)
        believable = np.isinf(cheapest_ends).any() and is_well_scaled(linear)
        if believable and self._program.score(state).is_feasible:
            raise ValueError(UNBOUNDED)
