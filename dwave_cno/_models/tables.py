"""Square tables as people keep them: labelled in any order, and often only half filled."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._call.checks import excerpt


def in_row_order(rows: list[Any], columns: list[Any], values: np.ndarray) -> np.ndarray:
    """Return the table with its columns in the order of its rows."""
    for side in (rows, columns):
        for label, count in Counter(side).most_common(1):
            if count > 1:
                raise ValueError(f"the table has the label {excerpt(str(label))} twice")
    if set(rows) != set(columns):  # a CSV reader makes numbers of the rows' labels only
        rows, columns = ([str(label).strip() for label in side] for side in (rows, columns))
    place = {label: k for k, label in enumerate(columns)}
    for label in rows:
        if label not in place:
            raise ValueError(f"the table has a row {excerpt(str(label))}, but no such column")
    return values[:, [place[label] for label in rows]]


def completed(distances: np.ndarray) -> np.ndarray:
    """Zero the diagonal in place. If one triangle is blank or all zeros, mirror the other."""
    np.fill_diagonal(distances, 0.0)
    filled = (distances != 0) & ~np.isnan(distances)
    upper, lower = np.triu(filled).any(), np.tril(filled).any()
    if upper != lower:
        half = np.triu(distances) if upper else np.tril(distances)
        return half + half.T
    return distances


def padded(rows: Sequence[Sequence[float]]) -> np.ndarray | None:
    """Return a triangle that was written as ever longer or shorter rows, as a square."""
    lengths = [len(row) for row in rows]
    lower = len(rows) > 1 and lengths[0] < lengths[-1]
    steps = lengths if lower else lengths[::-1]
    if len(rows) < 2 or steps[0] > 1 or steps != list(range(steps[0], steps[0] + len(rows))):
        return None
    square = np.full((len(rows), len(rows)), np.nan)
    for k, row in enumerate(rows):
        square[k, slice(len(row)) if lower else slice(len(rows) - len(row), None)] = row
    return square
