"""Takes a TSP in any accepted form. Released pickles look for `Instance` here."""

import numbers
import os
import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any

import numpy as np

from .._call import machine
from .._call.checks import flag
from .._models.cities import Ends, Instance
from .._models.metrics import warn_of_misfit
from .._models.tables import completed, in_row_order, padded
from ._read import read

Weight = Hashable | Callable[[Any, Any, dict[str, Any]], Any]  # as in networkx


def as_instance(graph: Any, weight: Weight = "weight") -> Instance:
    """Convert and check any accepted form of a TSP."""
    if isinstance(graph, str | os.PathLike):
        instance = read(graph)
    elif hasattr(graph, "get_weight") and hasattr(graph, "get_nodes"):
        instance = _from_tsplib95(graph)
    elif hasattr(graph, "is_directed"):
        instance = _from_networkx(graph, weight)
    elif isinstance(graph, Mapping):
        instance = _from_mapping(graph)
    elif hasattr(graph, "columns"):
        instance = _from_table(graph)
    else:
        instance = graph if isinstance(graph, Instance) else _from_matrix(graph)
    if not instance.cities:
        raise ValueError("the graph has no cities")
    if len(wrong := np.argwhere(~(instance.distances > -np.inf))):
        i, j = wrong[0]
        leg = f"{instance.cities[i]!r} to {instance.cities[j]!r}"
        raise ValueError(f"the distance from {leg} is {instance.distances[i, j]}")
    return instance


def read_ends(instance: Instance, start: Hashable | None, end: Hashable | None, cycle: Any) -> Ends:
    """An `end` opens the tour, unless it is the `start` again."""
    for name, city in (("start", start), ("end", end)):
        if city is not None and city not in instance.cities:
            raise ValueError(f"{name} is {city!r}, which is not one of the cities")
    first, last = (None if city is None else instance.cities.index(city) for city in (start, end))
    cycle = flag("cycle", cycle)
    if last is None:
        return Ends(first, None, cycle)
    if last == first and not cycle and len(instance.cities) > 1:
        raise ValueError(f"an open path cannot both start and end at {end!r}")
    return Ends(first, None, cycle) if last == first else Ends(first, last, False)


def _blank(size: int) -> np.ndarray:
    if problem := machine.shortfall(24 * size**2):
        raise ValueError(f"the distance matrix of {size:,} cities {problem}")
    return np.full((size, size), np.inf)


def _numbers(matrix: Any) -> np.ndarray:
    try:
        if isinstance(matrix, np.ma.MaskedArray):
            return np.ma.filled(matrix.astype(np.float64), np.nan)
        triangle = padded(matrix) if isinstance(matrix, list | tuple) else None
        values = np.array(matrix, np.float64) if triangle is None else triangle
    except (TypeError, ValueError):
        raise TypeError(
            "expected a networkx graph, a square matrix of numbers, a tsp.read instance or a "
            f"tsplib95 problem, not this {type(matrix).__name__}"
        ) from None
    return values


def _square(matrix: Any) -> np.ndarray:
    values = _numbers(matrix)
    if values.ndim != 2 or values.shape[0] != values.shape[1]:
        raise ValueError(f"a distance matrix must be square, not of shape {values.shape}")
    return values


def _from_matrix(matrix: Any) -> Instance:
    distances = completed(_square(matrix))
    return Instance(list(range(len(distances))), distances)


def _from_table(table: Any) -> Instance:
    """Read a data frame by its labels. A side that merely counts from 0 takes the other's."""
    cells, columns = np.asarray(table), list(table.columns)
    rows = list(getattr(table, "index", range(len(cells))))
    sides = list(table[columns[0]]) if len(columns) == len(rows) + 1 else []
    if sides and set(map(str, sides)) == set(map(str, columns[1:])):  # labels in a first column
        rows, columns, cells = sides, columns[1:], cells[:, 1:]
    values, counting = _square(cells), list(range(len(rows)))
    if set(map(str, rows)) != set(map(str, columns)) and counting in (rows, columns):
        rows = columns = columns if rows == counting else rows
    distances = in_row_order(rows, columns, values)
    # A half-filled table may be a triangle only in the order of its columns.
    order = np.argsort(in_row_order(rows, columns, np.array([counting]))[0])
    by_columns = completed(distances[np.ix_(order, order)])
    distances[np.ix_(order, order)] = by_columns
    return Instance(rows, completed(distances))


