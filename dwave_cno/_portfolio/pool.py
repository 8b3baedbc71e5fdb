"""The best states of a call, whichever searcher found them."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._problems.forms import Form
from .proof import NO_PROOF, Proof

CAPACITY = 5


class Candidate(NamedTuple):
    energy: float
    state: np.ndarray


class Pool:
    """Holds distinct states as the task spells them, the best first.

    Energies within `rounding` count as equal.
    """

    def __init__(
        self, judge: Callable[[np.ndarray], float], rounding: float, proof: Proof = NO_PROOF
    ) -> None:
        self._judge, self.rounding = judge, rounding
        self.best: list[Candidate] = []
        self.proof = proof

    @property
    def record(self) -> float:
        return self.best[0].energy if self.best else math.inf

    @property
    def is_optimal(self) -> bool:
        return self.proof.confirms(self.record, self.rounding)

    def beats(self, energy: float) -> bool:
        return self.record < energy - self.rounding

    def judged(self, form: Form, energy: float, state: np.ndarray) -> Candidate:
        """Return a form's state and energy as the task has them."""
        state = form.decode(state.copy())
        return Candidate(float(energy) if form.exact else self._judge(state), state)

    def offer(self, found: Candidate) -> None:
        if self.proof.is_refuted(found.energy, self.rounding):
            self.proof = NO_PROOF
        noise = 1e-9 * abs(found.energy) + self.rounding
        tied = (state for energy, state in self.best if abs(energy - found.energy) <= noise)
        if found.energy < math.inf and not any((found.state == s).all() for s in tied):
            self.best = sorted([*self.best, found], key=lambda kept: kept.energy)[:CAPACITY]
