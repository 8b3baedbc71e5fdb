"""A BQM as plain sparse arrays, in the binary form that Hopfield networks use."""

from dataclasses import dataclass
from functools import cached_property

import dimod
import numpy as np

from .jit import kernel, require_compiler


@dataclass(frozen=True)
class Model:
    """The energy `offset + linear·x + ½ xᵀQx` of states x in {0, 1}.

    Q is symmetric, in compressed rows with sorted columns. In the paper's terms W = -Q and
    θ = linear, so a neuron's *field* `linear + Qx` is minus its net input.
    """

    linear: np.ndarray
    indptr: np.ndarray
    indices: np.ndarray
    weights: np.ndarray
    offset: float

    @classmethod
    def from_bqm(cls, bqm: dimod.BinaryQuadraticModel) -> "Model":
        """Read a BQM. Neuron i is `bqm.variables[i]`."""
        linear, (rows, columns, weights), offset = bqm.to_numpy_vectors(sort_labels=False)
        linear, weights = np.array(linear, np.float64), np.asarray(weights, np.float64)
        offset = float(offset)
        _check_finite(bqm, linear, rows, columns, weights, offset)
        with np.errstate(over="ignore"):
            if not np.isfinite(16 * (np.abs(linear).sum() + np.abs(weights).sum() + abs(offset))):
                raise ValueError("the biases are so large that energies overflow a 64-bit float")
        if bqm.vartype is dimod.BINARY:
            return cls.from_edges(linear, rows, columns, weights, offset)
        spin = cls.from_edges(linear, rows, columns, weights, offset)
        return cls(
            2 * (linear - spin.row_sums(spin.weights)),
            spin.indptr,
            spin.indices,
            4 * spin.weights,
            float(offset + weights.sum() - linear.sum()),
        )

    @classmethod
    def from_edges(
        cls,
        linear: np.ndarray,
        rows: np.ndarray,
        columns: np.ndarray,
        weights: np.ndarray,
        offset: float = 0.0,
    ) -> "Model":
        """Build from couplings that are each listed once, in any order."""
        require_compiler()
        if 2 * len(weights) >= 2**32:
            raise ValueError(f"{len(weights):,} couplings are too many; the limit is 2³¹")
        linear = np.ascontiguousarray(linear, np.float64)
        rows, columns = rows.astype(np.uint32), columns.astype(np.uint32)
        indptr = np.zeros(len(linear) + 1, np.uint32)
        indices, values = np.empty(2 * len(weights), np.uint32), np.empty(2 * len(weights))
        cursor = np.empty(len(linear), np.uint32)
        weights = np.require(weights, np.float64, ["C", "W"])
        if not _compress(rows, columns, weights, indptr, indices, values, cursor):
            owners = np.repeat(np.arange(len(linear), dtype=np.int64), np.diff(indptr))
            order = np.argsort(owners * len(linear) + indices, kind="stable")
            indices, values = indices[order], values[order]
        return cls(linear, indptr, indices, values, offset)

    @property
    def size(self) -> int:
        return len(self.linear)

    @property
    def rows(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return self.indptr, self.indices, self.weights

    @cached_property
    def degrees(self) -> np.ndarray:
        return np.diff(self.indptr).astype(np.int64)

    def owners(self) -> np.ndarray:
        """Return the row of each stored coupling."""
        return np.repeat(np.arange(self.size, dtype=np.uint32), self.degrees)

    def row(self, neuron: int) -> slice:
        return slice(self.indptr[neuron], self.indptr[neuron + 1])

    def row_sums(self, values: np.ndarray) -> np.ndarray:
        """Add up one value for each stored coupling, row by row."""
        sums = np.zeros(self.size)
        filled = self.degrees > 0
        if len(values):
            sums[filled] = np.add.reduceat(values, self.indptr[:-1][filled], dtype=np.float64)
        return sums

    def renumbered(self, order: np.ndarray) -> "Model":
        """Return the model in which neuron k is `order[k]`. Its columns are not sorted."""
        place = np.empty(self.size, np.uint32)
        place[order] = np.arange(self.size)
        indptr = np.concatenate([[0], np.cumsum(self.degrees[order])])
        source = np.repeat(self.indptr[order] - indptr[:-1], self.degrees[order])
        source += np.arange(len(source))
        rows = indptr.astype(np.uint32), place[self.indices[source]], self.weights[source]
        return Model(self.linear[order], *rows, self.offset)

    def fields(self, state: np.ndarray) -> np.ndarray:
        fields = self.linear.copy()
        _add_active_rows(*self.rows, state, fields)
        return fields

    def energy(self, state: np.ndarray) -> float:
        return self.offset + float((self.fields(state) + self.linear)[state == 1].sum()) / 2


def _check_finite(
    bqm: dimod.BinaryQuadraticModel,
    linear: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    weights: np.ndarray,
    offset: float,
) -> None:
    for i in np.flatnonzero(~np.isfinite(linear))[:1]:
        raise ValueError(
            f"the linear bias of {bqm.variables[i]!r} is {linear[i]}; biases must be finite"
        )
    for k in np.flatnonzero(~np.isfinite(weights))[:1]:
        pair = bqm.variables[rows[k]], bqm.variables[columns[k]]
        raise ValueError(f"the quadratic bias of {pair!r} is {weights[k]}; biases must be finite")
    if not np.isfinite(offset):
        raise ValueError(f"the offset is {offset}; it must be finite")


@kernel
def _compress(
    rows: np.ndarray,
    columns: np.ndarray,
    weights: np.ndarray,
    indptr: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    cursor: np.ndarray,
) -> bool:
    """Counting-sort the couplings into rows. Return whether each row came out sorted."""
    for k in range(len(rows)):
        indptr[rows[k] + 1] += 1
        indptr[columns[k] + 1] += 1
    for i in range(len(cursor)):
        cursor[i] = indptr[i]
        indptr[i + 1] += indptr[i]
    for k in range(len(rows)):
        i, j = rows[k], columns[k]
        indices[cursor[i]], values[cursor[i]] = j, weights[k]
        indices[cursor[j]], values[cursor[j]] = i, weights[k]
        cursor[i] += 1
        cursor[j] += 1
    for i in range(len(cursor)):
        for k in range(indptr[i] + 1, indptr[i + 1]):
            if indices[k] < indices[k - 1]:
                return False
    return True


@kernel
def _add_active_rows(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    state: np.ndarray,
    fields: np.ndarray,
) -> None:
    for i in range(len(state)):
        if state[i]:
            for k in range(indptr[i], indptr[i + 1]):
                fields[indices[k]] += weights[k]
