"""The exact answer for a model so small that listing its states is quicker than a search."""

import numpy as np

from .._problems.quadratic import Model

MOST_ENUMERATED = 20  # neurons
_CHUNK = 2**15  # energies at a time, which stay in the cache


def lowest_equilibria(model: Model, count: int) -> np.ndarray:
    """Return up to `count` states that no single switch improves, the lowest first."""
    couplings, half = np.zeros((model.size, model.size)), model.size // 2
    couplings[model.owners(), model.indices] = model.weights
    parts = slice(half, None), slice(half)
    high, low = (_bits(np.arange(2**size), size) for size in (model.size - half, half))
    own = [
        ((bits @ couplings[part, part] / 2 + model.linear[part]) * bits).sum(axis=1)
        for bits, part in zip((high, low), parts, strict=True)
    ]
    # Each energy is a row of one table times a column of the other.
    rows = np.column_stack([high @ couplings[parts], own[0], np.ones(len(high))])
    columns = np.vstack([low.T, np.ones(len(low)), own[1]])
    if count > 1:
        numbers = _local_minima((rows @ columns).ravel(), 2.0**-50 * model.reach, count)
    else:
        step = _CHUNK // len(low)
        lowest = [(rows[k : k + step] @ columns).min() for k in range(0, len(rows), step)]
        first = step * int(np.argmin(lowest))
        numbers = np.array([first * len(low) + (rows[first : first + step] @ columns).argmin()])
    return _bits(numbers, model.size).astype(np.uint8)


def _bits(numbers: np.ndarray, size: int) -> np.ndarray:
    return (numbers[:, None] >> np.arange(size) & 1).astype(float)


def _local_minima(energies: np.ndarray, roundings: np.ndarray, count: int) -> np.ndarray:
    numbers = np.arange(len(energies))
    for neuron, rounding in reversed(list(enumerate(roundings))):
        numbers = numbers[energies[numbers] <= energies[numbers ^ 1 << neuron] + rounding]
    return numbers[np.argsort(energies[numbers], kind="stable")[:count]]
