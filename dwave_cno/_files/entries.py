"""What the formats that list one entry on each line share."""

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import dimod
import numpy as np

from .._call import machine
from .._call.checks import excerpt
from .content import Problem
from .source import Source
from .text import MOST_COUPLINGS, MOST_VARIABLES, Lines, Text, is_prose, words


def refuse_repeats(text: Text, lines: Lines, rows: np.ndarray, columns: np.ndarray) -> None:
    keys = np.maximum(rows, columns) * MOST_VARIABLES + np.minimum(rows, columns)
    order = np.argsort(keys, kind="stable")
    if len(wrong := np.flatnonzero(np.diff(keys[order]) == 0)):
        at = wrong[0]
        earlier, later = lines[order[at]][0], lines[order[at + 1]][0]
        raise text.error(later, f"this entry was already given on line {earlier}")


_MOST_REMARKS = 20  # lines of prose above or below the data
_BYTES_PER_VARIABLE = 1000  # its label, and its neuron in every network


def split_header(
    text: Text, comments: str, pattern: str
) -> tuple[int, list[str], Iterator[tuple[int, str]]]:
    """Return the header's line and words, and the lines below it. A title above it is skipped."""
    lines, marked = text.each(comments), pattern.startswith("p ")
    for line, content in itertools.islice(lines, _MOST_REMARKS):
        found = words(content, 9)
        if not is_prose(content) or (marked and found[:1] in (["p"], ["P"])):
            if len(found) != len(pattern.split()) or marked != (found[0].lower() == "p"):
                raise text.error(line, f"expected '{pattern}', found {excerpt(content)}")
            return line, found, lines
    raise text.error(text.last_line, f"the file has no '{pattern}' line")


def body(lines: Iterable[tuple[int, str]], promised: int | None = None) -> Lines:
    """Return lines of data, without headings above or remarks below.

    Reading stops soon after the promised count, however many more the file holds.
    """
    kept = list(itertools.islice(lines, None if promised is None else promised + 2 * _MOST_REMARKS))
    for end in (0, -1):
        for _ in range(_MOST_REMARKS):
            if kept and is_prose(kept[end][1]):
                del kept[end]
    return kept


def edge_list(text: Text) -> tuple[Lines, int, np.ndarray, np.ndarray, np.ndarray]:
    line, (nodes, entries), rest = split_header(text, "#", "nodes entries")
    size = count_variables(text, line, nodes)
    promised = text.count(line, entries, "the number of entries", 0, MOST_COUPLINGS)
    lines = body(rest, promised)
    table = text.table(lines, 3)
    text.check_count(len(lines), promised, "entries", line)
    rows, columns = text.indices(lines, table[:, :2], 1, size).T
    refuse_repeats(text, lines, rows, columns)
    return lines, size, rows, columns, table[:, 2]


def count_variables(text: Text, line: int, word: str) -> int:
    size = text.count(line, word, "the number of variables", 0, MOST_VARIABLES)
    if problem := machine.shortfall(size * _BYTES_PER_VARIABLE):
        raise text.error(line, f"solving a model of {size:,} variables {problem}")
    return size


def entries_bqm(
    path: Path, labels: Any, entries: tuple[np.ndarray, ...], vartype: str, offset: float = 0.0
) -> dimod.BinaryQuadraticModel:
    """Build a BQM from rows, columns and biases. Entries on the diagonal are linear."""
    rows, columns, biases = entries
    with np.errstate(over="ignore"):
        if not np.isfinite(np.abs(biases).sum() + offset):
            raise ValueError(f"{path}: the entries add up to more than a float can hold")
    diagonal = rows == columns
    linear = np.bincount(rows[diagonal], biases[diagonal], len(labels)).astype(np.float64)
    high, low = np.maximum(rows, columns)[~diagonal], np.minimum(rows, columns)[~diagonal]
    order = np.lexsort((low, high))  # dimod adds sorted entries fastest
    quadratic = high[order], low[order], biases[~diagonal][order]
    return dimod.BQM.from_numpy_vectors(linear, quadratic, offset, vartype, variable_order=labels)


def check_memory(text: Text, line: int, couplings: int) -> None:
    if problem := machine.shortfall(couplings * machine.BYTES_PER_COUPLING):
        raise text.error(line, f"the QUBO has {couplings:,} couplings, so it {problem}")


def matrix_problem(source: Source, labels: Any, matrix: np.ndarray) -> Problem:
    """Every entry counts once, and those on the diagonal are linear biases."""
    if problem := machine.shortfall(int(np.count_nonzero(matrix)) * machine.BYTES_PER_COUPLING):
        raise ValueError(f"{source.path}: the QUBO of this matrix {problem}")
    rows, columns = np.nonzero(matrix)
    entries = rows, columns, matrix[rows, columns].astype(np.float64)
    return Problem(entries_bqm(source.path, labels, entries, source.vartype or "BINARY"))
