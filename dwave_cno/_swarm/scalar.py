"""What the networks with compound moves share. Each runs alone rather than in a lane."""

import math
from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from .._call.runtime import Runtime
from .._call.settings import Settings
from .._kernels.draws import draw_streams
from .noisy import NoisyPopulation
from .pace import Pace
from .population import Memory

Slices = Iterator[tuple[float, float, int]]

_SLOW_SWEEP_SECONDS = 0.001  # then a few long anneals are all that a budget can buy


class ScalarPopulation(NoisyPopulation):
    """A small population in which each network is one task."""

    def __init__(
        self,
        runtime: Runtime,
        initial: list[np.ndarray],
        sweep_seconds: float,
        wanted_sweeps: int,
        extra_sweeps: float = 1,
        networks: int = 8,
    ) -> None:
        super().__init__(runtime)
        settings = runtime.settings
        default = networks if sweep_seconds < _SLOW_SWEEP_SECONDS else min(networks, 2)
        # With a time limit every thread should have an equal share of the networks.
        default += -default % settings.num_threads if settings.time_limit else 0
        self.size = max(settings.population_size or default, len(initial))
        self.pace = Pace(runtime.clock, runtime.workers, self.size, sweep_seconds, extra_sweeps)
        affordable = 2 / sweep_seconds / 8
        self.default_sweeps = max(4, int(min(wanted_sweeps, affordable) * (8 / self.size) ** 0.8))
        self._initial = initial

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
            slices = self.pace.slices(self.effort, self._first_rung)
            energies[k] = self._anneal(k, states[k], streams[k], slices)

        self._runtime.workers.each(run, self.size, self.pace.task_seconds(self.effort))
        return states, energies


def networks_for(settings: Settings, sweep_seconds: float, length: float, untimed: int) -> int:
    """Return how many networks a time limit affords, if an anneal wants about `length` sweeps."""
    if settings.time_limit is None:
        return untimed
    return min(max(round(math.sqrt(settings.time_limit / sweep_seconds / length)), 1), 8)
