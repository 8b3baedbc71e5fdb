"""What has been proved about the lowest energy."""

import math
from typing import NamedTuple

from .._problems.program import INFEASIBLE


class Proof(NamedTuple):
    """A state is optimal if its energy is at most `high`. One below `low` refutes the proof."""

    low: float = -math.inf
    high: float = -math.inf

    def confirms(self, energy: float, rounding: float) -> bool:
        near = energy - rounding - 1e-13 * abs(energy) <= self.high
        return near and energy < INFEASIBLE and not self.is_refuted(energy, rounding)

    def is_refuted(self, energy: float, rounding: float) -> bool:
        return energy < self.low - rounding


NO_PROOF, NOTHING_FEASIBLE = Proof(), Proof(INFEASIBLE, math.inf)
