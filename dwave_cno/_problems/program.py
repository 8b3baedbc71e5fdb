"""A constrained quadratic model as plain arrays."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .quadratic import Model
from .sets import Sets

# An infeasible state's energy is at least this, and grows with its violation.
INFEASIBLE = 1e150
# dimod's bound for an integer that has none. That of a real is larger still.
NO_INTEGER_BOUND = 2.0**53 - 1


class Terms(NamedTuple):
    """The entries of a sparse matrix, each once."""

    row: np.ndarray
    column: np.ndarray
    value: np.ndarray

    def select(self, wanted: np.ndarray) -> "Terms":
        return Terms(*(part[wanted] for part in self))


class Products(NamedTuple):
    """The quadratic terms of rows. The two factors may be one variable."""

    row: np.ndarray
    left: np.ndarray
    right: np.ndarray
    value: np.ndarray

    def select(self, wanted: np.ndarray) -> "Products":
        return Products(*(part[wanted] for part in self))


NO_PRODUCTS = Products(np.empty(0, int), np.empty(0, int), np.empty(0, int), np.empty(0))


class RowLimits(NamedTuple):
    """Each row's activity belongs between `low` and `high`."""

    low: np.ndarray
    high: np.ndarray
    price: np.ndarray  # of a unit of violation; infinite for a hard row
    squared: np.ndarray  # whether the violation is squared before it is priced
    tolerance: np.ndarray  # a row counts as held within this

    @classmethod
    def of(cls, low: Any, high: Any, price: Any, squared: Any) -> "RowLimits":
        low, high, price = (np.array(part, np.float64) for part in (low, high, price))
        # Tighter than dimod's own test, so that what we call feasible always is.
        size = np.minimum(np.abs(low), np.abs(high))
        return cls(low, high, price, np.array(squared, bool), 5e-9 + 1e-11 * size)


@dataclass(frozen=True)
class Program:
    """Minimise `objective(x) + squares·x²` and the soft rows' prices, within the hard rows.

    A state is a row of doubles.
    """

    objective: Model
    squares: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integral: np.ndarray
    terms: Terms
    products: Products
    limits: RowLimits
    penalised: bool = False  # whether the soft rows stand for constraints, as in a BQM
    groups: np.ndarray = field(default_factory=lambda: np.empty(0, int))  # disjoint one-hot rows

    @property
    def size(self) -> int:
        return len(self.lower)

    @property
    def num_rows(self) -> int:
        return len(self.limits.low)

    @cached_property
    def binary(self) -> np.ndarray:
        bits = self.integral & (self.lower == 0) & (self.upper == 1) & (self.squares == 0)
        bits[self.products.left[self.products.left == self.products.right]] = False
        return bits

    @property
    def binding(self) -> np.ndarray:
        """Which rows are meant to hold."""
        return np.isinf(self.limits.price) | self.penalised

    def row_sums(self, values: np.ndarray) -> np.ndarray:
        """Add up one value for each term, row by row."""
        return np.bincount(self.terms.row, values, self.num_rows).astype(np.float64)

    def activities(self, state: np.ndarray) -> np.ndarray:
        row, left, right, value = self.products
        products = np.bincount(row, value * state[left] * state[right], self.num_rows)
        return self.row_sums(self.terms.value * state[self.terms.column]) + products

    def violations(self, state: np.ndarray) -> np.ndarray:
        activity = self.activities(state)
        return np.maximum(np.maximum(activity - self.limits.high, self.limits.low - activity), 0.0)

    def cost(self, state: np.ndarray) -> float:
        """Return the objective alone."""
        model = self.objective
        paired = model.row_sums(model.weights * state[model.indices]) / 2
        return model.offset + float(((model.linear + paired + self.squares * state) * state).sum())

    def energy(self, state: np.ndarray) -> float:
        violation, (_, _, price, squared, tolerance) = self.violations(state), self.limits
        hard = np.isinf(price)
        if (broken := hard & (violation > tolerance)).any():
            return INFEASIBLE * (1 + min(float(violation[broken].sum()), 1e100))
        fines = price[~hard] * np.where(squared, violation**2, violation)[~hard]
        return self.cost(state) + float(fines.sum())

    def random_states(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Return states near 0, with one winner in each group."""
        states = np.clip(
            rng.random((count, self.size)) < 0.5 * rng.random((count, 1)), self.lower, self.upper
        )
        groups = self.sets(self.groups)
        states[:, groups.members] = 0
        for state in states:
            state[groups.members[groups.bounds()[:-1] + rng.integers(groups.sizes)]] = 1
        return states

    def restricted(self, variables: np.ndarray, rows: np.ndarray) -> "Program":
        """Keep the marked variables and rows. The other variables count as 0."""
        place, row_place = np.cumsum(variables) - 1, np.cumsum(rows) - 1
        row, column, value = self.terms.select(rows[self.terms.row] & variables[self.terms.column])
        pairs = self.products
        pairs = pairs.select(rows[pairs.row] & variables[pairs.left] & variables[pairs.right])
        return Program(
            self.objective.restricted(variables),
            self.squares[variables],
            self.lower[variables],
            self.upper[variables],
            self.integral[variables],
            Terms(row_place[row], place[column], value),
            Products(row_place[pairs.row], place[pairs.left], place[pairs.right], pairs.value),
            RowLimits(*(part[rows] for part in self.limits)),
            self.penalised,
            row_place[self.groups[rows[self.groups]]],
        )

    def sets(self, rows: np.ndarray) -> Sets:
        """Return the variables of these rows, which must be in rising order."""
        row, column, _ = self.terms.select(np.isin(self.terms.row, rows, kind="table"))
        return Sets(
            column[np.argsort(row, kind="stable")], np.bincount(row, minlength=self.num_rows)[rows]
        )


def merged(row: np.ndarray, column: np.ndarray, value: np.ndarray) -> Terms:
    """Add up repeated entries and drop zeros. The result is sorted by row, then by column."""
    width = int(column.max(initial=0)) + 1
    keys, places = np.unique(row.astype(np.int64) * width + column, return_inverse=True)
    sums = np.bincount(places, value, len(keys)).astype(np.float64)
    return Terms(*np.divmod(keys, width), sums).select(sums != 0)


def binary_program(
    objective: Model, terms: Terms, limits: RowLimits, penalised: bool = False
) -> Program:
    zeros, ones = np.zeros(objective.size), np.ones(objective.size)
    return Program(objective, zeros, zeros, ones, ones > 0, terms, NO_PRODUCTS, limits, penalised)
