"""A QUBO matrix in the Matrix Market exchange format."""

import re

import numpy as np

from .._call.checks import excerpt
from .content import Problem
from .entries import body, count_variables, entries_bqm, refuse_repeats, split_header
from .source import Source
from .text import MOST_COUPLINGS

_BANNER = (
    ("%%matrixmarket",),
    ("matrix",),
    ("coordinate", "array"),
    ("real", "double", "integer", "pattern"),
    ("general", "symmetric"),
)


def read_matrix_market(source: Source) -> Problem:
    text = source.text
    line, first = next(text.each())
    banner = re.sub("[,;]", " ", first[:200].lower()).split()
    if len(banner) != 5 or any(
        word not in known for word, known in zip(banner, _BANNER, strict=True)
    ):
        cause = "expected '%%MatrixMarket matrix' of real numbers, general or symmetric"
        raise text.error(line, f"{cause}, found {excerpt(first)}")
    listed, symmetric = banner[2] == "coordinate", banner[4] == "symmetric"
    line, header, rest = split_header(text, "%#", "rows columns" + " entries" * listed)
    size = count_variables(text, line, header[0])
    if text.number(line, header[1]) != size:
        raise text.error(line, "a QUBO matrix must be square")
    promised = size * (size + 1) // 2 if symmetric else size**2
    if listed:
        promised = text.count(line, header[2], "the number of entries", 0, MOST_COUPLINGS)
    lines = body(rest, promised)
    text.check_count(len(lines), promised, "entries", line)
    table = text.table(lines, 2 * listed + (banner[3] != "pattern"))
    biases = np.ones(promised) if banner[3] == "pattern" else table[:, -1]
    if listed:
        rows, columns = text.indices(lines, table[:, :2], 1, size).T
    else:
        columns, rows = np.triu_indices(size) if symmetric else np.divmod(np.arange(promised), size)
    if symmetric:
        refuse_repeats(text, lines, rows, columns)
        biases = np.where(rows == columns, biases, 2 * biases)
    entries = rows[biases != 0], columns[biases != 0], biases[biases != 0]
    return Problem(entries_bqm(source.path, range(size), entries, source.vartype or "BINARY"))
