"""What the networks with compound moves share. Each runs alone rather than in a lane."""

import math
from abc import abstractmethod

import numpy as np

from .._call.runtime import Runtime
from .._kernels.draws import draw_streams
from .._portfolio.pace import Pace, Slices
from .noisy import NoisyPopulation
from .population import Memory

_SLOW_SWEEP_SECONDS = 0.001  # then a few long anneals are all that a budget can buy
_MOST_DEFAULT_SECONDS = 2.0


class ScalarPopulation(NoisyPopulation):
    """A small population in which each network is one task.

    Networks join as the search goes on, once the others' anneals have `wanted_sweeps` each.
    """

    wanted_sweeps = 0.0

    def __init__(
        self,
        runtime: Runtime,
        initial: list[np.ndarray],
        sweep_seconds: float,
        default_sweeps: int,
        networks: int = 8,
    ) -> None:
        """`default_sweeps` are for each of eight networks, if the caller sets no budget."""
        super().__init__(runtime)
        settings, self._width = runtime.settings, runtime.budget.threads
        most = networks if sweep_seconds < _SLOW_SWEEP_SECONDS else min(networks, 2)
        self._least = max(settings.population_size or 1, len(initial))
        self.size = max(settings.population_size or self._rounded(most), self._least)
        self.pace, self._initial = Pace(runtime, self._least, sweep_seconds), initial
        self.default_seconds = min(8 * default_sweeps * sweep_seconds, _MOST_DEFAULT_SECONDS)
        self._seasoned = self._least  # any further networks have yet to make their first anneal

    @property
    def running(self) -> int:
        return self.pace.tasks

    def grow(self, seconds: float, least: int) -> None:
        runtime, self._seasoned = self._runtime, self.running
        horizon = runtime.budget.limit_or(self.default_seconds)
        horizon = horizon if runtime.settings.counts_iterations else min(horizon, 2 * seconds)
        affordable = math.sqrt(horizon / max(self.wanted_sweeps * self.pace.estimate, 1e-9))
        self.pace.tasks = min(max(self._rounded(round(affordable)), self._least, least), self.size)

    def _rounded(self, networks: int) -> int:
        """Every thread should have an equal share of the networks."""
        return max(networks + -networks % self._width, self._width)

    @abstractmethod
    def _calibrate(self) -> None:
        """Choose the temperatures."""

    @abstractmethod
    def _anneal(self, k: int, state: np.ndarray, stream: np.ndarray, slices: Slices) -> float:
        """Replace a state by the best that network k visits, and return that one's energy."""

    def begin(self) -> None:
        self.scatter()
        self._calibrate()
        for k, state in enumerate(self._initial):
            self._starts[k] = self.encode(state)

    def settle(self, memory: Memory | None) -> tuple[np.ndarray, np.ndarray]:
        states, energies = self._starts.copy(), np.full(self.size, np.inf)
        streams = draw_streams(self._runtime.rng, self.size)

        def run(k: int) -> None:
            slices = self.pace.slices(self.effort, self._first_rung * (k < self._seasoned))
            energies[k] = self._anneal(k, states[k], streams[k], slices)

        self._runtime.workers.each(run, self.running, self.pace.task_seconds(self.effort))
        return states, energies
