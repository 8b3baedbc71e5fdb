"""Reads TSPLIB problems, and writes TSPLIB tours."""

import math
import re
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from .._call import machine
from .._call.checks import excerpt
from .._models.cities import MOST_CITIES, Instance
from .._models.metrics import METRICS, distance_matrix, warn_of_misfit
from .._models.tables import completed
from .source import Source, plain_name
from .text import Text, is_prose, words

_LARGEST_NUMBER = 1e15  # beyond this, doubles no longer hold every whole distance

_KEYWORD = re.compile(r"([A-Za-z][A-Za-z0-9_]*)\s*:?\s*(.*)", re.DOTALL)
_FIELDS = (
    "NAME",
    "TYPE",
    "COMMENT",
    "DIMENSION",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
)
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "TOUR_SECTION")
_OTHER_PROBLEMS = (
    "FIXED_EDGES_SECTION",
    "FIXED_EDGES",
    "EDGE_DATA_SECTION",
    "EDGE_DATA_FORMAT",
    "DEMAND_SECTION",
    "DEPOT_SECTION",
    "CAPACITY",
)
# Whether the numbers fill the upper triangle row by row, and whether they include the diagonal.
# A triangle by columns is the opposite triangle by rows.
_TRIANGLES = {
    f"{side}{'_DIAG' * diagonal}_{way}": ((side == "UPPER") == (way == "ROW"), diagonal)
    for side in ("UPPER", "LOWER")
    for diagonal in (False, True)
    for way in ("ROW", "COL")
}


@dataclass
class _Entry:
    line: int
    value: str
    data: list[tuple[int, str]] = field(default_factory=list)


def read_tsplib(source: Source) -> Instance:
    text = source.text
    entries = _entries(text)
    dimension = _required(text, entries, "DIMENSION")
    size = text.count(dimension.line, dimension.value, "DIMENSION", 1, MOST_CITIES)
    if problem := machine.shortfall(24 * size**2):
        raise text.error(dimension.line, f"the distance matrix of {size:,} cities {problem}")
    weight_type = _required(text, entries, "EDGE_WEIGHT_TYPE").value.upper()
    if weight_type == "EXPLICIT":
        distances = _explicit(text, entries, size)
        drawn = entries.get("DISPLAY_DATA_SECTION") or entries.get("NODE_COORD_SECTION")
        axes = 3 if drawn and drawn.data and len(words(drawn.data[0][1], 4)) == 4 else 2
        coordinates = _coordinates(text, drawn, size, axes) if drawn else None
    else:
        if extra := entries.get("EDGE_WEIGHT_SECTION"):
            raise text.error(extra.line, f"explicit weights contradict the type {weight_type}")
        section = _required(text, entries, "NODE_COORD_SECTION")
        coordinates = _coordinates(text, section, size, METRICS[weight_type][0])
        warn_of_misfit(weight_type, coordinates)
        distances = distance_matrix(weight_type, coordinates)
    np.fill_diagonal(distances, 0.0)
    if weight_type != "EXPLICIT" or (distances == np.floor(distances)).all():
        distances = distances.astype(np.int64)
    name = entries["NAME"].value if "NAME" in entries else plain_name(text.path).stem
    return Instance(list(range(1, size + 1)), distances, coordinates, name, weight_type == "GEO")


def format_tour(name: str, cities: list[Hashable], length: float) -> str:
    name = " ".join(name.split())
    header = [f"NAME : {name}.tour", f"COMMENT : Length {length}", "TYPE : TOUR"]
    body = [f"DIMENSION : {len(cities)}", "TOUR_SECTION", *map(str, cities), "-1", "EOF"]
    return "\n".join(header + body) + "\n"


def _entries(text: Text) -> dict[str, _Entry]:
    """Split the file into its keywords, each with the lines of data that follow it."""
    entries: dict[str, _Entry] = {}
    section, most_lines = None, math.inf
    lines = text.each("#")
    for line, content in lines:
        match = _KEYWORD.fullmatch(content)
        if _is_remark(content) and (section or not entries):
            continue  # the counts show whether it stood for data
        if not match:
            if section is None:
                raise text.error(line, f"expected a TSPLIB keyword, found {excerpt(content)}")
            section.data.append((line, content))
            if len(section.data) > most_lines:
                raise text.error(line, "the section holds far more than DIMENSION calls for")
            continue
        keyword, value = match[1].upper(), match[2].strip(",; \t")
        if keyword == "EOF":
            for later, rest in lines:
                if rest.upper().strip(",;") != "EOF" and not _is_remark(rest):
                    raise text.error(later, f"found {excerpt(rest)} after EOF")
            break
        if keyword in entries and keyword != "COMMENT":
            raise text.error(line, f"{keyword} was already given on line {entries[keyword].line}")
        if cause := _objection(keyword, value.upper()):
            raise text.error(line, cause)
        entries[keyword] = _Entry(line, value)
        if keyword == "DIMENSION":
            most_lines = 100 + text.count(line, value, keyword, 1, MOST_CITIES) ** 2
        section = entries[keyword] if keyword in _SECTIONS else None
        if section and value:
            section.data.append((line, value))
    return entries


