"""What all noisy networks share: the ring-shaped swarm rule of the default method."""

from abc import ABC, abstractmethod

import numpy as np

from .._runtime import Effort, Pace, Runtime
from .._swarm import Memory


class NoisyPopulation(ABC):
    """Networks that start warm and cool to an equilibrium.

    Each restarts from a mix of its last equilibrium, its own best and a ring neighbour's best,
    weighted by inertia, cognitive and social. A ring spreads news slowly, which keeps diversity.
    """

    name: str
    size: int
    pace: Pace
    default_sweeps: int
    natural_sweeps: float
    distinct = True
    patience = 12
    # Where on the temperature ladder restarts begin, in turn. No one depth suits every model.
    reheats: tuple[float, ...] = (0.4, 0.65, 0.2, 0.8)

    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._starts: np.ndarray = np.empty((0, 0))
        self._first_rung = 0.0
        self._restarts = 0

    @abstractmethod
    def settle(self, effort: Effort, memory: Memory | None) -> tuple[np.ndarray, np.ndarray]: ...

    @abstractmethod
    def _random_states(self) -> np.ndarray: ...

    @abstractmethod
    def _mix(self, own: np.ndarray, others: np.ndarray, share: float) -> np.ndarray:
        """Return valid states that take about this share of each row from `others`."""

    def scatter(self) -> None:
        self._starts, self._first_rung = self._random_states(), 0.0

    def restart(self, memory: Memory, equilibria: np.ndarray) -> None:
        settings = self._runtime.settings
        if not settings.cognitive and not settings.social:
            return self.scatter()
        own_weight = settings.inertia + settings.cognitive
        starts = memory.states.copy()
        if settings.inertia:
            starts = self._mix(starts, equilibria, settings.inertia / own_weight)
        if settings.social:
            share = settings.social / (own_weight + settings.social)
            starts = self._mix(starts, memory.states[self._guides(memory)], share)
        self._starts = starts
        self._first_rung = self.reheats[self._restarts % len(self.reheats)]
        self._restarts += 1

    def _guides(self, memory: Memory) -> np.ndarray:
        """Return the best of each network's neighbours on the ring."""
        reach = min(max(self.size // 8, 1), 3)
        networks = np.arange(self.size)
        neighbours = (networks[:, None] + np.r_[-reach:0, 1 : reach + 1]) % self.size
        return neighbours[networks, memory.energies[neighbours].argmin(axis=1)]