def _from_mapping(table: Mapping[Any, Any]) -> Instance:
    """Read `table[origin][destination]`. A leg that is given one way only holds both ways."""
    if not all(isinstance(row, Mapping) for row in table.values()):
        raise TypeError("a table of distances must map each city to a mapping of its distances")
    cities = list(dict.fromkeys([*table, *(city for row in table.values() for city in row)]))
    values = _numbers([[table.get(u, {}).get(v, np.inf) for v in cities] for u in cities])
    values = values.reshape(len(cities), len(cities))
    np.fill_diagonal(values, 0.0)
    if np.isinf(values + values.T).sum() == values.size - len(cities):
        values = np.minimum(values, values.T)
    return Instance(cities, completed(values))


def _weighted_edges(graph: Any, weight: Weight) -> Iterator[tuple[Hashable, Hashable, Any]]:
    ignored: set[Hashable] = set()
    for u, v, data in graph.edges(data=True):
        if u == v:
            continue
        if callable(weight):
            length = weight(u, v, data)
            yield u, v, np.inf if length is None else length
            continue
        if weight is not None and weight not in data:
            ignored.update(key for key, value in data.items() if isinstance(value, numbers.Real))
        yield u, v, data.get(weight, 1)
    if ignored:
        names = ", ".join(sorted(map(repr, ignored)))
        warnings.warn(
            f"edges without {weight!r} count as 1, though they carry {names}; "
            "name the length with weight=, or pass weight=None to count legs",
            stacklevel=5,
        )


def _from_networkx(graph: Any, weight: Weight) -> Instance:
    cities = list(graph.nodes)
    index = {city: i for i, city in enumerate(cities)}
    edges = list(_weighted_edges(graph, weight))
    weights = np.empty(len(edges))
    for k, (u, v, length) in enumerate(edges):
        try:
            weights[k] = float(length)
        except (TypeError, ValueError):
            raise ValueError(f"the weight of edge {(u, v)!r} is {length!r}, not a number") from None
    rows, columns = (np.array([index[edge[end]] for edge in edges], int) for end in (0, 1))
    distances = _blank(len(cities))
    with np.errstate(invalid="ignore"):  # a NaN is reported later, with its edge
        np.minimum.at(distances, (rows, columns), weights)  # the shortest of parallel edges
    if not graph.is_directed():
        distances = np.minimum(distances, distances.T)
    np.fill_diagonal(distances, 0.0)
    return Instance(cities, distances, _points([graph.nodes[city].get("pos") for city in cities]))


def _from_tsplib95(problem: Any) -> Instance:
    kind = (problem.type or "TSP").split()[0].upper()
    if kind not in ("TSP", "ATSP") or problem.fixed_edges:
        cause = "has fixed edges" if problem.fixed_edges else f"is of type {kind}"
        raise ValueError(f"the tsplib95 problem {cause}; only plain TSP and ATSP are supported")
    cities = list(problem.get_nodes())
    if len(cities) != problem.dimension:
        raise ValueError(f"the problem has {len(cities)} of {problem.dimension} cities; truncated?")
    distances = _blank(len(cities))
    try:
        for u, v in problem.get_edges():
            distances[u - cities[0], v - cities[0]] = problem.get_weight(u, v)
    except IndexError:
        raise ValueError("the tsplib95 problem lacks some cities or weights; truncated?") from None
    if kind == "TSP":
        distances = completed(distances)
        distances = np.minimum(distances, distances.T)
    np.fill_diagonal(distances, 0.0)
    points = _points([(problem.node_coords or problem.display_data).get(city) for city in cities])
    if problem.node_coords and points is not None:
        warn_of_misfit(problem.edge_weight_type, points)
    return Instance(
        cities, distances, points, problem.name or "", problem.edge_weight_type == "GEO"
    )


def _points(points: list[Any]) -> np.ndarray | None:
    try:
        array = np.array(points, np.float64)
    except (TypeError, ValueError):
        return None
    return array if array.ndim == 2 and array.shape[1] >= 2 else None
