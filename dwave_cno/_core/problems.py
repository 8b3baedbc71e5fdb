"""The shapes of problem that networks solve. Each is plain arrays, without labels."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .batches import Batches
from .model import Model
from .sets import Sets


@dataclass(frozen=True)
class Quadratic:
    """A model whose neurons switch one at a time, batch by batch. A state is a row of bits."""

    model: Model
    batches: Batches


@dataclass(frozen=True)
class Assignment:
    """Neuron `side * row + column` is active for one column in each row, and no column twice.

    A state lists each row's column.
    """

    objective: Model

    @property
    def side(self) -> int:
        return math.isqrt(self.objective.size)


@dataclass(frozen=True)
class Route:
    """A tour of at least four cities. A state lists them in order."""

    distances: np.ndarray
    ends: tuple[np.ndarray, np.ndarray] | None  # on a path: each city's cost as first and as last


@dataclass(frozen=True)
class Register:
    bits: np.ndarray  # smallest first
    coefficients: np.ndarray  # from 1, and able to sum to every integer up to their total
    curvature: float  # D

    def write(self, state: np.ndarray, value: int) -> None:
        for bit, coefficient in zip(self.bits[::-1], self.coefficients[::-1], strict=True):
            state[bit] = value >= coefficient
            value -= coefficient * int(state[bit])


@dataclass(frozen=True)
class Choices:
    """A model with disjoint groups of at most one active neuron, and slack registers."""

    model: Model
    groups: Sets
    registers: list[Register]


def _unchanged(state: np.ndarray) -> np.ndarray:
    return state


@dataclass(frozen=True)
class Form:
    """One way to state the caller's problem, and the way there and back for a state."""

    problem: Any
    encode: Callable[[np.ndarray], np.ndarray] = _unchanged
    decode: Callable[[np.ndarray], np.ndarray] = _unchanged
    exact: bool = True  # whether its energies are the caller's
