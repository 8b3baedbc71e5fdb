"""The order in which the ways to recover constraints are tried, and which result is kept."""

from collections.abc import Callable

import numpy as np

from ..._plan.mechanisms import Mechanism
from ..._plan.plan import Plan
from ..._problems.quadratic import Model
from ..._problems.sets import Sets
from ..grids import find_grid
from . import cliques
from .low_rank import peel_low_rank
from .overlaps import peel_overlapping_constraints
from .pivots import ANY_TWIN, SLACK, TRIANGLES, peel_pivot_constraints
from .remainder import Remainder

# Penalties make linear biases large. A reading replaces another if it leaves so many times less.
_CLEARLY_LESS = 2
_FAR_LESS = 10  # a low rank can fit couplings that are no constraint's
_FEW_LEFT = 0.1  # of the couplings. A low rank would fill in all the others again.


class Recovery:
    """Recovers constraints, from the caller's groups or else from the couplings alone.

    `_base` has the constraints that pivots give, and `_best` is the best reading so far.
    """

    def __init__(
        self, model: Model, groups: Sets | None, plan: Plan, halted: Callable[[], bool]
    ) -> None:
        self._model = model
        self._groups = groups
        self._plan = plan
        self._halted = halted

    def run(self) -> Remainder | np.ndarray | None:
        """Return the best reading, or the grid of a permutation."""
        if self._groups and (grid := find_grid(self._model.size, self._groups)) is not None:
            return grid
        # Constraints with slack go first, since their penalties would drown the others.
        self._slack = self._with_pivots(Remainder(self._model), SLACK)
        # A constraint that holds most neurons hides all cliques and triangles.
        hidden = not self._groups and self._slack.is_dense()
        if hidden and (whole := self._with_overlaps(self._slack)):
            return whole
        self._pivoted = self._with_pivots(self._slack, TRIANGLES, TRIANGLES)
        self._base = self._pivoted if self._pivoted.is_convincing() else Remainder(self._model)
        found = self._with_cliques(self._base)
        if not isinstance(found, Remainder):
            return found
        self._best = found
        self._try_without_triangles()
        if not self._groups and self._has_more_to_find(self._best):
            if not hidden and (whole := self._with_overlaps(self._slack)):
                return whole
            self._try_any_pivot()
        self._try_low_rank()
        return self._best if len(self._best) and not self._halted() else None

    def _try_without_triangles(self) -> None:
        """Triangles also arise by chance among conflicts, and then spoil the cliques."""
        if len(self._base) <= len(self._slack) or not self._best.leaves_penalties():
            return
        other = self._with_cliques(self._slack)
        if isinstance(other, Remainder) and self._is_bettered_by(other, _CLEARLY_LESS):
            self._best = other
            self._base = self._slack

    def _try_any_pivot(self) -> None:
        trial = self._best
        if self._best is self._base:
            trial = self._with_pivots(self._pivoted, ANY_TWIN)
        if trial.is_convincing() and not (len(self._best) and trial.leaves_penalties()):
            self._best = self._base = trial

    def _try_low_rank(self) -> None:
        left = np.count_nonzero(self._best.model.weights)
        if left < _FEW_LEFT * len(self._model.weights):
            return
        trials = [self._best.copy()]
        if self._best is not self._base and not self._groups:
            trials.append(self._base.copy())
        for trial in trials:
            if self._has_more_to_find(trial) and self._plan.runs(Mechanism.LOW_RANK):
                peel_low_rank(trial, self._halted)
            if self._is_bettered_by(trial, _FAR_LESS):
                self._best = trial

    def _has_more_to_find(self, remainder: Remainder) -> bool:
        return remainder.leaves_penalties() and not self._halted()

    def _is_bettered_by(self, trial: Remainder, factor: float) -> bool:
        return trial.biases() < self._best.biases() / factor

    def _with_pivots(self, remainder: Remainder, *rules: int) -> Remainder:
        remainder = remainder.copy()
        wanted = not self._model.is_symmetric and self._plan.runs(Mechanism.PIVOTS)
        if wanted and not self._halted():
            peel_pivot_constraints(remainder, self._halted, *rules)
        return remainder

    def _with_overlaps(self, remainder: Remainder) -> Remainder | None:
        if self._model.is_symmetric or not self._plan.runs(Mechanism.OVERLAPS):
            return None
        remainder = remainder.copy()
        return remainder if peel_overlapping_constraints(remainder, self._halted) else None

    def _wants_cliques(self, base: Remainder) -> bool:
        if not self._plan.runs(Mechanism.CLIQUES) or self._halted():
            return False
        return not len(base) or base.leaves_penalties()

    def _with_cliques(self, base: Remainder) -> Remainder | np.ndarray:
        """Add the cliques that explain most. If they are a permutation's, return its grid."""
        model = base.model
        if self._groups is not None:
            proposals = iter([cliques.given_cliques(model, self._groups)])
        elif self._wants_cliques(base):
            proposals = cliques.proposals(model, base.coupled(), self._halted)
        else:
            return base
        best = base
        for found in proposals:
            if self._halted():
                break
            if not len(base) and (grid := find_grid(model.size, found.sets)) is not None:
                return grid
            trial = base.copy()
            sets, limits = cliques.as_constraints(model, found)
            trial.add(found.weights, sets, np.ones(len(sets.members)), limits)
            factor = 1 if best is base else _CLEARLY_LESS
            lighter = not len(best) or trial.mass() < best.mass() / factor
            if self._groups or (lighter and trial.is_convincing()):
                best = trial
        return best
