"""The ground state of a model without frustration, by a minimum cut."""

import dimod
import numpy as np

from .._call.clock import Clock
from .._kernels.jit import kernel
from .._problems.quadratic import Model

_FEWEST_NEURONS = 200  # the networks solve a smaller one sooner
_MOST_COUPLINGS = 500_000  # a cut cannot be interrupted, and this many take a few seconds
_PROBE_SHARE = 1 / 16
_GROWTH = 1.25  # a cut's time grows as about this power of its size


def unfrustrated_ground_state(model: Model, clock: Clock) -> np.ndarray | None:
    """Return it if all couplings can be satisfied at once, and the cut fits in the time."""
    if model.size < _FEWEST_NEURONS or len(model.weights) > 2 * _MOST_COUPLINGS:
        return None
    sides, order = np.zeros(model.size, np.int8), np.empty(model.size, np.uint32)
    if not _is_balanced(*model.rows, sides, order):
        return None
    if not (model.linear + model.row_sums(model.weights) / 2).any():  # no fields: nothing to cut
        return (sides > 0).astype(np.uint8)
    if clock.remaining() < np.inf:
        ball = np.zeros(model.size, bool)
        ball[order[: int(_PROBE_SHARE * model.size)]] = True
        before = clock.elapsed()
        _cut(model.restricted(ball))
        if (clock.elapsed() - before) / _PROBE_SHARE**_GROWTH > clock.remaining():
            return None
    return _cut(model)


def _cut(model: Model) -> np.ndarray:
    from dwave.preprocessing import roof_duality

    owners = model.owners()
    once = owners < model.indices
    couplings = owners[once], model.indices[once], model.weights[once]
    bqm = dimod.BQM.from_numpy_vectors(model.linear, couplings, 0.0, "BINARY")
    fixed, state = roof_duality(bqm, strict=False)[1], np.zeros(model.size, np.uint8)
    state[list(fixed)] = list(fixed.values())
    return state


@kernel
def _is_balanced(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    sides: np.ndarray,
    order: np.ndarray,
) -> bool:
    """Give each neuron a side that satisfies its couplings, in breadth-first `order`."""
    head = tail = 0
    for root in range(len(sides)):
        if not sides[root]:
            sides[root], order[tail], tail = 1, root, tail + 1
        while head < tail:
            i, head = order[head], head + 1
            for k in range(indptr[i], indptr[i + 1]):
                j, side = indices[k], -sides[i] * np.int8(np.sign(weights[k]))
                if side and not sides[j]:
                    sides[j], order[tail], tail = side, j, tail + 1
                elif side * sides[j] < 0:
                    return False
    return True
