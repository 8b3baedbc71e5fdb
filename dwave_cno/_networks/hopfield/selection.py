"""Lets the best lanes replace the worst while they cool, as in population annealing."""

import numpy as np

from ..._kernels.vectors import LANES
from .equilibria import Blocks, fields_of
from .hopfield_parameters import PARAMETERS


class Selection:
    def __init__(self, blocks: Blocks, lanes: np.ndarray) -> None:
        self._blocks, self._lanes = blocks, lanes
        self._scores, self._sweeps, self._since = np.zeros(LANES), 0, 0.0

    def after(self, start: float, stop: float, sweeps: int) -> None:
        """Note a stretch of the schedule, and select if enough sweeps have passed."""
        self._sweeps, self._since = self._sweeps + sweeps, self._since + stop - start
        if self._sweeps < PARAMETERS.selection_sweeps or stop > PARAMETERS.selection_end:
            return
        share = round(PARAMETERS.selections_per_anneal * self._since)
        count, self._sweeps, self._since = min(max(share, 1), PARAMETERS.most_replaced), 0, 0.0
        blocks, columns = self._blocks, self._lanes.reshape(-1, LANES)
        self._scores *= PARAMETERS.score_memory
        self._scores += blocks.energies(self._lanes, fields_of(blocks.numbers, self._lanes))
        ranked = np.argsort(self._scores, kind="stable")
        for best, worst in zip(ranked[:count], ranked[-count:], strict=True):
            columns[:, worst], self._scores[worst] = columns[:, best], self._scores[best]
