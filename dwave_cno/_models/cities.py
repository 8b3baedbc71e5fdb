"""A TSP as a list of cities and a distance matrix."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    import networkx as nx


MOST_CITIES = 30_000


@dataclass(frozen=True, eq=False)
class Instance:
    """A travelling salesman problem.

    Attributes:
        cities: The cities' labels. TSPLIB numbers them from 1.
        distances: `distances[i, j]` leads from `cities[i]` to `cities[j]`. The diagonal is 0, and
            a missing edge is infinite.
        coordinates: A row for each city, or None.
        name: The file's NAME, or else empty.
        geographic: Whether the coordinates are latitude and longitude.
    """

    cities: list[Hashable]
    distances: np.ndarray
    coordinates: np.ndarray | None = None
    name: str = ""
    geographic: bool = False

    def to_networkx(self) -> "nx.Graph":
        """Return a graph with `weight` on its edges and any `pos` on its nodes.

        It is a `DiGraph` if the distances are asymmetric.
        """
        import networkx as nx

        directed = not np.array_equal(self.distances, self.distances.T)
        graph = nx.DiGraph(name=self.name) if directed else nx.Graph(name=self.name)
        graph.add_nodes_from(self.cities)
        if self.coordinates is not None:
            points = map(tuple, self.coordinates.tolist())
            nx.set_node_attributes(graph, dict(zip(self.cities, points, strict=True)), "pos")
        present = np.isfinite(self.distances) & ~np.eye(len(self.cities), dtype=bool)
        rows, columns = np.nonzero(present if directed else np.triu(present))
        legs = zip(rows, columns, self.distances[rows, columns].tolist(), strict=True)
        graph.add_weighted_edges_from((self.cities[i], self.cities[j], d) for i, j, d in legs)
        return graph


def usable_distances(instance: Instance) -> np.ndarray:
    """Return finite distances, in which one missing edge costs more than any real tour."""
    distances = np.ascontiguousarray(instance.distances, np.float64)
    present = np.isfinite(distances)
    if present.all():
        return distances
    real = np.where(present, distances, 0.0)
    longest, shortest = real.max(axis=1).sum(), real.min(axis=1).sum()
    return np.where(present, distances, 2 * (longest - shortest) or 1.0)


class Ends(NamedTuple):
    """Where a route must start and end, by the cities' positions, and whether it closes."""

    first: int | None = None
    last: int | None = None
    cycle: bool = True

    def free(self, size: int) -> np.ndarray:
        """Return the cities whose stops are still to be chosen."""
        return np.array([i for i in range(size) if i not in (self.first, self.last)], int)

    def tolls(self, distances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each free city's cost as the first of them, and as the last."""
        free, goal = self.free(len(distances)), self.first if self.cycle else self.last
        none = np.zeros(len(free))
        return (
            none if self.first is None else distances[self.first, free],
            none if goal is None else distances[free, goal],
        )
