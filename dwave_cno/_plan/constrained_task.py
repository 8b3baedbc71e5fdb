"""The task of minimising a model with stated constraints."""

import math

import numpy as np

from .._analysis.bounds import with_row_bounds
from .._analysis.grids import find_grid, grid_form
from .._analysis.one_hot import one_hot_rows, with_groups
from .._analysis.plain import plain_form
from .._analysis.routes import find_route
from .._analysis.slack import Slack
from .._call.clock import Clock
from .._call.settings import Settings
from .._networks.constraint.reals import UNBOUNDED
from .._problems.forms import Form, Quadratic
from .._problems.program import NO_INTEGER_BOUND, Program
from .task import Task


class ProgramTask(Task):
    def __init__(self, program: Program) -> None:
        self.size, self._program = program.size, program
        self.rounding = 2.0**-50 * abs(program.objective.offset)
        self._slack = Slack(with_row_bounds(program))

    def forms(self, settings: Settings, clock: Clock) -> list[Form]:
        slack, core = self._slack, self._slack.core
        if not core.size:
            return []
        inner = _simplest_form(core, clock)
        if isinstance(inner.problem, Quadratic):
            self.num_batches = len(inner.problem.batches)
        kind = np.float64 if isinstance(inner.problem, Program) else np.uint8
        return [
            Form(
                inner.problem,
                lambda state: inner.encode(
                    np.clip(state[slack.kept], core.lower, core.upper).astype(kind)
                ),
                lambda state: slack.expand(inner.decode(state)),
                exact=False,
            )
        ]

    def energy(self, state: np.ndarray) -> float:
        return self._program.energy(state)

    def random_state(self, rng: np.random.Generator) -> np.ndarray:
        return self._slack.expand(with_groups(self._slack.core).random_states(rng, 1)[0])

    def finish(self, state: np.ndarray) -> np.ndarray:
        program, huge = self._program, np.abs(state) > 1e15
        free = np.abs(np.where(state > 0, program.upper, program.lower)) >= NO_INTEGER_BOUND
        if (huge & free).any() and self.energy(state) < -1e9:
            raise ValueError(UNBOUNDED)
        return state + 0.0  # without negative zeros

    def finishing_seconds(self, rows: int) -> float:
        program = self._program
        terms = (
            len(program.terms.row) + 2 * len(program.products.row) + len(program.objective.weights)
        )
        # dimod checks the constraints one by one.
        once = 2500 * program.size + 25_000 * program.num_rows + 150 * terms
        return 1e-9 * (once + rows * (50 * (program.size + terms) + 100_000))


def _simplest_form(program: Program, clock: Clock) -> Form:
    """Use a specialised network where it keeps every constraint."""
    if program.binary.all():
        if not program.num_rows:
            return plain_form(program.objective, None, "annealed", clock)
        rows = one_hot_rows(program)
        if len(rows) == program.num_rows == 2 * math.isqrt(program.size):
            grid = find_grid(program.size, program.sets(rows))
            if grid is not None:
                return grid_form(program.objective, grid, find_route(program.objective, grid))
    return Form(with_groups(program))