def _is_remark(content: str) -> bool:
    first = re.split(r"[\s:,;]", content, maxsplit=1)[0].upper()
    keyword = first in (*_FIELDS, *_SECTIONS, *_OTHER_PROBLEMS, "EOF") or "_" in first
    return not keyword and is_prose(content)


def _objection(keyword: str, value: str) -> str | None:
    if keyword in _OTHER_PROBLEMS:
        return f"{keyword} is not supported, and ignoring it would change the problem"
    if keyword not in _FIELDS and keyword not in _SECTIONS:
        return f"unknown keyword {excerpt(keyword)}"
    known = {
        "TYPE": ["TSP", "ATSP"],
        "EDGE_WEIGHT_TYPE": ["EXPLICIT", *METRICS],
        "EDGE_WEIGHT_FORMAT": ["FUNCTION", "FULL_MATRIX", *_TRIANGLES],
    }.get(keyword)
    if keyword == "TYPE":
        value = "".join(value.split()[:1])  # an author's name may follow
    if known and value not in known:
        return f"{keyword} {excerpt(value)} is not supported; use one of {', '.join(known)}"
    return None


def _required(text: Text, entries: dict[str, _Entry], keyword: str) -> _Entry:
    if keyword not in entries:
        raise text.error(text.last_line, f"the file ends without {keyword}; is it truncated?")
    return entries[keyword]


def _check_amount(text: Text, section: _Entry, found: int, expected: int, what: str) -> None:
    if found != expected:
        hint = "; is the file truncated?" if found < expected else ""
        cause = f"the section has {found:,} {what}, but DIMENSION calls for {expected:,}{hint}"
        raise text.error(section.data[-1][0] if section.data else section.line, cause)


def _coordinates(text: Text, section: _Entry, size: int, axes: int) -> np.ndarray:
    table = text.table(section.data, 1 + axes)
    _check_amount(text, section, len(table), size, "cities")
    cities = text.indices(section.data, table[:, :1], 1, size)[:, 0]
    if len(wrong := np.setdiff1d(np.arange(size), np.unique(cities, return_index=True)[1])):
        row = wrong[0]
        raise text.error(section.data[row][0], f"city {cities[row] + 1} is listed twice")
    if len(wrong := np.flatnonzero(np.abs(table).max(axis=1) > _LARGEST_NUMBER)):
        row = wrong[0]
        raise text.error(section.data[row][0], f"a coordinate is beyond {_LARGEST_NUMBER:g}")
    return table[np.argsort(cities), 1:]


def _explicit(text: Text, entries: dict[str, _Entry], size: int) -> np.ndarray:
    layout = _required(text, entries, "EDGE_WEIGHT_FORMAT")
    section = _required(text, entries, "EDGE_WEIGHT_SECTION")
    values = text.numbers(section.data)
    declared = entries["TYPE"].value.split()[0].upper() if "TYPE" in entries else None
    if layout.value.upper() == "FULL_MATRIX":
        _check_amount(text, section, len(values), size**2, "weights")
        distances = values.reshape(size, size)
        distances = distances if declared == "ATSP" else completed(distances)
        for i, j in np.argwhere(distances != distances.T)[: declared == "TSP"]:
            cause = f"TYPE is TSP, but the two weights between {i + 1} and {j + 1} differ; use ATSP"
            raise text.error(section.line, cause)
    elif layout.value.upper() in _TRIANGLES:
        upper, diagonal = _TRIANGLES[layout.value.upper()]
        _check_amount(text, section, len(values), size * (size + 2 * diagonal - 1) // 2, "weights")
        filled = np.tri(size, k=diagonal - 1, dtype=bool)
        distances = np.zeros((size, size))
        distances[filled.T if upper else filled] = values
        np.fill_diagonal(distances, 0.0)
        distances += distances.T
    else:
        raise text.error(layout.line, "EXPLICIT weights need a matrix format, not FUNCTION")
    np.fill_diagonal(distances, 0.0)
    if np.abs(distances).max() > _LARGEST_NUMBER:
        raise text.error(section.line, f"a weight is beyond {_LARGEST_NUMBER:g}")
    return distances
