"""Who searches next, and for how long. `_plan/shares.py` has the numbers.

Each searcher has a least share of the time, and the rest follows the rewards for recent records.
Time is paid out by these shares, as credit. The next turn goes to the searcher that will be the
first to have saved up for one.
"""

import math
from collections import deque
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from .._call.budget import Budget
from .._plan.mechanisms import Mechanism
from .._plan.plan import Plan
from .._plan.shares import Trait
from .._problems.score import NO_SCORE, Score
from .cores import Wish
from .searcher import NetworkSearcher, Report, Searcher


class Member(NamedTuple):
    """A searcher, and the traits of the model as it sees it."""

    searcher: Searcher
    traits: Trait = Trait.ANY


class _Record(NamedTuple):
    finder: Searcher
    gain: float
    spent: float  # by the finder, until then


@dataclass
class _Account:
    traits: Trait
    opens: bool  # whether its first turn is free
    done: bool = False
    turns: int = 0
    spent: float = 0.0  # seconds of search, without the set-up
    credit: float = 0.0  # in seconds of one core


class Selector:
    def __init__(self, members: list[Member], plan: Plan, budget: Budget, in_rounds: bool) -> None:
        """If the search goes `in_rounds`, each network has one turn in every iteration."""
        self.cores = budget.threads if plan.runs(Mechanism.SIDE_BY_SIDE) else 1
        self._plan = plan
        self._numbers = plan.shares
        self._budget = budget
        self._in_rounds = in_rounds
        self._accounts = {member.searcher: self._new_account(member) for member in members}
        self._first = members[0].searcher
        self._accounts[self._first].opens = True
        self._phase = Trait.ANY
        self._records: deque[_Record] = deque(maxlen=plan.shares.recent_records)
        self._largest_gain = 1.0  # that counts in full
        self._whole_reward = 1.0  # the gain that earns one
        self._served: set[Searcher] = set()  # in this iteration
        self._paid_until = budget.spent()
        self._shares: dict[Searcher, float] = {}

    @property
    def all_done(self) -> bool:
        return all(account.done for account in self._accounts.values())

    def queue(self, running: Collection[Searcher], phase: Trait) -> list[Wish]:
        """Return a turn for each searcher that has none, the most urgent first."""
        self._pay_out()
        self._phase = phase
        self._shares = self._affordable(self._shares_among(self._active()))
        idle = [searcher for searcher in self._shares if searcher not in running]
        wishes = [self._wish(searcher) for searcher in idle]
        return sorted(wishes, key=self._urgency)

    def overrun(self) -> float:
        """Return the seconds by which a turn may run too long, before it is cut off."""
        if self._in_rounds or not self._budget.is_timed:
            return math.inf
        horizon = self._numbers.horizon(self._budget.spent(), self._budget.limit_or(0.0))
        return self._numbers.overrun * horizon

    def charge(self, searcher: Searcher, seconds: float, cores: int, report: Report) -> None:
        account = self._accounts[searcher]
        account.spent += max(seconds, self._numbers.shortest_turn)
        if not account.turns:  # a far lower weight need not repay the trial
            self._pay_out()
            account.credit = 0.0
        else:
            account.credit -= seconds * cores
        account.turns += 1
        account.done = report.done
        if not report.late:
            account.traits &= ~Trait.LATE
        self._served.add(searcher)

    def reward(self, searcher: Searcher, before: Score, record: Score) -> None:
        """Gains count as shares of the best searcher's, so no scale of energy is needed."""
        level = record.violation or record.energy
        if before == NO_SCORE or record.is_feasible != before.is_feasible:
            self._records.clear()
            gain = math.inf  # it counts as the largest of the others
        else:
            gain = (before.violation or before.energy) - level
        if gain <= 0:
            return
        self._records.append(_Record(searcher, gain, self._accounts[searcher].spent))
        gains = [record.gain for record in self._records if record.gain < math.inf] or [1.0]
        large = self._numbers.large_gain * abs(level)
        self._largest_gain = min(max(large, min(gains)), max(gains))
        self._whole_reward = max(self._largest_gain, *map(self._recent_gain, self._accounts))

    def ends_iteration(self) -> bool:
        """Return whether every searcher that is due has had its turn. If so, begin the next."""
        self._pay_out()
        if any(self._is_due(searcher) for searcher in self._shares):
            return False
        self._served.clear()
        return True

    def _new_account(self, member: Member) -> _Account:
        searcher, traits = member
        if not self._plan.runs(Mechanism.LATE_SHARE):
            traits &= ~Trait.LATE
        # Without a time limit, every network has brought its own part of the budget.
        has_paid = isinstance(searcher, NetworkSearcher) and not self._budget.is_timed
        opens = has_paid or self._numbers.opens(searcher.name, traits)
        return _Account(traits, opens)

    def _active(self) -> list[Searcher]:
        return [searcher for searcher, account in self._accounts.items() if not account.done]

    def _pay_out(self) -> None:
        now = self._budget.spent()
        for searcher, share in self._shares.items():
            self._accounts[searcher].credit += share * self.cores * (now - self._paid_until)
        self._paid_until = now

    def _shares_among(self, searchers: list[Searcher]) -> dict[Searcher, float]:
        lines = {}
        for searcher in searchers:
            traits = self._accounts[searcher].traits | self._phase
            lines[searcher] = self._numbers.share(searcher.name, traits)
            if self._keeps_a_core(searcher):
                lines[searcher] = lines[searcher]._replace(least=1 / self.cores)
        weights = {s: lines[s].weight + self._reward_weight(s) for s in searchers}
        trial = self._numbers.trial_weight * max(weights.values())
        for searcher in searchers:
            if not self._accounts[searcher].turns:
                weights[searcher] = max(weights[searcher], trial)
        rest = max(1 - sum(line.least for line in lines.values()), 0.01)
        rate = rest / sum(weights.values())
        return self._within_cores({s: lines[s].least + rate * weights[s] for s in searchers})

    def _reward_weight(self, searcher: Searcher) -> float:
        if not self._plan.runs(Mechanism.REWARD):
            return 0.0
        numbers = self._numbers
        mending = Trait.MENDING in self._phase
        weight = numbers.mending_reward_weight if mending else numbers.reward_weight
        return weight * self._recent_gain(searcher) / self._whole_reward

    def _recent_gain(self, searcher: Searcher) -> float:
        """A gain fades with its own finder's time, so that one who waits loses nothing."""
        spent = self._accounts[searcher].spent
        total = 0.0
        for record in self._records:
            if record.finder is searcher:
                freshness = (record.spent / spent) ** self._numbers.fading
                total += freshness * min(record.gain, self._largest_gain)
        return total

    def _within_cores(self, weights: dict[Searcher, float]) -> dict[Searcher, float]:
        """Scale weights to shares. What a searcher has no threads for goes to the others."""
        shares = dict.fromkeys(weights, 0.0)
        left = 1.0
        total = sum(weights.values())
        for searcher in sorted(weights, key=lambda s: self._most_share(s) / weights[s]):
            shares[searcher] = min(left * weights[searcher] / total, self._most_share(searcher))
            left -= shares[searcher]
            total -= weights[searcher]
        return shares

    def _most_share(self, searcher: Searcher) -> float:
        return searcher.costs.most_threads / self.cores

    def _affordable(self, shares: dict[Searcher, float]) -> dict[Searcher, float]:
        """Leave out those that cannot pay for a turn before the end, or profit from a set-up."""
        started = [s for s in shares if self._accounts[s].turns or self._opens(s)]
        sure = max(started or shares, key=shares.__getitem__)
        kept = {}
        for searcher, share in shares.items():
            account = self._accounts[searcher]
            needed = searcher.wish(0)
            if not account.turns:
                needed = 2 * (searcher.costs.setup_seconds + needed)
                needed += min(self._numbers.payback, self._budget.limit_or(0.0))
            means = self._savings(searcher) + share * self.cores * self._budget.left()
            if searcher is sure or self._is_obliged(searcher) or means >= needed:
                kept[searcher] = share
        return self._within_cores(kept)

    def _keeps_a_core(self, searcher: Searcher) -> bool:
        return self.cores > 1 and Trait.LATE in self._accounts[searcher].traits

    def _savings(self, searcher: Searcher) -> float:
        """A debt from filling a core that would have idled is not held against a searcher."""
        credit = self._accounts[searcher].credit
        return max(credit, 0.0) if self.cores > 1 else credit

    def _is_obliged(self, searcher: Searcher) -> bool:
        account = self._accounts[searcher]
        if self._in_rounds and isinstance(searcher, NetworkSearcher):
            return True
        if account.turns or not self._can_set_up(searcher):
            return False
        return account.opens or self._numbers.opens(searcher.name, account.traits | self._phase)

    def _opens(self, searcher: Searcher) -> bool:
        return self._accounts[searcher].opens and self._can_set_up(searcher)

    def _can_set_up(self, searcher: Searcher) -> bool:
        setup_seconds = searcher.costs.setup_seconds
        return searcher is self._first or self._numbers.can_set_up(setup_seconds, self._budget)

    def _is_due(self, searcher: Searcher) -> bool:
        """In rounds, the other searchers follow the networks if they have saved up for a turn."""
        if searcher in self._served or self._accounts[searcher].done:
            return False
        if self._is_obliged(searcher):
            return True
        account = self._accounts[searcher]
        return self._in_rounds and self._spare_credit(searcher) >= searcher.wish(account.spent)

    def _spare_credit(self, searcher: Searcher) -> float:
        account = self._accounts[searcher]
        return account.credit - (0.0 if account.turns else searcher.costs.setup_seconds)

    def _wish(self, searcher: Searcher) -> Wish:
        cores = max(round(self._shares[searcher] * self.cores), 1)
        return Wish(searcher, self._length(searcher, cores), cores)

    def _length(self, searcher: Searcher, cores: int) -> float:
        """A turn takes all of a searcher's means, rather than leave too little for the next."""
        account = self._accounts[searcher]
        wish = searcher.wish(account.spent)
        left = self._budget.left()
        share = self._shares[searcher] * self.cores / cores
        means = self._savings(searcher) / cores + share * left
        if means > self._numbers.nearly_all * left or share >= 1 - 1e-9:
            means = left
        if self._is_obliged(searcher):
            return max(min(wish, means), self._numbers.shortest_turn)
        if self._in_rounds:
            wish = max(wish, self._spare_credit(searcher))
        # It must not commit its means while an untried rival may yet take them away.
        known = all(self._accounts[rival].turns for rival in self._shares if rival is not searcher)
        next_wish = searcher.wish(account.spent + wish)
        if known and means < wish + 2 * min(share, 1.0) ** 2 * next_wish:
            wish = means
        return max(min(wish, means), searcher.wish(0))

    def _wait(self, wish: Wish) -> float:
        """Return the seconds until the searcher has saved up for this turn."""
        missing = wish.seconds * wish.cores - self._spare_credit(wish.searcher)
        return missing / (self._shares[wish.searcher] * self.cores)

    def _urgency(self, wish: Wish) -> tuple[int, float]:
        if self._keeps_a_core(wish.searcher):
            return 0, 0.0
        if self._is_due(wish.searcher):
            return (1 if self._is_obliged(wish.searcher) else 2), 0.0
        return 3, self._wait(wish)
