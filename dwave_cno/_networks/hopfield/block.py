"""Blocks of 32 deterministic Hopfield networks, which both methods end in."""

import math
from collections.abc import Callable

import numpy as np

from ..._core.model import Model
from ..._core.vectors import LANES
from . import number_types, sweeps


def aligned(size: int, dtype: np.dtype) -> np.ndarray:
    """Return an empty array that starts on a cache line, so that no vector straddles two."""
    raw = np.empty(size * dtype.itemsize + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size * dtype.itemsize].view(dtype)


class Blocks:
    """Runs the plain network on the rows of a population, 32 at a time."""

    def __init__(self, model: Model, population: int, halted: Callable[[], bool]) -> None:
        self.model = model
        self.count = math.ceil(population / LANES)
        self.numbers = number_types.exact(model)
        self.sweep_seconds = sweep_seconds(model, self.numbers)
        self._halted = halted

    @staticmethod
    def rows(block: int) -> slice:
        return slice(LANES * block, LANES * (block + 1))

    def pack(self, states: np.ndarray) -> np.ndarray:
        bits = np.zeros(self.model.size, np.uint32)
        sweeps.pack(states, bits)
        return bits

    def fields(self, bits: np.ndarray, numbers: number_types.Scaled) -> np.ndarray:
        model = self.model
        fields = aligned(LANES * model.size, numbers.linear.dtype)
        sweeps.fill_fields(
            model.indptr, model.indices, numbers.weights, numbers.linear, bits, fields
        )
        return fields

    def settle(self, bits: np.ndarray, order: np.ndarray, states: np.ndarray) -> np.ndarray:
        """Descend from `bits`, write the equilibria to `states` and return their energies."""
        model, numbers = self.model, self.numbers
        fields = self.fields(bits, numbers)
        network = model.indptr, model.indices, numbers.weights, numbers.margins, order
        at_once = max(2, int(0.01 / self.sweep_seconds))
        # The cap is a last guard against rounding. The final rows get a finer descent anyway.
        for _ in range(2 + (10 * model.size + 1000) // at_once):
            if sweeps.descend(*network, bits, fields, at_once) or self._halted():
                break
        totals = np.zeros(LANES)
        sweeps.add_energies(numbers.linear, bits, fields, totals)
        sweeps.unpack(bits, states)
        return model.offset + totals[: len(states)] * (numbers.unit / 2)


def sweep_seconds(model: Model, numbers: number_types.Scaled) -> float:
    """Estimate a block's sweep. Being a fixed formula, it keeps counted runs reproducible."""
    width = numbers.weights.itemsize / 2
    return 1e-9 * (20 + (3 * model.size + 0.5 * len(model.weights)) * width**0.7)
