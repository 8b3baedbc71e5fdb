"""QAPLIB's quadratic assignment problems."""

from typing import Any

import numpy as np

from .._models.assignment_qubo import assignment_bqm
from .content import Problem, Sample
from .entries import body, check_memory
from .source import Source
from .text import words

_MOST_FACILITIES = 256


def read_qaplib(source: Source) -> Problem:
    text = source.text
    lines = body(text.each("#"), 2 * _MOST_FACILITIES**2 + 3)
    if not lines:
        raise text.error(text.last_line, "the file holds no numbers")
    line, header = lines[0][0], words(lines[0][1], 3)
    size = text.count(line, header[0], "the size", 1, _MOST_FACILITIES)
    entries = 2 * size**2
    found = 0
    for _, content in lines:
        found += len(words(content, entries + 10)) if found < entries + 20 else 0
    # Many files give the optimum, and some a bound too, after the size.
    extras = 2 if len(header) == 2 else 3 if len(header) == 3 == found - entries else 1
    if len(header) == 1 < size and found == entries + 2 and len(words(lines[1][1])) == 1:
        extras += len(words(lines[2][1])) > 1  # the optimum on a line of its own
    text.check_count(found - extras, entries, "matrix entries", line)
    values = text.numbers(lines)[extras:]
    if np.abs(values).max() > 1e100:
        raise text.error(line, "a matrix entry is beyond 1e100")
    flows, distances = values.reshape(2, size, size)
    pairs = int(np.count_nonzero(np.tril(np.abs(flows) + np.abs(flows.T), -1)))
    check_memory(text, line, (pairs + size) * size**2)

    def explain(sample: Sample) -> dict[str, Any]:
        active = np.array([[sample[i + 1, k + 1] for k in range(size)] for i in range(size)])
        if (active.sum(axis=0) != 1).any() or (active.sum(axis=1) != 1).any():
            raise ValueError("the best sample is not an assignment")
        return {"assignment": (active.argmax(axis=1) + 1).tolist()}

    return Problem(assignment_bqm(flows, distances), "cost", 1, explain, has_sense=True)
