"""When a search ends, and why."""

import math

from .._call.runtime import Runtime
from .pool import Pool
from .proof import NOTHING_FEASIBLE
from .searcher import Searcher

_MOST_PATIENT_ITERATIONS = 1500  # patience alone must not run for ever
_ITERATIONS_OF_GIVEN_LENGTH = 3


class Stopping:
    """Also keeps the history: the iteration, the seconds and the best energy."""

    def __init__(self, searchers: list[Searcher], pool: Pool, runtime: Runtime) -> None:
        self._searchers, self._pool, self._stalled = searchers, pool, 0
        self._settings, self._clock, self._budget = runtime.settings, runtime.clock, runtime.budget
        self.history: list[list[float]] = []
        self._most_iterations, default = math.inf, math.inf
        if runtime.settings.counts_iterations:
            self._most_iterations = self._iteration_limit()
        else:
            default = sum(searcher.default_seconds for searcher in searchers)
        runtime.budget.allow(default)

    @property
    def progress(self) -> float:
        spent, left = self._budget.spent(), self._budget.left()
        return max(spent / (spent + left or 1.0), len(self.history) / self._most_iterations)

    def at_once(self) -> str | None:
        """Name a stop that does not wait for the end of the iteration."""
        pool, threshold = self._pool, self._settings.energy_threshold
        if threshold is not None and pool.record - pool.rounding <= threshold:
            return "energy_threshold"
        if pool.is_optimal:
            return "proof"
        return self._clock.halt_reason if self._clock.halted() else None

    def after_iteration(self) -> str | None:
        pool, patience = self._pool, self._settings.patience
        improved = not self.history or pool.beats(self.history[-1][2])
        self._stalled = 0 if improved else self._stalled + 1
        self.history.append([len(self.history) + 1, self._clock.elapsed(), pool.record])
        reason = self.at_once()
        # Where nothing is feasible, the search goes on while it lessens the violation.
        if reason or (pool.proof == NOTHING_FEASIBLE and self._stalled):
            return reason or "proof"
        if any(searcher.is_convinced(pool) for searcher in self._searchers):
            return "consensus"
        if patience is not None and self._stalled > patience:
            return "patience"
        spent = len(self.history) >= self._most_iterations or not self._budget.left()
        if spent or all(searcher.done for searcher in self._searchers):
            return self.at_once() or "max_iterations"
        return None

    def _iteration_limit(self) -> float:
        settings = self._settings
        if settings.max_iterations is not None or self._budget.left() < math.inf:
            return settings.max_iterations or math.inf
        if settings.patience is not None:
            return _MOST_PATIENT_ITERATIONS
        return _ITERATIONS_OF_GIVEN_LENGTH
