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
from ..._portfolio.move import may_add_moves
from ..._portfolio.pace import Slices
from ..._problems.forms import Quadratic
from ..._swarm.bit_populations import BitPopulation
from ..._swarm.scalar import ScalarPopulation
from . import equilibria, heat, number_types, solo_sweeps
from .hopfield_parameters import PARAMETERS


class SoloPopulation(ScalarPopulation, BitPopulation):
    name = "hopfield"

    @classmethod
    def applies(cls, problem: Any, settings: Settings) -> bool:
        if not isinstance(problem, Quadratic) or settings.method == "paper" or problem.ordered:
            return False
        model, few = problem.model, settings.population(1) <= PARAMETERS.most_alone_networks
        large = model.size >= PARAMETERS.fewest_alone_neurons
        if settings.randomize_order or not (few and large):
            return False
        degree = len(model.weights) / model.size
        long_rows = degree > PARAMETERS.recompute_degree
        wanted = model.size / 2 if long_rows else PARAMETERS.fewest_lane_sweeps
        affordable = (settings.time_limit or math.inf) / equilibria.sweep_seconds(model, 2)
        hurried = degree > PARAMETERS.least_alone_degree and affordable < wanted
        return (hurried or model.density > PARAMETERS.always_alone_share) and enabled("solo")

    def __init__(self, problem: Quadratic, initial: list[np.ndarray], runtime: Runtime) -> None:
        model, seconds = problem.model, solo_sweeps.sweep_seconds(problem.model)
        super().__init__(runtime, initial, seconds, PARAMETERS.alone_sweeps)
        self._problem, self._num_neurons = problem, model.size
        self.setup_seconds = nominal_seconds(scattered=len(model.weights) / 2)
        self.extra_sweeps = 20 + nominal_seconds(streamed=2 * len(model.weights)) / seconds
        self.natural_sweeps, self.shortest_sweeps = model.size, 2 * model.size
        self.wanted_sweeps = 4 * model.size

    def _calibrate(self) -> None:
        model, order = self._problem.model, self._problem.batches.order
        self._dense = solo_sweeps.is_dense(model)
        classes = heat.classes_of(model, self._runtime.settings)
        # A vector's neurons share a temperature, so each class stays together.
        order = order[np.argsort(classes[order], kind="stable")]
        self._neurons = np.arange(model.size) if self._dense else order
        self._classes = classes[self._neurons] * (not self._dense)
        self._model = model if self._dense else model.renumbered(order)
        model, settings = self._model, self._runtime.settings
        self.ladder, scales, activity = heat.ladder_of(model, self._classes, settings)
        error = np.quantile(self.ladder, 0.1) / 4
        narrow = number_types.dense_bytes(model, error, activity) if self._dense else None
        self._numbers, self._rows = narrow or (
            number_types.rounded(model, number_types.exact(model), error, activity),
            solo_sweeps.NO_ROWS,
        )
        free = may_add_moves(settings) and settings.num_sweeps is None
        self._ends_in_tabu = bool(len(self._rows)) and free and enabled("tabu")
        self._heat = heat.heat_of(self.ladder, scales, self._classes, self._numbers, settings)

    def _anneal(self, k: int, state: np.ndarray, stream: np.ndarray, slices: Slices) -> float:
        masks, fields = solo_sweeps.started(self._numbers, self._rows, state)
        network = self._numbers, self._rows, self._heat, masks, fields, stream
        end, tabu = PARAMETERS.cooling_share if self._ends_in_tabu else 1.0, None
        for start, stop, sweeps in slices:
            if cooling := round(sweeps * min(max((end - start) / (stop - start), 0), 1)):
                solo_sweeps.sweep(*network, start / end, min(stop / end, 1.0), cooling)
            if steps := (sweeps - cooling) * len(state) // PARAMETERS.neurons_per_tabu_step:
                # Cold sweeps can be far quicker than the steps, which must not prolong a slice.
                steps = min(steps, 1 + PARAMETERS.tabu_visits // len(state))
                tabu = tabu or solo_sweeps.Tabu.at(masks)
                solo_sweeps.tabu_search(*network[:2], tabu, masks, fields, stream, steps)
        if tabu is None:
            cold = self._heat._replace(allowances=np.zeros_like(self._heat.allowances[:1]))
            solo_sweeps.sweep(*network[:2], cold, masks, fields, stream, 0.0, 0.0, 10)
        state[:] = -(tabu.best if tabu else masks)[: len(state)]
        return self._model.energy(state)
