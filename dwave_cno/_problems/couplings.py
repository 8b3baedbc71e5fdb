"""Random access to couplings, for networks that switch several neurons in one move."""

from typing import NamedTuple

import numpy as np

from .._kernels.jit import helper
from .quadratic import Model

_DENSE_BYTES = 128 * 2**20


class Couplings(NamedTuple):
    indptr: np.ndarray
    indices: np.ndarray
    weights: np.ndarray
    dense: np.ndarray  # without rows, if it would be too large


def lookup_table(model: Model, dtypes: tuple[type, ...] = ()) -> Couplings:
    """Return the sparse rows, with a dense copy if that is small or hardly larger.

    The copy has the first of `dtypes` that holds the couplings exactly, or else doubles.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        exact = (dtype for dtype in dtypes if (model.weights.astype(dtype) == model.weights).all())
        dense: np.ndarray = np.zeros((0, 0), next(exact, np.float64))
    entries = len(model.weights)
    if dense.itemsize * model.size**2 <= min(max(_DENSE_BYTES, 16 * entries), 400 * entries):
        dense = np.zeros((model.size, model.size), dense.dtype)
        dense[model.owners(), model.indices] = model.weights
    return Couplings(*model.rows, dense)


@helper
def coupling(table: Couplings, i: int, j: int) -> float:
    indptr, indices, weights, dense = table
    if len(dense):
        return np.float64(dense[np.uint32(i), np.uint32(j)])
    low, high = np.int64(indptr[i]), np.int64(indptr[i + 1])
    while low < high:
        middle = (low + high) >> 1
        if indices[middle] == j:
            return weights[middle]
        if indices[middle] < j:
            low = middle + 1
        else:
            high = middle
    return 0.0


@helper
def add_row(table: Couplings, fields: np.ndarray, i: int, sign: float) -> None:
    indptr, indices, weights, dense = table
    if len(dense) and 5 * (indptr[i + 1] - indptr[i]) > len(fields):
        row = dense[i]
        for j in range(len(fields)):
            fields[j] += sign * row[j]
    else:
        for k in range(indptr[i], indptr[i + 1]):
            fields[indices[k]] += sign * weights[k]


@helper
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for i in range(len(source)):
        target[i] = source[i]
