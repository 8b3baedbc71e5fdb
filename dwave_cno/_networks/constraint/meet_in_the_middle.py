"""Meet in the middle (Horowitz and Sahni, 1974), to satisfy a few weighted equalities exactly.

Some variables may each take one step. They are split in two halves, every choice within each half
is listed, and sorting pairs the choices whose sums complete each other. So 2·2ᵏ sums search 4ᵏ
states.
"""

import math

import numpy as np

from ..._call.work import nominal_seconds
from ..._problems.program import Program

_MOST_CONSTRAINTS = 12
_MOST_HALF = 17  # variables
_FINALISTS = 6


class MeetInTheMiddle:
    def __init__(self, program: Program) -> None:
        self._program, limits = program, program.limits
        self._tight = limits.low == limits.high
        self._terms = program.terms.select(self._tight[program.terms.constraint])
        movable = program.integral & (program.lower < program.upper)
        held = np.bincount(self._terms.variable, minlength=program.size) > 0
        self._variables = np.flatnonzero(held & movable)
        self.apply = (
            self._tight.sum() <= _MOST_CONSTRAINTS
            and not self._tight[program.products.constraint].any()
            and len(self._variables) > 1
            and len(np.unique(np.abs(self._terms.value))) > 3  # counts are easily mended
        )

    def candidates(self, state: np.ndarray, seconds: float, rng: np.random.Generator) -> np.ndarray:
        """Return a few states near this one that meet the equalities, and promise to be cheap."""
        program, limits = self._program, self._program.limits
        half = int(
            np.clip(math.log2(seconds / nominal_seconds(scattered=_MOST_HALF) + 1), 4, _MOST_HALF)
        )
        chosen = rng.permutation(self._variables)[: 2 * half]
        values, steps = state[chosen], rng.choice([-1.0, 1.0], len(chosen))
        steps[
            (values + steps < program.lower[chosen]) | (values + steps > program.upper[chosen])
        ] *= -1
        slopes = program.objective.gradient(state)
        costs = steps * (slopes[chosen] + program.squares[chosen] * (2 * values + steps))
        # One random blend stands for all the constraints. Those that hold must stay as they are.
        constraint, variable, value = self._terms
        blend = rng.uniform(1, 2, program.num_constraints) / np.maximum(
            np.bincount(constraint, np.abs(value), program.num_constraints), 1e-300
        )
        shifts = steps * np.bincount(variable, blend[constraint] * value, program.size)[chosen]
        missing = np.where(self._tight, limits.low - program.activities(state), 0.0)
        broken = np.abs(missing) > limits.tolerance
        choices = _cheapest_subsets(shifts, costs, float(blend[broken] @ missing[broken]))
        states = np.tile(state, (len(choices), 1))
        states[:, chosen] += steps * (choices[:, None] >> np.arange(len(chosen)) & 1)
        return states


def _cheapest_subsets(shifts: np.ndarray, costs: np.ndarray, wanted: float) -> np.ndarray:
    """Return subsets whose shifts add up to `wanted`, each as the bits of a number."""
    half, window = len(shifts) // 2, 1e-12 * np.abs(shifts).sum()
    firsts, first_sums, first_costs = _distinct_sums(shifts[:half], costs[:half], window)
    others, other_sums, other_costs = _distinct_sums(-shifts[half:], costs[half:], window)
    places = np.searchsorted(first_sums, wanted + other_sums - window).clip(max=len(firsts) - 1)
    met = np.flatnonzero(np.abs(first_sums[places] - other_sums - wanted) <= window)
    met = met[np.argsort(first_costs[places[met]] + other_costs[met], kind="stable")[:_FINALISTS]]
    return firsts[places[met]] | others[met] << half


def _distinct_sums(
    shifts: np.ndarray, costs: np.ndarray, window: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the cheapest subset for each sum, those sums in rising order, and the costs."""
    sums, totals = np.zeros(1), np.zeros(1)
    for shift, cost in zip(shifts, costs, strict=True):
        sums, totals = np.append(sums, sums + shift), np.append(totals, totals + cost)
    order = np.argsort(sums)
    opens = np.append(True, np.diff(sums[order]) > window)
    starts = np.flatnonzero(opens)
    cheapest = np.minimum.reduceat(totals[order], starts)[np.cumsum(opens) - 1]
    # The lowest number settles a tie, whatever order the sort left.
    subsets = np.minimum.reduceat(np.where(totals[order] == cheapest, order, len(sums)), starts)
    return subsets, sums[subsets], totals[subsets]
