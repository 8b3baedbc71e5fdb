"""Networks that run alone, with the vector lanes across their neurons.

One long anneal beats 32 short ones where a model is large for its budget. A switch costs a pass
over one row, which on a dense model is a few vector additions.
"""

import math
from typing import Any

import numpy as np

from ..._call.runtime import Runtime
from ..._call.settings import Settings
from ..._call.switches import enabled
from ..._call.work import nominal_seconds
from ..._problems.forms import Quadratic
from ..._swarm.scalar import ScalarPopulation, Slices, networks_for
from . import equilibria, heat, number_types, solo_sweeps
from .hopfield_parameters import PARAMETERS
from .renumbered import RenumberedPopulation


class SoloPopulation(ScalarPopulation, RenumberedPopulation):
    @classmethod
    def applies(cls, problem: Any, settings: Settings) -> bool:
        if not isinstance(problem, Quadratic) or settings.method == "paper" or problem.ordered:
            return False
        model, few = problem.model, settings.population(1) <= PARAMETERS.most_alone_networks
        large = model.size >= PARAMETERS.fewest_alone_neurons
        if settings.randomize_order or not (few and large and enabled("solo")):
            return False
        in_lanes = (settings.time_limit or math.inf) / equilibria.sweep_seconds(model, 2)
        long_rows = len(model.weights) > PARAMETERS.least_alone_degree * model.size
        hurried = long_rows and in_lanes < model.size / 2
        return hurried or model.density > PARAMETERS.always_alone_share

    def __init__(self, problem: Quadratic, initial: list[np.ndarray], runtime: Runtime) -> None:
        model = problem.model
        self._dense = solo_sweeps.is_dense(model)
        classes, order = heat.classes_of(model, runtime.settings), problem.batches.order
        # A vector's neurons share a temperature, so each class stays together.
        order = order[np.argsort(classes[order], kind="stable")]
        self._neurons = np.arange(model.size) if self._dense else order
        self._classes = classes[self._neurons] * (not self._dense)
        self._model = model if self._dense else model.renumbered(self._neurons)
        seconds = solo_sweeps.sweep_seconds(model)
        networks = networks_for(runtime.settings, seconds, 4 * model.size, untimed=4)
        extra = 20 + nominal_seconds(streamed=2 * len(model.weights)) / seconds
        super().__init__(runtime, initial, seconds, PARAMETERS.alone_sweeps, extra, networks)
        self._num_neurons = model.size
        self.natural_sweeps, self.shortest_sweeps = model.size, 2 * model.size

    def _calibrate(self) -> None:
        model, settings = self._model, self._runtime.settings
        self.ladder, activity = heat.ladder_of(model, self._classes, settings)
        error = np.quantile(self.ladder, 0.1) / 4
        narrow = number_types.dense_bytes(model, error, activity) if self._dense else None
        if narrow is None:
            narrow = (
                number_types.rounded(model, number_types.exact(model), error, activity),
                solo_sweeps.NO_ROWS,
            )
        self._numbers, self._rows = narrow
        self._heat = heat.heat_of(self.ladder, self._classes, self._numbers, settings)

    def _anneal(self, k: int, state: np.ndarray, stream: np.ndarray, slices: Slices) -> float:
        masks, fields = solo_sweeps.started(self._numbers, self._rows, state)
        network = self._numbers, self._rows, self._heat, masks, fields, stream
        for stretch in slices:
            solo_sweeps.sweep(*network, *stretch)
        solo_sweeps.quench(*network)
        state[:] = -masks[: len(state)]
        return self._model.energy(state)
