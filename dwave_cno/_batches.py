"""Batches: sets of unconnected neurons, which may therefore switch at the same moment."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import dimod
import numpy as np

from . import _coloring
from ._model import Model
from ._settings import one_of

STRATEGIES = ("auto", "dsatur", "first_fit", "round_robin")


@dataclass(frozen=True)
class Batches:
    """Batch b is `order[bounds[b] : bounds[b + 1]]`."""

    order: np.ndarray
    bounds: np.ndarray

    @classmethod
    def from_colors(cls, colors: np.ndarray, within: np.ndarray | None = None) -> "Batches":
        """Group neurons by colour, sorted inside each batch by `within`."""
        order = np.lexsort((colors,) if within is None else (within, colors)).astype(np.uint32)
        return cls(order, np.concatenate([[0], np.cumsum(np.bincount(colors))]))

    @classmethod
    def from_partition(cls, model: Model, parts: list[np.ndarray]) -> "Batches":
        """Keep a caller's order, and split a batch wherever it holds connected neurons."""
        order = np.concatenate([np.empty(0, int), *parts]).astype(np.uint32)
        opens = np.zeros(model.size + 1, np.bool_)
        opens[np.cumsum([0] + [len(part) for part in parts])] = True
        batch_of = np.full(model.size, -1, np.int64)
        _coloring.split(model.indptr, model.indices, order, opens, batch_of)
        return cls(order, np.flatnonzero(opens))

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def parts(self) -> list[np.ndarray]:
        return np.split(self.order, self.bounds[1:-1]) if len(self) else []

    def shuffled_order(self, rng: np.random.Generator) -> np.ndarray:
        parts = self.parts()
        return np.concatenate([parts[b] for b in rng.permutation(len(parts))])


def color(model: Model, strategy: str) -> np.ndarray:
    """Return each neuron's batch number."""
    if not model.size:
        return np.empty(0, np.int32)
    strategies: dict[str, Callable[[Model], np.ndarray]] = {
        "auto": _coloring.fewest,
        "dsatur": _coloring.dsatur,
        "first_fit": _coloring.first_fit,
        "round_robin": _coloring.round_robin,
    }
    return strategies[strategy](model)


def color_batches(graph: Any, strategy: str = "auto") -> list[list[Hashable]]:
    """Split the variables of a BQM, or the nodes of a networkx graph, into independent batches.

    Args:
        graph: A BQM or a networkx graph. Weights, directions and self-loops are ignored.
        strategy: `"first_fit"` puts each variable in the first batch that can take it.
            `"round_robin"` tries only the least recently used batch, and else opens a new one.
            `"dsatur"` always places the most constrained variable next. `"auto"` improves on
            the best of these by a bounded amount of recolouring. All are deterministic.

    Returns:
        Lists of labels. Every label is in one list, and no list holds two neighbours.

    >>> import networkx as nx
    >>> color_batches(nx.path_graph(4), "first_fit")
    [[0, 2], [1, 3]]
    """
    one_of("strategy", strategy, STRATEGIES)
    if isinstance(graph, dimod.BinaryQuadraticModel):
        labels = list(graph.variables)
        _, (rows, columns, _), _ = graph.to_numpy_vectors(sort_labels=False)
    elif hasattr(graph, "nodes") and hasattr(graph, "edges"):
        labels = list(graph.nodes)
        index = {label: i for i, label in enumerate(labels)}
        pairs = np.array([(index[u], index[v]) for u, v in graph.edges() if u != v], np.int64)
        pairs = np.sort(pairs.reshape(-1, 2), axis=1)
        rows, columns = np.divmod(np.unique(pairs @ (len(labels), 1)), max(len(labels), 1))
    else:
        raise TypeError(f"expected a BQM or a networkx graph, not {type(graph).__name__}")
    model = Model.from_edges(np.zeros(len(labels)), rows, columns, np.zeros(len(rows)))
    batches = Batches.from_colors(color(model, strategy))
    return [[labels[i] for i in part.tolist()] for part in batches.parts()]
