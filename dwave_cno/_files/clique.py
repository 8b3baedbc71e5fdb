"""DIMACS graphs."""

from typing import Any

import numpy as np

from .entries import check_memory, entries_bqm, header_words, without_comments
from .problem import Problem, Sample
from .text import MOST_COUPLINGS, Text, excerpt

_MOST_CLIQUE_NODES = 20_000


def read_clique(text: Text) -> Problem:
    (line, first), *lines = without_comments(text, "c#")
    words = header_words(text, line, first, "p edge nodes edges")
    if words[0].lower() != "p" or words[1].lower() not in ("edge", "edges", "col", "clq"):
        raise text.error(line, f"expected a 'p edge' line, found {excerpt(first)}")
    size = text.count(line, words[2], "the number of nodes", 0, _MOST_CLIQUE_NODES)
    promised = text.count(line, words[3], "the number of edges", 0, MOST_COUPLINGS)
    for other, content in lines:
        if content.split()[0].lower() != "e":
            raise text.error(other, f"expected 'e node node', found {excerpt(content)}")
    lines = [(other, content[1:]) for other, content in lines]
    rows, columns = text.indices(lines, text.table(lines, 2), 1, size).T
    joined = np.eye(size, dtype=bool)
    joined[rows, columns] = joined[columns, rows] = True
    distinct = (int(joined.sum()) - size) // 2
    # Files that list each edge twice count either lines or edges.
    if not (promised == distinct and len(lines) == 2 * distinct):
        text.check_count(len(lines), promised, "edges", line)
    check_memory(text, line, size * (size - 1) // 2 - distinct)
    rows, columns = np.nonzero(np.tril(~joined) | np.eye(size, dtype=bool))
    entries = rows, columns, np.where(rows == columns, -1.0, 2.0)

    def explain(sample: Sample) -> dict[str, Any]:
        chosen = np.flatnonzero([sample[node + 1] for node in range(size)])
        if not joined[np.ix_(chosen, chosen)].all():
            raise ValueError("the best sample is not a clique")
        return {"clique": (chosen + 1).tolist()}

    return Problem(
        entries_bqm(text, range(1, size + 1), entries, "BINARY"), "clique_size", -1, explain
    )
