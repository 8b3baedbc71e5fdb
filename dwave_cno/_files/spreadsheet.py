"""Tables in CSV or TSV: a QUBO matrix, the distances between cities, or their coordinates."""

import re
from typing import Any

import numpy as np

from .._call import machine
from .._call.checks import excerpt
from .._models.cities import Instance
from .._models.metrics import great_circles, straight_lines
from .._models.tables import completed
from .cells import MISSING, Sheet, as_labels
from .content import Problem
from .entries import matrix_problem
from .source import Source, plain_name

_AXES = {
    "latitude": ("lat", "latitude"),
    "longitude": ("lon", "long", "lng", "longitude"),
    **{axis: (axis, f"{axis}coord", f"{axis}coordinate") for axis in "xyz"},
}
_NAME_HEADINGS = ("name", "city", "town", "place", "label")
# The headings of a list of entries, which a matrix of three variables could be taken for.
_PAIRS = ("i j", "u v", "row col", "row column", "source target", "from to", "node1 node2")
_BIASES = ("bias", "weight", "value", "val", "coefficient", "coeff", "coef", "cost", "data", "qij")
_SUMMARIES = ("total", "totals", "grand total", "sum", "average", "mean")


def read_sheet(source: Source) -> Problem | Instance:
    """Tell a QUBO matrix from a table of cities."""
    sheet = Sheet(source.text)
    if _coordinate_columns(sheet, sure=True):
        return _cities(source, sheet)
    headings = _headings(sheet)
    listed = len(headings) == 3 and (" ".join(headings[:2]) in _PAIRS or headings[2] in _BIASES)
    if listed and all(len(row) == 3 and sheet.is_number(row[2]) for row in sheet.cells):
        cause = "these rows look like 'i j bias'; pass format='coo', or else format='matrix'"
        raise source.text.error(sheet.lines[0], cause)
    labels, matrix = sheet.square()
    legs = completed(matrix.copy()) + np.eye(len(matrix))
    # As a QUBO, such a matrix has nothing to decide: every variable is best left at 0.
    distances = len(matrix) > 2 and (legs > 0).all() and not np.nan_to_num(matrix.diagonal()).any()
    if not distances or source.vartype:
        return _qubo(source, sheet, labels, matrix)
    if labels and isinstance(labels[0], str):
        return _cities(source, sheet)
    cause = "this table could hold distances or a QUBO; pass format='cities' or format='matrix'"
    raise source.text.error(sheet.lines[0], cause)


def read_matrix(source: Source) -> Problem:
    sheet = Sheet(source.text)
    return _qubo(source, sheet, *sheet.square())


def read_cities(source: Source) -> Instance:
    return _cities(source, Sheet(source.text))


def _qubo(source: Source, sheet: Sheet, labels: list[Any] | None, matrix: np.ndarray) -> Problem:
    # An empty cell is 0, but a written NaN is a lost number, unless it blanks out a triangle.
    blank, below = np.isnan(matrix), np.tri(len(matrix), k=-1, dtype=bool)
    if blank.any() and not any(
        blank[part].all() and not blank[part.T].any() for part in (below, below.T)
    ):
        for line, row in zip(sheet.lines[-len(matrix) :], sheet.cells[-len(matrix) :], strict=True):
            for cell in row:
                if cell.lower() in MISSING and cell not in (labels or ()):
                    raise sheet.text.error(line, f"{excerpt(cell)} is no bias; write 0 for none")
    if np.isinf(matrix).any():
        raise ValueError(f"{source.path}: a QUBO matrix cannot hold an infinite entry")
    return matrix_problem(source, labels or range(len(matrix)), np.nan_to_num(matrix))


