"""A model from which penalties are being peeled."""

from dataclasses import replace

import numpy as np

from ..._problems.program import Limits, Program, Terms, binary_program
from ..._problems.quadratic import Model
from ..._problems.sets import Sets

ROUNDING = 1e-12  # relative errors up to this are taken for rounding
_SMALLEST_COVERAGE = 0.1
_WEAKEST_PENALTY = 0.125  # of the constraints' prices. dimod makes those ten times the objective.


class Remainder:
    """The model's energy is that of `model` plus the prices of the constraints found so far."""

    def __init__(self, model: Model) -> None:
        self.original = self.model = model
        self._constraints: list[tuple[Sets, np.ndarray, Limits]] = []

    def __len__(self) -> int:
        return sum(len(sets) for sets, _, _ in self._constraints)

    def add(self, weights: np.ndarray, sets: Sets, values: np.ndarray, limits: Limits) -> None:
        """Take out constraints whose couplings are already gone from `weights`.

        A constraint without a lower limit has only couplings: it allows at most one active neuron.
        """
        prices = np.where(np.isfinite(limits.low), limits.price, 0.0)
        price, target = (np.repeat(part, sets.sizes) for part in (prices, limits.high))
        model, shares = self.model, price * values * (values - 2 * target)
        linear = model.linear - np.bincount(sets.members, shares, model.size)
        offset = model.offset - float(prices @ limits.high**2)
        self.model = replace(model, linear=linear, weights=weights, offset=offset)
        self._constraints.append((sets, values, limits))

    def copy(self) -> "Remainder":
        twin = Remainder(self.original)
        twin.model, twin._constraints = self.model, list(self._constraints)
        return twin

    def biases(self) -> float:
        """Penalties make linear biases large, so true constraints leave them small."""
        return float(np.abs(self.model.linear).sum())

    def mass(self) -> float:
        return self.biases() + float(np.abs(self.model.weights).sum())

    def is_convincing(self) -> bool:
        """Whether the constraints hold enough neurons, and explain their strongest couplings."""
        if not self._constraints:
            return False
        held = np.concatenate([sets.members for sets, _, _ in self._constraints])
        members = np.flatnonzero(np.bincount(held))
        sample = members[:: 1 + len(members) // 64]
        before, after = self.original.strongest(sample), self.model.strongest(sample)
        return (
            len(members) >= _SMALLEST_COVERAGE * self.model.size
            and np.mean(after < 0.75 * before) > 0.6
        )

    def coupled(self) -> np.ndarray:
        """Return the neurons that have couplings left."""
        model = self.model
        return np.flatnonzero(
            model.row_sums(model.weights != 0) if self._constraints else model.degrees
        )

    def is_dense(self) -> bool:
        """Whether most pairs of those neurons are coupled."""
        weights = self.model.weights
        count = np.count_nonzero(weights) if self._constraints else len(weights)
        return bool(count > len(self.coupled()) ** 2 / 2)

    def leaves_penalties(self) -> bool:
        """Whether some couplings that are left are about as strong as those of the constraints."""
        prices = [limits.price.min() for _, _, limits in self._constraints if len(limits.price)]
        weights, weakest = self.model.weights, _WEAKEST_PENALTY * min(prices, default=0.0)
        return bool(weights.max(initial=0.0) > weakest or weights.min(initial=0.0) < -weakest)

    def noise(self) -> np.ndarray:
        """Bound what rounding may have left of the penalties in each linear bias."""
        original = self.original
        scale = np.abs(original.linear) + original.row_sums(np.abs(original.weights))
        return 1e-14 * scale * ((scale >= 2.0**53) | (self.model.linear % 1 != 0))

    def program(self) -> Program:
        original, model = self.original, self.model
        linear = np.where(np.abs(model.linear) > self.noise(), model.linear, 0.0)
        weights = np.where(
            np.abs(model.weights) > ROUNDING * np.abs(original.weights), model.weights, 0.0
        )
        objective = replace(model, linear=linear, weights=weights).restricted(
            np.ones(model.size, bool)
        )
        sets, values, limits = zip(*self._constraints, strict=True)
        sizes = np.concatenate([part.sizes for part in sets])
        members = np.concatenate([part.members for part in sets])
        terms = Terms(np.repeat(np.arange(len(sizes)), sizes), members, np.concatenate(values))
        return binary_program(
            objective,
            terms,
            Limits(*map(np.concatenate, zip(*limits, strict=True))),
            penalised=True,
        )
