"""The paper's penalised QUBO, and its batches."""

from collections.abc import Hashable
from typing import Any

import dimod

from .._models.tour_qubo import tour_bqm
from .._sampler.labels import check_bqm
from ._instance import Weight, as_instance, read_ends


def to_bqm(
    graph: Any,
    penalty: float | None = None,
    start: Hashable | None = None,
    cycle: bool = True,
    *,
    weight: Weight = "weight",
    end: Hashable | None = None,
) -> dimod.BinaryQuadraticModel:
    """Build the paper's QUBO: the tour's length plus `penalty` · ½‖Ax − e‖².

    Variables are labelled `(city, stop)`, and a valid tour's energy is its length. Self-loops
    are ignored, and a missing edge costs more than any real tour.

    Args:
        graph: The cities and their distances.
        penalty: The paper's ρ. By default it is large enough that every ground state is a tour.
        start: A city to fix at stop 0. Neither that city nor that stop then has variables.
        cycle: Whether the tour returns to its first city.
        weight: For a networkx graph: the edge attribute that holds the length, a function of
            `(u, v, attributes)`, or None to count legs.
        end: A city to fix at the last stop, which makes the tour an open path.

    Raises:
        ValueError: The input is invalid, or the model would not fit in memory.
    """
    instance = as_instance(graph, weight)
    return tour_bqm(instance, read_ends(instance, start, end, cycle), penalty)


def paper_batches(bqm: dimod.BinaryQuadraticModel) -> list[list[Hashable]]:
    """Return Algorithm 1's batches: neuron k, counted stop by stop, is in batch k mod (2n + 1).

    They are independent on an open path and with a fixed start. On a closed tour some hold
    connected neurons, which the sampler updates in turn, as Algorithm 2 does.
    """
    check_bqm(bqm)
    labels = list(bqm.variables)
    for label in labels:
        if not (isinstance(label, tuple) and len(label) == 2 and isinstance(label[1], int)):
            raise ValueError(f"expected variables labelled (city, stop), not {label!r}")
    cities = list(dict.fromkeys(city for city, _ in labels))
    stops = sorted({stop for _, stop in labels})
    if not len(labels) == len(cities) ** 2 == len(stops) ** 2:
        raise ValueError(
            f"expected n cities at n stops, not {len(labels)} variables for "
            f"{len(cities)} cities and {len(stops)} stops"
        )
    neurons: list[Hashable] = [(city, stop) for stop in stops for city in cities]
    period = 2 * len(cities) + 1
    return [neurons[first::period] for first in range(min(period, len(neurons)))]
