"""Iterated fractional diving, as a helper process runs it. It imports nothing of this package.

A dive rounds the relaxation's largest fraction up and solves again, until all values are whole.
Each later dive forbids one value of the best solution, frees a few more and keeps the others.
"""

from typing import Any

import numpy as np

_WHOLE = 1e-6  # a value so near to an integer is one
_LONGEST_DIVE = 60  # steps. It is longer after each dive that has found nothing feasible.
_MEAN_FREED = 2.5
_DIVES_PER_FREED = 40  # after so many without a gain, one more value is freed
_NOISE = 0.3  # of a fraction, in all dives but the first


class Dives:
    def __init__(self, solver: Any, integral: np.ndarray, seed: int, most_solves: float) -> None:
        relaxation = solver.getLp()
        self._solver = solver
        self._columns = np.flatnonzero(integral).astype(np.int32)
        self._lower = np.array(relaxation.col_lower_)[integral]
        self._upper = np.array(relaxation.col_upper_)[integral]
        self._costs = np.array(relaxation.col_cost_)
        self._rng = np.random.default_rng(seed)
        self._best: np.ndarray | None = None
        self._gained_at = 0  # the number of dives until then
        self._cutoff = np.inf
        self._count = 0
        self.solves_left = most_solves

    def keep(self, values: np.ndarray) -> bool:
        """Take this solution as the best, if it is."""
        if better := (objective := float(self._costs @ values)) < self._cutoff:
            self._best = np.rint(values[self._columns])
            self._gained_at = self._count
            self._cutoff = objective - 1e-7 * abs(objective) - 1e-9
        return better

    def dive(self) -> np.ndarray | None:
        """Return the solution at the end of one more dive, if that is the best."""
        lower, upper = self._first_bounds()
        self._solver.changeColsBounds(len(lower), self._columns, lower, upper)
        status = self._solve()
        noise = _NOISE * (self._count > 0)
        self._count = self._count + 1
        for _ in range(_LONGEST_DIVE * (self._count if self._best is None else 1)):
            if status != "kOptimal" or self._solver.getObjectiveValue() >= self._cutoff:
                break
            values = np.array(self._solver.getSolution().col_value)
            floors = np.floor(values[self._columns] + _WHOLE)
            fractions = values[self._columns] - floors
            if fractions.max() <= _WHOLE:
                return values if self.keep(values) else None
            i = (fractions * (1 + noise * self._rng.random(len(floors)))).argmax()
            up = (floors[i] + 1, upper[i])
            down = (lower[i], floors[i])
            for bounds in (up, down):
                lower[i], upper[i] = bounds
                self._solver.changeColBounds(self._columns[i], *bounds)
                status = self._solve()
                if status in ("kOptimal", "kObjectiveBound"):
                    break
        return None

    def _first_bounds(self) -> tuple[np.ndarray, np.ndarray]:
        lower = self._lower.copy()
        upper = self._upper.copy()
        if self._count and self._best is not None:
            raised = self._rng.permutation(np.flatnonzero(self._best > lower))
            freed = _MEAN_FREED + (self._count - self._gained_at) / _DIVES_PER_FREED
            kept = raised[self._rng.geometric(1 / freed) :]
            lower[kept] = self._best[kept]
            upper[raised[:1]] = self._best[raised[:1]] - 1
        return lower, upper

    def _solve(self) -> str:
        """Return HiGHS's status. The dual simplex method gives up once it passes the cutoff."""
        self.solves_left -= 1
        self._solver.setOptionValue("objective_bound", self._cutoff)
        self._solver.run()
        return str(self._solver.getModelStatus().name)
