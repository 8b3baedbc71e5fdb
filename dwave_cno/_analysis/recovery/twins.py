"""Twins: neurons whose couplings are proportional, as those of one number's digits are.

The coupling between two twins tells what a model hides, which is each one's coupling with itself.
"""

from typing import NamedTuple

import numpy as np

from ..._kernels.jit import helper, kernel
from ..._problems.couplings import Couplings
from ..._problems.quadratic import Model
from .remainder import ROUNDING


class Twins(NamedTuple):
    leaders: np.ndarray  # each neuron's twin with the weakest couplings, which may be itself
    ratios: np.ndarray  # of its couplings to its leader's


def find_twins(model: Model) -> Twins:
    twins = Twins(np.full(model.size, -1), np.ones(model.size))
    order = np.argsort(model.row_sums(np.abs(model.weights)), kind="stable")
    _find(Couplings(*model.rows, np.zeros((0, 0))), order, model.degrees, twins)
    return twins


@helper
def twin_ratio(table: Couplings, i: int, j: int) -> float:
    """Return j's couplings over i's, or 0 if they are not proportional."""
    indptr, indices, weights, _ = table
    k, m, ratio = np.int64(indptr[i]), np.int64(indptr[j]), 0.0
    while True:
        while k < indptr[i + 1] and (weights[k] == 0 or indices[k] == j):
            k += 1
        while m < indptr[j + 1] and (weights[m] == 0 or indices[m] == i):
            m += 1
        if k == indptr[i + 1] or m == indptr[j + 1]:
            return ratio * (k == indptr[i + 1] and m == indptr[j + 1])
        ratio = ratio or weights[m] / weights[k]
        if indices[k] != indices[m] or abs(weights[m] - ratio * weights[k]) > ROUNDING * abs(
            weights[m]
        ):
            return 0.0
        k, m = k + 1, m + 1


@kernel
def _find(table: Couplings, order: np.ndarray, degrees: np.ndarray, twins: Twins) -> None:
    for i in order:
        if twins.leaders[i] >= 0:
            continue
        twins.leaders[i] = i
        for k in range(table.indptr[i], table.indptr[i + 1]):
            j = np.int64(table.indices[k])
            if twins.leaders[j] < 0 and degrees[j] == degrees[i]:
                ratio = twin_ratio(table, i, j)
                if ratio * table.weights[k] > 0:
                    twins.leaders[j], twins.ratios[j] = i, ratio
