"""Networks that run alone, with the vector lanes across their neurons.

One long anneal beats 32 short ones where a model is large for its budget. A switch costs a pass
over one row, which on a dense model is a few vector additions.
"""

import math
from typing import Any

import numpy as np

from ..._core.bits import blend, random_states
from ..._core.jit import helper, kernel
from ..._core.lanes import aligned
from ..._core.model import Model
from ..._core.noise import advance, draw_streams, rung, table_index
from ..._core.problems import Quadratic
from ..._core.runtime import Runtime
from ..._core.settings import Settings
from ..._core.vectors import (
    LANES,
    add,
    as_bits,
    cast,
    less,
    load,
    lowest_bit,
    negated,
    store,
    subtract,
)
from ..._swarm.scalar import ScalarPopulation, Slices, networks_for
from . import block, heat, number_types
from .heat import Heat
from .number_types import Scaled

_MOST_NETWORKS = 8


class SoloPopulation(ScalarPopulation):
    name = "hopfield"

    @staticmethod
    def applies(problem: Any, settings: Settings) -> bool:
        if not isinstance(problem, Quadratic) or settings.method == "paper" or problem.ordered:
            return False
        model = problem.model
        if settings.population(1) > _MOST_NETWORKS or settings.randomize_order or model.size < 300:
            return False
        if 4 * len(model.weights) > model.size**2:
            return True
        # On sparse models the lanes can exchange clusters, which makes up for short anneals.
        in_lanes = (settings.time_limit or math.inf) / block.sweep_seconds(model, 2)
        return len(model.weights) > 8 * model.size and in_lanes < model.size / 2

    def __init__(self, problem: Quadratic, initial: list[np.ndarray], runtime: Runtime) -> None:
        model = problem.model
        self._dense = is_dense(model)
        classes, order = heat.classes_of(model, runtime.settings), problem.batches.order
        # A vector's neurons share a temperature, so each class stays together.
        order = order[np.argsort(classes[order], kind="stable")]
        self._neurons = np.arange(model.size) if self._dense else order
        self._classes = classes[self._neurons] * (not self._dense)
        self._model = model if self._dense else model.renumbered(self._neurons)
        seconds = sweep_seconds(model)
        networks = networks_for(runtime.settings, seconds, 4 * model.size, untimed=4)
        super().__init__(
            runtime, initial, seconds, 1500, 20 + 1e-9 * len(model.weights) / seconds, networks
        )
        self.natural_sweeps, self.shortest_sweeps = model.size, 2 * model.size

    def encode(self, state: np.ndarray) -> np.ndarray:
        return state[self._neurons]

    def decode(self, state: np.ndarray) -> np.ndarray:
        decoded = np.empty_like(state)
        decoded[self._neurons] = state
        return decoded

    def _calibrate(self) -> None:
        model, settings = self._model, self._runtime.settings
        self.ladder, activity = heat.ladder_of(model, self._classes, settings)
        error = np.quantile(self.ladder, 0.1) / 4
        narrow = number_types.dense_bytes(model, error, activity) if self._dense else None
        if narrow is None:
            narrow = (
                number_types.rounded(model, number_types.exact(model), error, activity),
                np.empty((0, 0), np.int8),
            )
        self._numbers, self._rows = narrow
        self._heat = heat.heat_of(self.ladder, self._classes, self._numbers, settings)

    def _anneal(self, k: int, state: np.ndarray, stream: np.ndarray, slices: Slices) -> float:
        numbers, size = self._numbers, len(state)
        masks = np.zeros(size + -size % LANES, np.int8)
        fields = aligned(len(masks), numbers.linear.dtype)
        # The padding never switches.
        fields[:size], fields[size:] = (
            numbers.linear,
            np.iinfo(fields.dtype).max if fields.dtype.kind == "i" else np.inf,
        )
        _switch_on(numbers, self._rows, state, masks, fields)
        for stretch in slices:
            _sweep(numbers, self._rows, self._heat, masks, fields, stream, *stretch)
        quench = self._heat._replace(allowances=np.zeros_like(self._heat.allowances[:1]))
        _sweep(numbers, self._rows, quench, masks, fields, stream, 0.0, 0.0, 10)
        state[:] = -masks[:size]
        return self._model.energy(state)

    def _random_states(self) -> np.ndarray:
        return random_states(self._runtime.rng, self.size, self._model.size)

    def _mix(self, own: np.ndarray, others: np.ndarray, share: float) -> np.ndarray:
        blend(own, others, share, draw_streams(self._runtime.rng, 1)[0])
        return own


def is_dense(model: Model) -> bool:
    return 20 * len(model.weights) > model.size**2


def sweep_seconds(model: Model) -> float:
    row = 0.05 * model.size if is_dense(model) else len(model.weights) / model.size
    return 1e-9 * (50 + model.size * (0.3 + 0.12 * (8 + row)))


@helper
def _switch(
    net: Scaled, dense: np.ndarray, masks: np.ndarray, fields: np.ndarray, i: np.uint64
) -> None:
    sign = 1 + 2 * np.int64(masks[i])
    masks[i] = ~masks[i]
    if not len(dense):
        for k in range(net.indptr[i], net.indptr[i + np.uint64(1)]):
            fields[net.indices[k]] += sign * net.weights[k]
    elif sign > 0:
        for at in range(0, len(fields), LANES):
            store(fields, at, add(load(fields, at), cast(load(dense[i], at), fields)))
    else:
        for at in range(0, len(fields), LANES):
            store(fields, at, subtract(load(fields, at), cast(load(dense[i], at), fields)))


@kernel
def _switch_on(
    net: Scaled, dense: np.ndarray, state: np.ndarray, masks: np.ndarray, fields: np.ndarray
) -> None:
    for i in range(len(state)):
        if state[i]:
            _switch(net, dense, masks, fields, np.uint64(i))


@kernel
def _sweep(
    net: Scaled,
    dense: np.ndarray,
    heat: Heat,
    masks: np.ndarray,
    fields: np.ndarray,
    stream: np.ndarray,
    start: float,
    stop: float,
    sweeps: int,
) -> None:
    """Test 32 neurons at once, and then switch those that can still afford it, in turn."""
    random = stream[0]
    for sweep in range(sweeps):
        tables = heat.allowances[rung(start, stop, sweep, sweeps)]
        for first in range(0, len(fields), LANES):
            random = advance(random)
            table, at = tables[heat.classes[first]], table_index(random)
            willing = np.uint64(
                as_bits(less(negated(load(masks, first), load(fields, first)), load(table, at)))
            )
            while willing:
                lane = lowest_bit(willing)
                willing &= willing - np.uint64(1)
                i = np.uint64(first) + lane
                if fields[i] * (1 + 2 * np.int64(masks[i])) < table[at + lane]:
                    _switch(net, dense, masks, fields, i)
    stream[0] = random
