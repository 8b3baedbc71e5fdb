"""Biq Mac's sparse QUBO matrices."""

import numpy as np

from .entries import edge_list, entries_bqm
from .problem import Problem
from .text import Text


@np.errstate(over="ignore")
def read_biqmac(text: Text) -> Problem:
    _, size, rows, columns, weights = edge_list(text)
    entries = rows, columns, np.where(rows == columns, weights, 2 * weights)
    return Problem(entries_bqm(text, range(1, size + 1), entries, "BINARY"))
