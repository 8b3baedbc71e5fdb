"""From a graph to a checked tour."""

import itertools
import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import dimod
import numpy as np

from .._core.problems import Route
from .._core.runtime import Runtime
from .._core.settings import Settings, flag
from .._models.cities import Instance, usable_distances
from .._plan.route import RouteTask
from .._plan.search import search
from .._sampler.bqm import CNOSampler
from ._instance import as_instance, index_of_start
from ._qubo import to_bqm

# These speak of the QUBO's variables, so they need the QUBO.
_QUBO_KEYWORDS = ("initial_states", "batches")


@dataclass(frozen=True)
class Tour:
    """A valid tour.

    Attributes:
        cities: Every city once, in visiting order.
        length: The sum of the legs, with the leg home if the tour is a cycle.
        cycle: Whether the tour returns to its first city.
        info: The sampler's `info`, if the tour came from `solve`.
    """

    cities: list[Hashable]
    length: float
    cycle: bool = True
    info: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)


def decode(
    sample: Mapping[Any, Any] | dimod.SampleSet,
    graph: Any,
    start: Hashable | None = None,
    cycle: bool = True,
) -> Tour:
    """Read a tour from a sample of `to_bqm(graph)`, or from the best row of a sample set.

    `start` may be left out: it is the city that has no variables. Pass the same `cycle` as to
    `to_bqm`.

    Raises:
        ValueError: The sample is not a tour, or uses a missing edge.
    """
    instance = as_instance(graph)
    if isinstance(sample, dimod.SampleSet):
        sample = sample.first.sample
    elif not isinstance(sample, Mapping):
        raise TypeError(f"sample must map (city, stop) to 0 or 1, not be {type(sample).__name__}")
    order = _visiting_order(sample, instance, index_of_start(instance, start))
    return _tour(instance, order, flag("cycle", cycle), {})


def solve(
    graph: Any,
    sampler: dimod.Sampler | None = None,
    *,
    start: Hashable | None = None,
    cycle: bool = True,
    penalty: float | None = None,
    **parameters: Any,
) -> Tour:
    """Find a short tour with any dimod sampler, by default a `CNOSampler`.

    `start`, `cycle` and `penalty` are as in `to_bqm`, and `parameters` go to the sampler.
    `CNOSampler`'s default method works from the distances, and never builds the QUBO.

    Raises:
        ValueError: No sample is a valid tour. The message says what is wrong with the best one.

    >>> solve([[0, 1, 5, 1], [1, 0, 1, 5], [5, 1, 0, 1], [1, 5, 1, 0]]).length
    4.0
    """
    sampler, runtime = CNOSampler() if sampler is None else sampler, None
    if penalty is None and _needs_no_qubo(sampler, parameters):
        parameters = sampler.remove_unknown_kwargs(**parameters)
        runtime = Runtime(Settings.from_keywords(**parameters))  # which starts the clock
    instance = as_instance(graph)
    first, cycle = index_of_start(instance, start), flag("cycle", cycle)
    if runtime and len(instance.cities) > 4:
        return _from_distances(instance, first, cycle, runtime)

    sampleset = sampler.sample(to_bqm(instance, penalty, start, cycle), **parameters)
    samples = list(sampleset.samples()) or ([] if sampleset.variables else [{}])
    problems = []
    for sample in samples:
        try:
            return _tour(instance, _visiting_order(sample, instance, first), cycle, sampleset.info)
        except ValueError as problem:
            problems.append(str(problem))
    detail = f"in the best one, {problems[0]}" if problems else "it returned no samples"
    raise ValueError(f"the sampler found no valid tour: {detail}")


def _needs_no_qubo(sampler: dimod.Sampler, parameters: dict[str, Any]) -> bool:
    structure = parameters.get("structure", "auto")
    return (
        type(sampler) is CNOSampler
        and parameters.get("method", "annealed") == "annealed"
        and isinstance(structure, str)
        and structure == "auto"
        and parameters.get("initial_states_generator", "random") == "random"
        and all(parameters.get(keyword) is None for keyword in _QUBO_KEYWORDS)
    )


def _from_distances(instance: Instance, first: int | None, cycle: bool, runtime: Runtime) -> Tour:
    distances, ends = usable_distances(instance), None
    cities = np.arange(len(distances))
    if not cycle:
        ends = np.zeros(len(cities)), np.zeros(len(cities))
    if not cycle and first is not None:
        cities = np.delete(cities, first)
        ends = distances[first, cities], np.zeros(len(cities))
        distances = distances[np.ix_(cities, cities)]
    states, info = search(RouteTask(Route(distances, ends)), np.empty((0, len(cities))), runtime)
    order = cities[states[0]].tolist()
    if first is not None:
        at = order.index(first) if cycle else 0
        order = order[at:] + order[:at] if cycle else [first, *order]
    return _tour(instance, order, cycle, info)


def _visiting_order(sample: Mapping[Any, Any], instance: Instance, first: int | None) -> list[int]:
    cities = instance.cities
    index = {city: i for i, city in enumerate(cities)}
    visitors: list[list[int]] = [[] for _ in cities]
    absent = set(range(len(cities)))
    for label, value in sample.items():
        paired = isinstance(label, tuple) and len(label) == 2
        if not paired or label[0] not in index or label[1] not in range(len(cities)):
            raise ValueError(f"the variable {label!r} is not a (city, stop) of this graph")
        if value not in (-1, 0, 1):
            raise ValueError(f"the variable {label!r} has the value {value!r}, not 0 or 1")
        absent.discard(index[label[0]])
        if value == 1:
            visitors[int(label[1])].append(index[label[0]])
    if len(absent) == 1 and len(sample) == (len(cities) - 1) ** 2 and not visitors[0]:
        visitors[0] = list(absent)  # the fixed start
    for stop, found in enumerate(visitors):
        if len(found) != 1:
            names = ", ".join(repr(cities[i]) for i in found)
            problem = f"{len(found)} cities ({names})" if found else "no city"
            raise ValueError(f"stop {stop} has {problem}, so the sample is not a tour")
    order = [found[0] for found in visitors]
    for city in np.flatnonzero(np.bincount(order) > 1)[:1]:
        raise ValueError(f"city {cities[city]!r} is visited twice, so the sample is not a tour")
    if first not in (None, order[0]):
        raise ValueError(f"the tour starts at {cities[order[0]]!r}, not at the given start")
    return order


def _tour(instance: Instance, order: list[int], cycle: bool, info: dict[str, Any]) -> Tour:
    length = instance.distances[0, 0].item()
    for i, j in itertools.pairwise(order + order[:cycle]):
        leg = instance.distances[i, j].item()
        if math.isinf(leg):
            raise ValueError(
                f"the tour needs the missing edge from {instance.cities[i]!r} to "
                f"{instance.cities[j]!r}; the graph may have no tour"
            )
        length += leg
    return Tour([instance.cities[i] for i in order], length, cycle, dict(info))
