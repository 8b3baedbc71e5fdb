"""Exact removal of neurons with at most two neighbours, which shrinks very sparse models."""

from dataclasses import dataclass

import numpy as np

from .._kernels.jit import helper, kernel
from .._problems.quadratic import Model

_SMALLEST_MODEL = 200
_SMALLEST_SHARE = 0.05


@dataclass(frozen=True)
class Reduction:
    """A core model whose energy is the least that the removed neurons allow."""

    core: Model
    kept: np.ndarray
    _links: np.ndarray  # each removed neuron and its two neighbours, in the order of removal
    _biases: np.ndarray  # its linear bias and its two couplings at that time

    def expand(self, core_state: np.ndarray) -> np.ndarray:
        state = np.zeros(len(self.kept) + len(self._links), np.uint8)
        state[self.kept] = core_state
        _restore(self._links, self._biases, state)
        return state


def reduce_model(model: Model) -> Reduction | None:
    """Return a reduction, unless it would gain little."""
    size = model.size
    if size < _SMALLEST_MODEL or np.mean(model.degrees <= 2) < _SMALLEST_SHARE:
        return None
    indices, weights = model.indices.astype(np.int64), model.weights.copy()
    linear, degrees = model.linear.copy(), model.degrees.copy()
    owners = model.owners()
    # Where each coupling is stored again. Narrow numbers sort far faster.
    twins = np.argsort(model.indices.astype(np.min_scalar_type(size)), kind="stable")
    links, biases = np.empty((size, 3), np.int64), np.zeros((size, 3))
    # Some neurons stay, so that even a tree gives varied rows.
    limit = size - _SMALLEST_MODEL // 4
    count, constant = _remove(
        model.indptr, indices, weights, twins, linear, degrees, links, biases, limit
    )
    kept = np.ones(size, np.bool_)
    kept[links[:count, 0]] = False
    renumbered = np.cumsum(kept) - 1
    live = indices > owners
    core = Model.from_edges(
        linear[kept],
        renumbered[owners[live]],
        renumbered[indices[live]],
        weights[live],
        model.offset + constant,
    )
    return Reduction(core, np.flatnonzero(kept), links[:count], biases[:count])


@helper
def _find(indptr: np.ndarray, indices: np.ndarray, row: int, column: int) -> int:
    for k in range(np.int64(indptr[row]), np.int64(indptr[row + 1])):
        if indices[k] == column:
            return k
    return -1


@kernel
def _remove(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    twins: np.ndarray,
    linear: np.ndarray,
    degrees: np.ndarray,
    links: np.ndarray,
    biases: np.ndarray,
    limit: int,
) -> tuple[int, float]:
    """Replace min(0, a + b·y + c·z) by a quadratic in y and z. Dead entries become -1."""
    count, constant = 0, 0.0
    for _ in range(16):  # later passes find little, and must not make the time quadratic
        for x in range(len(linear)):
            if not 0 <= degrees[x] <= 2 or count == limit:
                continue
            y = z = x
            at_y = at_z = -1
            a, b, c = linear[x], 0.0, 0.0
            for k in range(indptr[x], indptr[x + 1]):
                if indices[k] >= 0:
                    z, c, at_z = y, b, at_y
                    y, b, at_y = indices[k], weights[k], twins[k]
                    indices[k] = indices[at_y] = -1
                    degrees[y] -= 1
            links[count, 0], links[count, 1], links[count, 2] = x, y, z
            biases[count, 0], biases[count, 1], biases[count, 2] = a, b, c
            count, degrees[x] = count + 1, -1
            neither, only_y, only_z = min(0.0, a), min(0.0, a + b), min(0.0, a + c)
            constant += neither
            linear[y] += only_y - neither
            linear[z] += only_z - neither
            coupling = min(0.0, a + b + c) - only_y - only_z + neither
            if at_z < 0 or abs(coupling) <= 1e-15 * (abs(a) + abs(b) + abs(c)):
                continue
            short = y if indptr[y + 1] - indptr[y] < indptr[z + 1] - indptr[z] else z
            known = _find(indptr, indices, short, y + z - short)
            if known >= 0:
                weights[known] = weights[twins[known]] = weights[known] + coupling
            else:
                indices[at_y], indices[at_z], twins[at_y], twins[at_z] = z, y, at_z, at_y
                weights[at_y] = weights[at_z] = coupling
                degrees[y] += 1
                degrees[z] += 1
    return count, constant


@kernel
def _restore(links: np.ndarray, biases: np.ndarray, state: np.ndarray) -> None:
    for k in range(len(links) - 1, -1, -1):
        field = biases[k, 0] + biases[k, 1] * state[links[k, 1]] + biases[k, 2] * state[links[k, 2]]
        state[links[k, 0]] = field < 0
