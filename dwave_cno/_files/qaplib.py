"""QAPLIB's quadratic assignment problems."""

from typing import Any

import numpy as np

from .._models.assignment import assignment_bqm
from .entries import check_memory
from .problem import Problem, Sample
from .text import Text

_MOST_FACILITIES = 256


def read_qaplib(text: Text) -> Problem:
    line, first = text.lines[0]
    size = text.count(line, first.split()[0], "the size", 1, _MOST_FACILITIES)
    values = text.numbers(text.lines)[1:]
    text.check_count(len(values), 2 * size**2, "matrix entries", line)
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

    return Problem(assignment_bqm(flows, distances), "cost", 1, explain)
