"""A way out for a search that keeps ending at one energy, on models with few active neurons.

Annealing favours the neurons with the fewest rivals, so it overlooks a solution made of ordinary
ones. These networks stay hot while each bias adapts, until all neurons are on equally often.
A deep solution melts slowly even at that heat, so the lowest state of each slice is cooled.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._call.runtime import Runtime
from ..._call.settings import Settings
from ..._call.switches import enabled
from ..._kernels import draws
from ..._problems import descent
from ..._problems.quadratic import Model
from ..._swarm.bit_populations import BitPopulation
from ..._swarm.population import Memory
from ..._swarm.scalar import ScalarPopulation, Slices
from . import heat, number_types, solo_sweeps
from .hopfield_parameters import PARAMETERS


@dataclass(frozen=True)
class HomeostasisParameters:
    """Temperatures and lags are in units of what it typically costs to switch a neuron off."""

    hot: tuple[float, float] = (0.58, 0.5)
    cooling: tuple[float, float] = (0.45, 0.1)
    samples: int = 32  # of the state, from which the biases take one step
    slowest_rate: float = 0.01
    allowed_lag: float = 2.5


_PARAMETERS = HomeostasisParameters()


def explorer(model: Model, runtime: Runtime) -> "HomeostaticPopulation | None":
    """Return such networks, unless the model is balanced or the caller has set the schedule."""
    settings, state = runtime.settings, descent.rough_equilibrium(model)
    if settings.beta_range or settings.num_sweeps is not None or not enabled("homeostasis"):
        return None
    rarer = state == (state.mean() < 0.5)  # these may also be the inactive neurons
    if not 0 < rarer.mean() < PARAMETERS.few_active:
        return None
    cost = float(np.median(np.abs(model.fields(state))[rarer]))
    return HomeostaticPopulation(model, cost, state.mean(), runtime) if cost else None


class HomeostaticPopulation(ScalarPopulation, BitPopulation):
    name = "hopfield"

    @classmethod
    def applies(cls, problem: Any, settings: Settings) -> bool:
        return False  # it only stands in for another kind

    def __init__(self, model: Model, cost: float, activity: float, runtime: Runtime) -> None:
        super().__init__(runtime, [], solo_sweeps.sweep_seconds(model), 0, networks=1)
        self._model, self._cost, self._activity = model, cost, activity
        self._num_neurons = model.size
        self._biases, self._steps = np.zeros((self.size, model.size)), np.zeros(self.size)
        self.allowed_lag = _PARAMETERS.allowed_lag * cost
        self._calibrate()

    def restart(self, memory: Memory, equilibria: np.ndarray) -> None:
        self.scatter()

    def _calibrate(self) -> None:
        model, cost, activity = self._model, self._cost, self._activity
        dense = solo_sweeps.is_dense(model) and number_types.dense_bytes(model, cost / 20, activity)
        self._numbers, self._rows = dense or (
            number_types.adjustable(model, cost, activity),
            solo_sweeps.NO_ROWS,
        )
        alike = np.zeros(model.size, np.uint8)
        self._hot, self._cooling = (
            heat.heat_of(
                cost * np.geomspace(*ends, draws.RUNGS),
                alike,
                self._numbers,
                self._runtime.settings,
            )
            for ends in (_PARAMETERS.hot, _PARAMETERS.cooling)
        )

    def _anneal(self, k: int, state: np.ndarray, stream: np.ndarray, slices: Slices) -> float:
        numbers, size, lowest = self._numbers, len(state), self._model.energy(state)
        masks, fields = solo_sweeps.started(numbers, self._rows, state)
        network = numbers, self._rows, self._hot, masks, fields, stream
        applied = np.zeros(size, fields.dtype)
        for start, stop, sweeps in slices:
            wanted = (self._biases[k] * self._cost / numbers.unit).astype(fields.dtype)
            fields[:size] += wanted - applied
            applied, count = wanted, min(sweeps, _PARAMETERS.samples)
            active, inputs = np.empty((count, size), np.int8), np.empty((count, size))
            for sample in range(count):
                solo_sweeps.sweep(*network, start, stop, sweeps // count)
                active[sample], inputs[sample] = -masks[:size], fields[:size]
            self._adapt(k, active.mean(axis=0), count / _PARAMETERS.samples)
            depths = (active * (inputs + numbers.linear - applied)).sum(axis=1)
            cooled = self._cooled(active[depths.argmin()], stream, sweeps // 20)
            if (energy := self._model.energy(cooled)) < lowest:
                state[:], lowest = cooled, energy
        return lowest

    def _cooled(self, active: np.ndarray, stream: np.ndarray, sweeps: int) -> np.ndarray:
        masks, fields = solo_sweeps.started(self._numbers, self._rows, active.astype(np.uint8))
        network = self._numbers, self._rows, self._cooling, masks, fields, stream
        solo_sweeps.sweep(*network, 0.0, 1.0, sweeps)
        solo_sweeps.quench(*network)
        return (-masks[: len(active)]).astype(np.uint8)

    def _adapt(self, k: int, activity: np.ndarray, evidence: float) -> None:
        usual, bias = activity.mean(), self._biases[k]
        self._steps[k] += evidence
        rate = evidence * max(2 / (20 + self._steps[k]), _PARAMETERS.slowest_rate)
        bias += rate * _PARAMETERS.hot[-1] * (activity - usual) / max(usual * (1 - usual), 1e-3)
        np.clip(bias, -1, 1, out=bias)
