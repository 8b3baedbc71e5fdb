"""Rows of bits: drawing them, and mixing two."""

from collections.abc import Iterator

import numpy as np

from .draws import advance, below
from .jit import kernel


def random_states(rng: np.random.Generator, count: int, size: int) -> np.ndarray:
    """Return fair coin flips."""
    random_bytes = rng.integers(256, size=(count, (size + 7) // 8), dtype=np.uint8)
    return np.unpackbits(random_bytes, axis=1, count=size)


@kernel
def blend(states: np.ndarray, others: np.ndarray, share: float, stream: np.ndarray) -> None:
    """Give each neuron of each state the other's value, with probability `share`."""
    random, limit = stream[0], int(share * 65536)
    for k in range(len(states)):
        state, other, distance = states[k], others[k], 0
        for i in range(len(state)):
            distance += state[i] ^ other[i]
        mirror = np.uint8(2 * distance > len(state))  # without fields, s and -s are one solution
        for i in range(len(state)):
            random = advance(random)
            state[i] ^= (state[i] ^ other[i] ^ mirror) & (below(random, 65536) < limit)


def free_switches(state: np.ndarray, free: np.ndarray) -> Iterator[np.ndarray]:
    """Yield the inverted state, and then the state with each marked neuron switched."""
    yield 1 - state
    for neuron in np.flatnonzero(free):
        twin = state.copy()
        twin[neuron] ^= 1
        yield twin
