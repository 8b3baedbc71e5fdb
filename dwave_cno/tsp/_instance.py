"""Takes a TSP in any accepted form. Released pickles look for `Instance` here."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from .._core import machine
from .._models.cities import Instance


def as_instance(graph: Any) -> Instance:
    """Convert and check any accepted form of a TSP."""
    if hasattr(graph, "get_weight") and hasattr(graph, "get_nodes"):
        instance = _from_tsplib95(graph)
    elif hasattr(graph, "is_directed"):
        instance = _from_networkx(graph)
    else:
        instance = graph if isinstance(graph, Instance) else _from_matrix(graph)
    if not instance.cities:
        raise ValueError("the graph has no cities")
    for i, j in np.argwhere(~(instance.distances > -np.inf))[:1]:
        leg = f"{instance.cities[i]!r} to {instance.cities[j]!r}"
        raise ValueError(f"the distance from {leg} is {instance.distances[i, j]}")
    return instance


def index_of_start(instance: Instance, start: Hashable | None) -> int | None:
    if start is not None and start not in instance.cities:
        raise ValueError(f"start is {start!r}, which is not one of the cities")
    return None if start is None else instance.cities.index(start)


def _blank(size: int) -> np.ndarray:
    if problem := machine.shortfall(24 * size**2):
        raise ValueError(f"the distance matrix of {size:,} cities {problem}")
    return np.full((size, size), np.inf)


def _from_matrix(matrix: Any) -> Instance:
    try:
        distances = np.array(matrix, np.float64)
    except (TypeError, ValueError):
        raise TypeError(
            "expected a networkx graph, a square matrix of numbers, a tsp.read instance or a "
            f"tsplib95 problem, not this {type(matrix).__name__}"
        ) from None
    if distances.ndim != 2 or distances.shape[0] != distances.shape[1]:
        raise ValueError(f"a distance matrix must be square, not of shape {distances.shape}")
    np.fill_diagonal(distances, 0.0)
    return Instance(list(range(len(distances))), distances)


def _from_networkx(graph: Any) -> Instance:
    cities = list(graph.nodes)
    index = {city: i for i, city in enumerate(cities)}
    edges = [edge for edge in graph.edges(data="weight", default=1) if edge[0] != edge[1]]
    weights = np.empty(len(edges))
    for k, (u, v, weight) in enumerate(edges):
        try:
            weights[k] = float(weight)
        except (TypeError, ValueError):
            raise ValueError(f"the weight of edge {(u, v)!r} is {weight!r}, not a number") from None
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
        distances = np.minimum(distances, distances.T)
    np.fill_diagonal(distances, 0.0)
    points = _points([(problem.node_coords or problem.display_data).get(city) for city in cities])
    return Instance(
        cities, distances, points, problem.name or "", problem.edge_weight_type == "GEO"
    )


def _points(points: list[Any]) -> np.ndarray | None:
    try:
        array = np.array(points, np.float64)
    except (TypeError, ValueError):
        return None
    return array if array.ndim == 2 and array.shape[1] >= 2 else None
