"""Max-cut graphs as an edge list, as Gset, rudy and Biq Mac have them."""

import numpy as np

from .content import Problem
from .entries import edge_list, entries_bqm
from .source import Source


@np.errstate(over="ignore")
def read_gset(source: Source) -> Problem:
    lines, size, rows, columns, weights = edge_list(source.text)
    if len(wrong := np.flatnonzero(rows == columns)):
        row = wrong[0]
        cause = "a graph to cut has no self-loops; if this is a QUBO matrix, pass format='biqmac'"
        raise source.text.error(lines[row][0], cause)
    entries = rows, columns, weights / 2
    bqm = entries_bqm(source.path, range(1, size + 1), entries, "SPIN", -weights.sum() / 2)
    return Problem(bqm, "cut", -1)
