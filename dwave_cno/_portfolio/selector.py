"""Who searches next, and for how long.

A searcher's weight is its prior plus its merit. All time that is spent is paid out as credit, by
weight. The next turn goes to the searcher that will be the first to have saved up for one.
"""

from collections.abc import Iterator

from .._call.budget import Budget
from .._problems.program import INFEASIBLE
from .merit import Merits
from .searcher import SHORTEST_TURN, Searcher

_CURIOSITY = 0.2  # of the heaviest weight is the least one, and that falls with every turn
_NEARLY_ALL = 0.9
_MENDING_MERIT = 0.15


class Selector:
    def __init__(self, searchers: list[Searcher], budget: Budget) -> None:
        self._budget, self._turns = budget, dict.fromkeys(searchers, 0)
        self._spent = dict.fromkeys(searchers, 0.0)  # on searching, without the set-up
        self._credits, self._shares = dict.fromkeys(searchers, 0.0), dict[Searcher, float]()
        self._merits, self._mending = Merits(self._spent), False

    def iteration(self) -> Iterator[tuple[Searcher, float]]:
        """Yield searchers and their seconds. Each turn must be reported before the next."""
        self._shares = shares = self._shares_of_time()
        # The first searcher begins, and gives the others a state to work on.
        opener = None if any(map(self._turns.get, shares)) else next(iter(shares))
        due = [searcher for searcher in shares if searcher.due or searcher is opener]
        for searcher in due or [min(shares, key=self._wait)]:
            yield searcher, self._length(searcher)
        for searcher in shares if due else ():
            if searcher not in due and self._wait(searcher) <= 0:
                yield searcher, max(self._length(searcher), self._credits[searcher])

    def charge(self, searcher: Searcher, setup: float, seconds: float) -> None:
        for other, share in self._shares.items():
            self._credits[other] += share * (setup + seconds)
        # A first turn is earned by curiosity, so a far lower weight need not repay it.
        self._credits[searcher] = self._credits[searcher] - seconds if self._turns[searcher] else 0
        self._turns[searcher] += 1
        self._spent[searcher] += max(seconds, 1e-9)

    def reward(self, searcher: Searcher, gain: float, record: float) -> None:
        self._mending = record >= INFEASIBLE
        if gain := max(gain, searcher.promise):
            self._merits.note(searcher, gain, record)

    def _shares_of_time(self) -> dict[Searcher, float]:
        weights = {s: self._weight(s, m) for s, m in self._merits.now().items() if not s.done}
        total = sum(weights.values())
        weights = {
            s: max(w, (total - w) * s.least_share / (1 - s.least_share)) for s, w in weights.items()
        }
        heaviest = max(weights, key=weights.__getitem__)
        sure = heaviest if any(map(self._turns.get, weights)) else next(iter(weights))
        least = _CURIOSITY * weights[heaviest]
        weights = {s: max(w, least / (1 + self._turns[s]) ** 3) for s, w in weights.items()}
        income = self._budget.left() / sum(weights.values())
        weights = {s: w for s, w in weights.items() if s is sure or self._can_pay(s, w * income)}
        return {searcher: weight / sum(weights.values()) for searcher, weight in weights.items()}

    def _weight(self, searcher: Searcher, merit: float) -> float:
        """A smaller violation says little about who will be the first to have none."""
        if self._mending:
            return (
                max(searcher.prior, searcher.mending_prior)
                + _MENDING_MERIT * searcher.trust * merit
            )
        return searcher.prior + searcher.trust * merit

    def _can_pay(self, searcher: Searcher, income: float) -> bool:
        """Whether it can afford a turn before the end, and has the time to profit from a set-up."""
        needs = searcher.wish(0)
        if not self._turns[searcher]:
            needs = 2 * (searcher.setup_seconds + needs) + searcher.payback_seconds
        return searcher.due or self._credits[searcher] + income >= needs

    def _length(self, searcher: Searcher) -> float:
        """A turn takes all of a searcher's means, rather than leave too little for the next."""
        spent, share, left = self._spent[searcher], self._shares[searcher], self._budget.left()
        wish, means = searcher.wish(spent), min(self._credits[searcher] + share * left, left)
        means = left if means > _NEARLY_ALL * left or share == 1 else means
        if searcher.due:
            return max(min(wish, means), SHORTEST_TURN)
        # It must not commit its means while an untried rival may yet take them away.
        known = all(self._turns[other] for other in self._shares if other is not searcher)
        last = known and means < wish + 2 * share**2 * searcher.wish(spent + wish)
        return max(means if last else min(wish, means), searcher.wish(0))

    def _wait(self, searcher: Searcher) -> float:
        setup = 0.0 if self._turns[searcher] else searcher.setup_seconds
        return (setup + self._length(searcher) - self._credits[searcher]) / self._shares[searcher]