def _cities(source: Source, sheet: Sheet) -> Instance:
    name = plain_name(source.path).stem
    if problem := machine.shortfall(40 * len(sheet.cells) ** 2):
        raise sheet.text.error(1, f"the distance matrix of {len(sheet.cells):,} cities {problem}")
    if axes := _coordinate_columns(sheet, sure=False):
        return _from_coordinates(sheet, axes, name)
    labels, matrix = sheet.square()
    cities, distances = labels or list(range(len(matrix))), completed(matrix)
    if len(wrong := np.argwhere(np.isnan(distances))):
        i, j = wrong[0]
        leg = f"{excerpt(str(cities[i]))} to {excerpt(str(cities[j]))}"
        cause = f"the distance from {leg} is blank; write inf if there is no such road"
        raise sheet.text.error(sheet.lines[i - len(matrix)], cause)
    return Instance(cities, distances, None, name)


def _headings(sheet: Sheet) -> list[str]:
    """Return the headings in lower case, without spaces, marks or a unit in brackets."""
    return [re.sub(r"[(\[].*|[\W_]", "", cell.lower()) for cell in sheet.heading or ()]


def _coordinate_columns(sheet: Sheet, sure: bool) -> dict[str, int]:
    """Return each axis's column, if the table lists points. `sure` rules out a list of entries."""
    headings, cells = _headings(sheet), sheet.cells
    found = {a: k for k, cell in enumerate(headings) for a, names in _AXES.items() if cell in names}
    sides, width = [row[0] for row in cells], max(map(len, cells))
    named = not any(map(sheet.is_number, sides)) and all(sides)
    if {"latitude", "longitude"} <= set(found):
        return {axis: found[axis] for axis in ("latitude", "longitude")}
    # A matrix may have variables called x and y.
    tops = set(sheet.heading or ())
    same_labels = set(sides) <= tops or (named and len(tops & set(sides)) > 1 and not found)
    if same_labels or (len(cells) == width and not named and (sure or not found)):
        return {}
    if {"x", "y"} <= set(found):
        return {axis: found[axis] for axis in "xyz" if axis in found}
    labelled = named or (
        width == 3 and sides in ([str(k + n) for k in range(len(sides))] for n in (0, 1))
    )
    regular = all(len(row) == width for row in cells) and len(cells) != width - labelled
    if regular and width - labelled == 2 and (named or not sure):
        return {"x": int(labelled), "y": labelled + 1}
    return {}


def _from_coordinates(sheet: Sheet, axes: dict[str, int], name: str) -> Instance:
    text, headings = sheet.text, _headings(sheet)
    width = max(len(headings), *map(len, sheet.cells[:1]))
    for line, row in zip(sheet.lines, sheet.cells, strict=True):
        if not max(axes.values()) < len(row) <= width:
            raise text.error(line, f"expected {width} cells, found {len(row)}")
    rows = list(zip(sheet.lines, sheet.cells, strict=True))
    points = np.array([[sheet.number(line, row[k]) for k in axes.values()] for line, row in rows])
    geographic = "latitude" in axes
    if len(wrong := np.argwhere(~(np.abs(points) <= ((90, 360) if geographic else 1e15)))):
        k, axis = wrong[0]
        raise text.error(sheet.lines[k], f"the {list(axes)[axis]} is blank or out of range")

    others = [k for k in range(min(map(len, sheet.cells))) if k not in axes.values()]
    others.sort(
        key=lambda k: (
            headings[k : k + 1] not in [[h] for h in _NAME_HEADINGS],
            sheet.is_number(sheet.cells[0][k]),
        )
    )
    cities = as_labels([row[others[0]] for row in sheet.cells]) if others else None
    seen: set[Any] = set()
    for line, city in zip(sheet.lines, cities or (), strict=False):
        if city in seen:
            raise text.error(line, f"the city {excerpt(str(city))} is listed twice")
        if str(city).lower().rstrip(":") in _SUMMARIES and line == sheet.lines[-1]:
            raise text.error(
                line, f"{excerpt(str(city))} looks like a summary, not a city; remove it"
            )
        seen.add(city)
    distances = great_circles(points) if geographic else straight_lines(points)
    return Instance(cities or list(range(len(points))), distances, points, name, geographic)
