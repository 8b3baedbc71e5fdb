"""Max-cut graphs as an edge list."""

import numpy as np

from .entries import edge_list, entries_bqm
from .problem import Problem
from .text import Text


@np.errstate(over="ignore")
def read_gset(text: Text) -> Problem:
    lines, size, rows, columns, weights = edge_list(text)
    for row in np.flatnonzero(rows == columns)[:1]:
        raise text.error(lines[row][0], "a Gset graph has no self-loops; is this format='biqmac'?")
    entries = rows, columns, weights / 2
    return Problem(
        entries_bqm(text, range(1, size + 1), entries, "SPIN", -weights.sum() / 2), "cut", -1
    )
