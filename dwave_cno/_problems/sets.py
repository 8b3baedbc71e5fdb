"""Many small sets of neurons, held in two flat arrays."""

from dataclasses import dataclass

import numpy as np

from .._kernels.jit import kernel


@dataclass(frozen=True)
class Sets:
    """Each non-empty set is the next `sizes[k]` entries of `members`."""

    members: np.ndarray
    sizes: np.ndarray

    @classmethod
    def from_list(cls, sets: list[np.ndarray]) -> "Sets":
        members = np.concatenate([np.empty(0, np.int64), *sets])
        return cls(members, np.array([len(neurons) for neurons in sets], np.int64))

    def __len__(self) -> int:
        return len(self.sizes)

    def bounds(self) -> np.ndarray:
        return np.concatenate([[0], np.cumsum(self.sizes)])

    def index(self, size: int) -> np.ndarray:
        """Return the set of each of `size` neurons, or -1. The sets must be disjoint."""
        index = np.full(size, -1)
        index[self.members] = np.repeat(np.arange(len(self)), self.sizes)
        return index

    def sums(self, values: np.ndarray) -> np.ndarray:
        """Add up one value per neuron over each set."""
        return np.diff(np.concatenate([[0], np.cumsum(values[self.members])])[self.bounds()])

    def select(self, wanted: np.ndarray) -> "Sets":
        return Sets(self.members[np.repeat(wanted, self.sizes)], self.sizes[wanted])

    def split_disjoint(self, size: int) -> tuple["Sets", "Sets"]:
        taken = self.disjoint(size, -self.sizes)
        return self.select(taken), self.select(~taken)

    def disjoint(self, size: int, ranks: np.ndarray) -> np.ndarray:
        """Greedily mark sets that do not overlap, lowest rank first."""
        order, taken = np.argsort(ranks, kind="stable"), np.zeros(len(self), np.bool_)
        _take_disjoint(self.members, self.bounds(), order, np.zeros(size, np.bool_), taken)
        return taken


@kernel
def _take_disjoint(
    members: np.ndarray, bounds: np.ndarray, order: np.ndarray, used: np.ndarray, taken: np.ndarray
) -> None:
    for k in order:
        taken[k] = True
        for at in range(bounds[k], bounds[k + 1]):
            taken[k] &= not used[members[at]]
        for at in range(bounds[k], bounds[k + 1]):
            used[members[at]] |= taken[k]
