"""Ways to combine two binary states."""

import numpy as np

from ..._core.jit import helper, kernel
from ..._core.noise import advance, below


@helper
def _mirrored(state: np.ndarray, other: np.ndarray) -> np.uint8:
    """Return 1 if `other` is nearer when inverted. Without fields, s and -s are one solution."""
    distance = 0
    for i in range(len(state)):
        distance += state[i] ^ other[i]
    return np.uint8(2 * distance > len(state))


@kernel
def blend(states: np.ndarray, others: np.ndarray, share: float, stream: np.ndarray) -> None:
    """Give each neuron of each state the other's value, with probability `share`."""
    random, limit = stream[0], int(share * 65536)
    for k in range(len(states)):
        state, other = states[k], others[k]
        mirror = _mirrored(state, other)
        for i in range(len(state)):
            random = advance(random)
            state[i] ^= (state[i] ^ other[i] ^ mirror) & (below(random, 65536) < limit)


@kernel
def adopt_clusters(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    linear: np.ndarray,
    state: np.ndarray,
    donor: np.ndarray,
    marks: np.ndarray,
    queue: np.ndarray,
) -> bool:
    """Take from the donor each connected cluster of differences that lowers the energy.

    Clusters do not touch, so their gains add up. Return whether any was taken.
    """
    same, waiting, seen = 0, 1, 2
    mirror, changed = _mirrored(state, donor), False
    for i in range(len(state)):
        marks[i] = state[i] ^ donor[i] ^ mirror
    for root in range(len(state)):
        if marks[root] != waiting:
            continue
        marks[root], queue[0] = seen, root
        head, tail, cost = 0, 1, 0.0
        while head < tail:
            i = queue[head]
            head += 1
            field = linear[i]
            for k in range(indptr[i], indptr[i + 1]):
                j = indices[k]
                # A neighbour that switches too counts as half on: the mean of before and after.
                field += weights[k] * (state[j] if marks[j] == same else 0.5)
                if marks[j] == waiting:
                    marks[j], queue[tail] = seen, j
                    tail += 1
            cost += -field if state[i] else field
        if cost < 0:
            changed = True
            for member in range(tail):
                state[queue[member]] ^= 1
    return changed
