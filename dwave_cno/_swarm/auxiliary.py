"""What the general moves share. They run beside a problem's own networks, if they pay."""

import math
from abc import abstractmethod

import numpy as np

from .._call.runtime import Runtime
from .._call.settings import Settings
from .._kernels.draws import draw_streams
from .pace import Pace
from .population import Memory, Population
from .scalar import Slices

_SHORTEST_TURN = 0.0005  # seconds. Python alone needs about this long.


class AuxiliaryPopulation(Population):
    """One network for each thread, each of which goes on from its own best or from a migrant.

    It is cheap to make, since most of them never get a turn or lose their first.
    """

    auxiliary = True
    patience = math.inf

    def __init__(
        self, runtime: Runtime, sweep_seconds: float, least_seconds: float, most: float = math.inf
    ) -> None:
        settings = runtime.settings
        self._runtime, self.least_seconds = runtime, max(least_seconds, _SHORTEST_TURN)
        self.size = int(min(settings.num_threads, most)) if settings.time_limit else 1
        self.pace = Pace(runtime.clock, runtime.workers, self.size, sweep_seconds, 0)
        self._starts: np.ndarray | None = None

    @abstractmethod
    def _prepare(self) -> np.ndarray:
        """Do the costly set-up, and return the first states."""

    @abstractmethod
    def _search(self, k: int, state: np.ndarray, stream: np.ndarray, slices: Slices) -> float:
        """Replace a state by the best that network k visits, and return that one's energy."""

    def settle(self, memory: Memory | None) -> tuple[np.ndarray, np.ndarray]:
        states = self._prepare() if self._starts is None else self._starts
        if self.migrant is not None:
            states[:], self.migrant = self.migrant, None
        energies, streams = np.full(self.size, np.inf), draw_streams(self._runtime.rng, self.size)

        def run(k: int) -> None:
            energies[k] = self._search(k, states[k], streams[k], self.pace.slices(self.effort, 0))

        self._runtime.workers.each(run, self.size, self.pace.task_seconds(self.effort))
        return states, energies

    def improved(self, memory: Memory, states: np.ndarray, energies: np.ndarray) -> np.ndarray:
        return np.isfinite(energies) & (energies <= memory.energies)

    def restart(self, memory: Memory, equilibria: np.ndarray) -> None:
        self._starts = memory.states.copy()
        self._starts[memory.energies.argmax()] = memory.states[memory.energies.argmin()]

    def begin(self) -> None:
        return None

    def scatter(self) -> None:
        self._starts = None


def may_add_moves(settings: Settings) -> bool:
    """Whether the caller has left the dynamics to us."""
    prescribed = settings.beta_range or settings.num_sweeps == 0 or settings.max_iterations == 1
    return settings.method != "paper" and not prescribed and settings.social > 0
