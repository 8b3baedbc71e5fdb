"""Which variables a sub-problem frees. Each kind ranks them, and the first few go free."""

import numpy as np

from ..._kernels.draws import advance, below
from ..._kernels.jit import kernel
from ..._problems.program import Lines, Program
from .linear import WIDEST_FACTOR, all_products

KINDS = ("rounding", "relaxation", "disagreement", "ball", "support")
_LEAST_BIT_SHARE = 0.2  # of the integers. With fewer bits, every integer is a decision.
_MOST_FOLLOWERS = 20_000  # beyond this, reals and wide integers are held fixed like decisions
_PRODUCTS_PER_VARIABLE, _FREE_PRODUCTS = 2, 150
_TAKEN_PER_ROW = 0.25  # of a ball, at most, comes from one row


class Neighbourhoods:
    """Decisions are held fixed unless chosen. The other variables follow them, and are free."""

    def __init__(self, program: Program) -> None:
        self._program, self._products = program, all_products(program)
        factors = np.zeros(program.size, bool)
        factors[self._products.left] = factors[self._products.right] = True
        wide = np.maximum(-program.lower, program.upper) > WIDEST_FACTOR
        self.movable = ~(factors & wide)
        bits = program.binary.sum() >= _LEAST_BIT_SHARE * program.integral.sum()
        decisions = (program.binary if bits else program.integral) | factors
        self.decisions = self.movable & (decisions | ((~decisions).sum() > _MOST_FOLLOWERS))
        self.followers = self.movable & ~self.decisions

    def free(
        self, kind: str, size: int, state: np.ndarray, guide: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """Mark about `size` decisions and the followers. `guide` ranks a guided kind's choice."""
        if kind in ("rounding", "relaxation"):
            ranks = guide * rng.exponential(size=len(guide))
        else:
            ranks = self._ball(state, size, rng) + guide * (kind == "disagreement")
        resting = np.zeros(len(state), bool)
        if kind == "support":  # the fixed bits that are on rule out most of those that are off
            resting = self.decisions & (state == self._program.lower)
        candidates = np.flatnonzero(self.decisions & ~resting)
        order = np.append(candidates[np.argsort(ranks[candidates])][:size], np.flatnonzero(resting))
        free = self.followers.copy()
        free[order[: self._affordable(order)]] = True
        return free

    def _affordable(self, order: np.ndarray) -> int:
        """Return how many may be free. A product is linear only while one factor is fixed."""
        places = np.full(self._program.size, len(order))
        places[order] = np.arange(len(order))
        later = np.maximum(places[self._products.left], places[self._products.right])
        counts = np.cumsum(np.bincount(later, minlength=len(order) + 1))[:-1]
        too_many = counts > _FREE_PRODUCTS + _PRODUCTS_PER_VARIABLE * np.arange(len(order))
        return int(too_many.argmax()) if too_many.any() else len(order)

    def _ball(self, state: np.ndarray, size: int, rng: np.random.Generator) -> np.ndarray:
        """Rank from 0 to 1, outwards from a violated row, or else from an active decision."""
        program = self._program
        violated = np.flatnonzero(program.violations(state) * program.binding)
        active = np.flatnonzero(self.decisions & (state != program.lower))
        seed = rng.choice(active) if len(active) else rng.integers(program.size)
        lines = program.by_column
        rows = (
            violated
            if len(violated)
            else lines.indices[lines.starts[seed] : lines.starts[seed + 1]]
        )
        frontier, met = np.empty(program.num_rows, np.int64), np.zeros(program.num_rows, np.bool_)
        frontier[: len(rows)], met[rows] = rows, True
        ranks = program.size + rng.permutation(program.size)
        taken, random = 2 + int(_TAKEN_PER_ROW * size), rng.integers(2**63, dtype=np.uint64)
        _grow(program.by_row, lines, frontier, len(rows), met, taken, random, ranks)
        return ranks / (2 * program.size)


@kernel
def _grow(
    by_row: Lines,
    by_column: Lines,
    frontier: np.ndarray,
    tail: int,
    met: np.ndarray,
    taken: int,
    random: np.uint64,
    ranks: np.ndarray,
) -> None:
    """Number the variables as a search through the rows meets them, mostly short rows first."""
    count, starts = 0, by_row.starts
    for head in range(len(frontier)):
        if head == tail:
            return
        for attempt in range(3):
            random = advance(random)
            place = head + below(random, tail - head)
            r, other = frontier[head], frontier[place]
            if not attempt or starts[other + 1] - starts[other] < starts[r + 1] - starts[r]:
                frontier[head], frontier[place] = other, r
        first, random = np.int64(starts[frontier[head]]), advance(random)
        length = np.int64(starts[frontier[head] + 1]) - first
        offset = below(random, length)
        for step in range(length if length < taken else taken):
            i = by_row.indices[first + (offset + step) % length]
            if ranks[i] >= len(ranks):
                ranks[i], count = count, count + 1
                for k in range(by_column.starts[i], by_column.starts[i + 1]):
                    if not met[by_column.indices[k]]:
                        met[by_column.indices[k]], frontier[tail] = True, by_column.indices[k]
                        tail += 1
