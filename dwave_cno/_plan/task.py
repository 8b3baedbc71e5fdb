"""What the search needs to know of a caller's problem."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._call.clock import Clock
from .._call.settings import Settings
from .._problems.forms import Form


class Task(ABC):
    """A problem in arrays. Its states are rows of `size` numbers."""

    size: int
    rounding = 0.0  # energies this close count as equal
    num_batches = 0
    structure: dict[str, Any] | None = None

    @abstractmethod
    def forms(self, settings: Settings, clock: Clock) -> list[Form]:
        """Analyse the problem, and return the ways to state it. There are none if time is up."""

    @abstractmethod
    def energy(self, state: np.ndarray) -> float:
        """Judge a state, whichever network found it."""

    @abstractmethod
    def random_state(self, rng: np.random.Generator) -> np.ndarray:
        """Return a state for a call that has no time to search."""

    def finish(self, state: np.ndarray) -> np.ndarray:
        """Turn a state into a row for the caller. The state may be overwritten."""
        return state

    def twins(self, state: np.ndarray) -> Iterator[np.ndarray]:
        """Yield other states that are likely to have the same energy."""
        yield from ()

    def finishing_seconds(self, rows: int) -> float:
        """Estimate the time to finish each row, price it and wrap it up."""
        return 0.0
