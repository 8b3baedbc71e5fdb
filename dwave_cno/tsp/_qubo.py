"""The paper's penalised QUBO, and its batches."""

import math
from collections.abc import Hashable
from typing import Any

import dimod
import numpy as np

from .. import _memory
from .._labels import check_bqm
from .._settings import flag, positive
from ._instance import as_instance, index_of_start, usable_distances


def to_bqm(
    graph: Any, penalty: float | None = None, start: Hashable | None = None, cycle: bool = True
) -> dimod.BinaryQuadraticModel:
    """Build the paper's QUBO: the tour's length plus `penalty` · ½‖Ax − e‖².

    Variables are labelled `(city, stop)`, and a valid tour's energy is its length. Self-loops
    are ignored, and a missing edge costs more than any real tour.

    Args:
        graph: The cities and their distances.
        penalty: The paper's ρ. By default it is large enough that every ground state is a tour.
        start: A city to fix at stop 0. Neither that city nor that stop then has variables.
        cycle: Whether the tour returns to its first city.

    Raises:
        ValueError: The input is invalid, or the model would not fit in memory.
    """
    instance = as_instance(graph)
    first, cycle = index_of_start(instance, start), flag("cycle", cycle)
    free = [i for i in range(len(instance.cities)) if i != first]
    size = len(free)
    couplings = 2 * size**2 * (size - 1)
    if problem := _memory.shortfall(couplings * _memory.BYTES_PER_COUPLING):
        raise ValueError(
            f"the QUBO of {len(instance.cities):,} cities has {size**2:,} variables and "
            f"{couplings:,} couplings, so it {problem}; tsp.solve needs only the distances"
        )
    distances = usable_distances(instance)
    # The penalty's proof needs distances of at least 0. Every tour has equally many legs.
    shift = min(float(distances.min()), 0.0)
    distances = (distances - shift) * (1 - np.eye(len(distances)))
    rho = _safe_penalty(distances) if penalty is None else positive("penalty", penalty)

    linear = np.full((size, size), -rho)
    if first is not None and size:
        linear[0] += distances[first, free]
        linear[-1] += distances[free, first] * cycle
    legs = len(instance.cities) - (not cycle) if len(instance.cities) > 1 else 0
    closed = cycle and first is None
    return dimod.BinaryQuadraticModel.from_numpy_vectors(
        linear.ravel(),
        _couplings(distances[np.ix_(free, free)], rho, closed),
        size * rho + legs * shift,
        dimod.BINARY,
        variable_order=[
            (instance.cities[city], stop + (first is not None))
            for stop in range(size)
            for city in free
        ],
    )


def _safe_penalty(distances: np.ndarray) -> float:
    """Any ρ above twice the longest distance will do; docs/tsp.md has the proof."""
    rho = 2.25 * float(distances.max()) or 1.0
    return float(math.ceil(rho)) if (distances == np.floor(distances)).all() else rho


def _couplings(
    distances: np.ndarray, rho: float, closed: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """List each coupling from its later neuron, in sorted order, which dimod adds fastest."""
    size = len(distances)
    same_city = rho * np.eye(size)
    other_city = ~np.eye(size, dtype=bool)
    rows, columns, weights = [np.empty(0, np.int32)], [np.empty(0, np.int32)], [np.empty(0)]
    for stop in range(size):
        # Entry [c, s, d] couples city c at this stop to city d at the earlier stop s.
        block = np.repeat(same_city[:, None, :], stop + 1, axis=1)
        block[:, stop] = rho * np.tri(size, k=-1)
        present = block > 0
        if stop:
            block[:, stop - 1] += distances.T
            present[:, stop - 1] |= other_city
        if closed and 0 < stop == size - 1:
            block[:, 0] += distances
            present[:, 0] |= other_city
        cities, earlier = np.nonzero(present.reshape(size, -1))
        rows.append((stop * size + cities).astype(np.int32))
        columns.append(earlier.astype(np.int32))
        weights.append(block[present])
    return np.concatenate(rows), np.concatenate(columns), np.concatenate(weights)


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
