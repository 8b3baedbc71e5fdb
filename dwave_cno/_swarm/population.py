"""What a kind of network offers to the swarm."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._call.settings import Settings
from .pace import Effort, Pace


@dataclass
class Memory:
    states: np.ndarray  # y(i): each network's best equilibrium
    energies: np.ndarray
    leader: np.ndarray  # y*: the best of all
    leader_energy: float = math.inf
    stalled: int = 0  # m


class Population(ABC):
    """N networks of one kind. A state is one row, in whatever form suits that kind.

    It is built as `Kind(problem, initial_states, runtime)`.
    """

    name: str
    size: int
    pace: Pace
    default_sweeps: int  # over all iterations, when the caller sets no budget
    natural_sweeps: float  # a budget up to this size is best spent on one anneal
    shortest_sweeps = 1.0  # and no anneal should be shorter than this
    patience: float  # stalled iterations before a timed search starts afresh
    allowed_lag = 0.0  # how far behind the record an explorer may end its trial
    ladder: np.ndarray | None = None  # the temperatures of a full anneal
    migrant: np.ndarray | None = None  # a rival's state, from which one network restarts next
    auxiliary = False  # whether it is a general move, that runs beside the problem's own networks
    least_seconds = 0.0  # that a turn is worth starting for; infinite once it has no more to do
    least_share = 0.0  # of the leader's time, however little it gains
    exhaustive = False  # whether it is sure to reach the optimum, given the time
    wins_ties = False  # in the trial, as it has the better prospects
    entitled = False  # to a first turn, however small the budget
    consults = False  # whether it is given the record from the start, and `peers`
    peers: Sequence[np.ndarray] = ()  # the best states of the other swarms' networks
    proved = False  # whether it has shown that nothing is better than its best state
    effort = Effort(0)  # what the next iteration may spend

    @classmethod
    @abstractmethod
    def applies(cls, problem: Any, settings: Settings) -> bool:
        """Whether this kind solves such a problem."""

    @abstractmethod
    def begin(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Prepare the first starting states. Return any equilibria met on the way."""

    @abstractmethod
    def scatter(self) -> None:
        """Choose random starting states."""

    @abstractmethod
    def settle(self, memory: Memory | None) -> tuple[np.ndarray, np.ndarray]:
        """Run every network to an equilibrium. Networks cut off by a halt have infinite energy."""

    @abstractmethod
    def restart(self, memory: Memory, equilibria: np.ndarray) -> None:
        """Choose the next starting states by the swarm rule."""

    def plan(self, effort: Effort) -> None:
        self.effort = effort

    def improved(self, memory: Memory, states: np.ndarray, energies: np.ndarray) -> np.ndarray:
        """Return which networks take their new equilibrium as their own best."""
        return energies < memory.energies

    @property
    def sweep_work(self) -> float:
        """Estimate the seconds of one sweep of every network, whatever the threads."""
        return self.pace.estimate * self.pace.tasks

    def explorer(self) -> "Population | None":
        """Return other networks, with the same states, to take turns once fresh starts fail."""
        return None

    def encode(self, state: np.ndarray) -> np.ndarray:
        """Return a state of the problem as this kind spells it."""
        return state

    def nearby(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return a state near each of `size` given ones, and its energy, to vary the rows."""
        return states, np.full(len(states), np.inf)

    def decode(self, state: np.ndarray) -> np.ndarray:
        """Return a state as the problem spells it."""
        return state

    def close(self) -> None:
        """Release whatever runs between turns."""
        return None
