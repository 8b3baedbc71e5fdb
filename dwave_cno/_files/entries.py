"""What the formats that list one entry on each line share."""

from typing import Any

import dimod
import numpy as np

from .._core import machine
from .text import MOST_COUPLINGS, MOST_VARIABLES, Text, excerpt

Lines = list[tuple[int, str]]


def without_comments(text: Text, markers: str) -> Lines:
    lines = [(line, content) for line, content in text.lines if content[0].lower() not in markers]
    if not lines:
        raise text.error(text.lines[-1][0], "the file holds only comments")
    return lines


def header_words(text: Text, line: int, content: str, pattern: str) -> list[str]:
    words = content.split()
    if len(words) != len(pattern.split()):
        raise text.error(line, f"expected '{pattern}', found {excerpt(content)}")
    return words


def refuse_repeats(text: Text, lines: Lines, rows: np.ndarray, columns: np.ndarray) -> None:
    keys = np.maximum(rows, columns) * MOST_VARIABLES + np.minimum(rows, columns)
    order = np.argsort(keys, kind="stable")
    for at in np.flatnonzero(np.diff(keys[order]) == 0)[:1]:
        earlier, later = lines[order[at]][0], lines[order[at + 1]][0]
        raise text.error(later, f"this entry was already given on line {earlier}")


def edge_list(text: Text) -> tuple[Lines, int, np.ndarray, np.ndarray, np.ndarray]:
    (line, first), *lines = without_comments(text, "#")
    nodes, entries = header_words(text, line, first, "nodes entries")
    size = text.count(line, nodes, "the number of variables", 0, MOST_VARIABLES)
    promised = text.count(line, entries, "the number of entries", 0, MOST_COUPLINGS)
    table = text.table(lines, 3)
    text.check_count(len(lines), promised, "entries", line)
    rows, columns = text.indices(lines, table[:, :2], 1, size).T
    refuse_repeats(text, lines, rows, columns)
    return lines, size, rows, columns, table[:, 2]


def entries_bqm(
    text: Text, labels: Any, entries: tuple[np.ndarray, ...], vartype: str, offset: float = 0.0
) -> dimod.BinaryQuadraticModel:
    """Build a BQM from rows, columns and biases. Entries on the diagonal are linear."""
    rows, columns, biases = entries
    with np.errstate(over="ignore"):
        if not np.isfinite(np.abs(biases).sum() + offset):
            raise text.error(text.lines[-1][0], "the entries add up to more than a float can hold")
    diagonal = rows == columns
    linear = np.bincount(rows[diagonal], biases[diagonal], len(labels)).astype(np.float64)
    high, low = np.maximum(rows, columns)[~diagonal], np.minimum(rows, columns)[~diagonal]
    order = np.lexsort((low, high))  # dimod adds sorted entries fastest
    quadratic = high[order], low[order], biases[~diagonal][order]
    return dimod.BQM.from_numpy_vectors(linear, quadratic, offset, vartype, variable_order=labels)


def check_memory(text: Text, line: int, couplings: int) -> None:
    if problem := machine.shortfall(couplings * machine.BYTES_PER_COUPLING):
        raise text.error(line, f"the QUBO has {couplings:,} couplings, so it {problem}")
