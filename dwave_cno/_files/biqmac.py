"""Sparse symmetric QUBO matrices: Biq Mac's, and QOBLIB's, which add an offset."""

import re

import numpy as np

from .content import Problem
from .entries import edge_list, entries_bqm
from .source import Source

OFFSET = re.compile(
    r"^[ \t]*+#[ \t]*+ObjectiveOffset[ \t:=]++([^\s;]++)", re.IGNORECASE | re.MULTILINE
)


@np.errstate(over="ignore")
def read_biqmac(source: Source) -> Problem:
    text, offset = source.text, 0.0
    _, size, rows, columns, weights = edge_list(text)
    if match := OFFSET.search(text.content):
        offset = text.number(text.content.count("\n", 0, match.start()) + 1, match[1].rstrip(","))
    entries = rows, columns, np.where(rows == columns, weights, 2 * weights)
    return Problem(entries_bqm(source.path, range(1, size + 1), entries, "BINARY", offset))
