"""Permutations, as one column for each row."""

import numpy as np


def nearest_permutation(active: np.ndarray) -> np.ndarray:
    """Return a column for each row of a 0/1 matrix, keeping its ones where they do not clash."""
    columns = np.where(active.any(axis=1), active.argmax(axis=1), -1)
    clashing = columns < 0
    clashing[np.setdiff1d(np.arange(len(columns)), np.unique(columns, return_index=True)[1])] = True
    columns[clashing] = np.setdiff1d(np.arange(len(columns)), columns[~clashing])
    return columns.astype(np.int32)


def random_permutations(rng: np.random.Generator, count: int, size: int) -> np.ndarray:
    return rng.permuted(np.tile(np.arange(size, dtype=np.int32), (count, 1)), axis=1)


def disturbed(rng: np.random.Generator, permutations: np.ndarray) -> np.ndarray:
    """Return the permutations, each with two entries exchanged."""
    count, size = permutations.shape
    rows, first = np.arange(count), rng.integers(size, size=count)
    second = (first + rng.integers(1, size, size=count)) % size
    result = permutations.copy()
    result[rows, first], result[rows, second] = result[rows, second], result[rows, first]
    return result
