"""The batches of a BQM or a graph, by label."""

from collections.abc import Hashable
from typing import Any

import dimod
import numpy as np

from .._analysis.batch_strategies import STRATEGIES, color
from .._call.checks import one_of
from .._problems.batches import Batches
from .._problems.quadratic import Model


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
