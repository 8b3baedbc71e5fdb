"""DIMACS graphs, for their largest clique or their largest independent set."""

from typing import Any

import numpy as np

from .._call.checks import excerpt
from .content import Problem, Sample
from .entries import body, check_memory, count_variables, entries_bqm, split_header
from .source import Source
from .text import MOST_COUPLINGS, MOST_VARIABLES, Text, words

_MOST_CLIQUE_NODES = 20_000


def read_clique(source: Source) -> Problem:
    line, size, rows, columns = _graph(source.text, _MOST_CLIQUE_NODES)
    check_memory(source.text, line, size * (size - 1) // 2 - len(rows))
    apart = np.tri(size, k=-1, dtype=bool)
    apart[rows, columns] = False
    rows, columns = np.nonzero(apart)
    return _largest_set(source, size, rows, columns, name="clique")


def read_independent_set(source: Source) -> Problem:
    _, size, rows, columns = _graph(source.text, MOST_VARIABLES)
    return _largest_set(source, size, rows, columns, name="independent_set")


def _graph(text: Text, most_nodes: int) -> tuple[int, int, np.ndarray, np.ndarray]:
    """Return the header's line, the number of nodes, and each edge once from its later node."""
    line, header, rest = split_header(text, "c#", "p edge nodes edges")
    if header[1].lower() not in ("edge", "edges", "col", "clq"):
        raise text.error(line, f"expected a 'p edge' line, found one for {excerpt(header[1])}")
    text.count(line, header[2], "the number of nodes", 0, most_nodes)
    size = count_variables(text, line, header[2])
    promised = text.count(line, header[3], "the number of edges", 0, MOST_COUPLINGS)
    lines = body(rest, 2 * promised)
    for other, content in lines:
        if words(content, 1)[:1] not in (["e"], ["E"]):
            raise text.error(other, f"expected 'e node node', found {excerpt(content)}")
    lines = [(other, content.lstrip('"')[1:]) for other, content in lines]
    ends = np.sort(text.indices(lines, text.table(lines, 2), 1, size))
    keys = np.unique(ends[ends[:, 0] != ends[:, 1]] @ (1, size))
    # Files that list each edge twice count either lines or edges.
    if not (promised == len(keys) and len(lines) == 2 * promised):
        text.check_count(len(lines), promised, "edges", line)
    return line, size, *np.divmod(keys, max(size, 1))


def _largest_set(
    source: Source, size: int, rows: np.ndarray, columns: np.ndarray, name: str
) -> Problem:
    """Choose as many nodes as possible, but never both of a listed pair."""

    def explain(sample: Sample) -> dict[str, Any]:
        chosen = np.array([sample[node + 1] for node in range(size)], bool)
        if (chosen[rows] & chosen[columns]).any():
            raise ValueError(f"the best sample is no {name.replace('_', ' ')}")
        return {name: (np.flatnonzero(chosen) + 1).tolist()}

    nodes = np.arange(size)
    biases = np.repeat([-1.0, 2.0], [size, len(rows)])
    entries = np.append(nodes, rows), np.append(nodes, columns), biases
    bqm = entries_bqm(source.path, range(1, size + 1), entries, "BINARY")
    return Problem(bqm, f"{name}_size", -1, explain)
