"""Every number that shares out time. `_portfolio/selector.py` has the rules that use them."""

import math
from dataclasses import dataclass
from enum import Flag, auto
from typing import NamedTuple

from .._call.budget import Budget
from .._call.work import nominal_seconds


class Trait(Flag):
    """What a model, or the search so far, is like. `_solving/traits.py` finds a model's."""

    ANY = 0
    LATTICE = auto()  # its couplings are those of a flat lattice
    SUMS = auto()  # the Hopfield networks carry its constraints
    CONFLICTS = auto()  # it asks for an independent set
    FLAT = auto()  # few variables have a cost
    PRICED_BITS = auto()  # its bits with a cost far outnumber its constraints
    PATHS = auto()  # some of its variables are longest paths
    WIDE = auto()  # it has integers or reals, and none of them is a longest path
    REALS = auto()  # it has reals at all
    FREE_AMOUNTS = auto()  # it has reals or wide integers that are no followers
    PRODUCTS = auto()  # these make the relaxation weak
    TINY = auto()  # HiGHS often proves such a model at once
    SMALL = auto()  # HiGHS can take it in at once
    LARGE = auto()  # it has so many variables that only long anneals pay
    FEW_DECISIONS = auto()  # it is large only by its followers, so each local move is costly
    MENDING = auto()  # no state so far is feasible
    PENALISED = auto()  # the record breaks constraints that were recovered from a BQM
    LATE = auto()  # this searcher's gains are yet to come, and there is time to wait for them


class Share(NamedTuple):
    searcher: str
    traits: Trait
    weight: float  # to which its reward is added
    least: float = 0.0  # of the time, where its gains come too late to be rewarded


# The first of a searcher's lines whose traits all apply is the one that counts.
_TABLE = (
    Share("hopfield", Trait.ANY, 0.25),
    Share("higher-order", Trait.ANY, 0.25),
    Share("permutation", Trait.ANY, 0.25),
    Share("tour", Trait.ANY, 0.25),
    Share("variable-depth", Trait.ANY, 0.008),
    Share("multilevel", Trait.SUMS, 0.08),
    Share("multilevel", Trait.ANY, 0.008),
    Share("renormalization", Trait.LATTICE, 0.15),  # it needs some generations to show its worth
    Share("renormalization", Trait.ANY, 0.008),
    Share("constraint", Trait.SUMS, 0.05),
    Share("constraint", Trait.PATHS | Trait.FLAT, 0.25),
    Share("constraint", Trait.FEW_DECISIONS | Trait.FLAT, 0.05),
    Share("constraint", Trait.FEW_DECISIONS, 0.25, least=0.15),
    Share("constraint", Trait.LARGE | Trait.FREE_AMOUNTS, 0.25, least=0.25),
    Share("constraint", Trait.LARGE | Trait.FLAT, 0.25, least=0.25),
    Share("constraint", Trait.LARGE, 0.25, least=0.5),
    Share("constraint", Trait.PRICED_BITS, 0.25, least=0.55),  # brief anneals show no promise
    Share("constraint", Trait.ANY, 0.25),
    Share("descent", Trait.CONFLICTS, 0.25, least=0.4),  # its records come seldom
    Share("descent", Trait.FLAT | Trait.MENDING, 1.0),
    Share("descent", Trait.FLAT, 0.25),
    Share("descent", Trait.MENDING, 0.25),
    Share("descent", Trait.ANY, 0.03),
    Share("critical-path", Trait.ANY, 0.5),
    Share("relaxation", Trait.ANY, 0.008, least=0.14),
    Share("bound", Trait.MENDING, 0.008, least=0.15),  # it can show that nothing is feasible
    Share("bound", Trait.ANY, 0.008, least=0.04),
    Share("branch-and-cut", Trait.PRODUCTS, 0.008),
    Share("branch-and-cut", Trait.LATE, 0.01, least=0.4),
    Share("branch-and-cut", Trait.PENALISED, 0.01, least=0.4),
    Share("branch-and-cut", Trait.FREE_AMOUNTS, 0.7, least=0.1),
    Share("branch-and-cut", Trait.MENDING, 0.5, least=0.15),  # it can show that nothing is feasible
    Share("branch-and-cut", Trait.WIDE, 0.05, least=0.18),
    Share("branch-and-cut", Trait.TINY, 0.05, least=0.18),
    Share("branch-and-cut", Trait.ANY, 0.1),
    Share("lns", Trait.LARGE | Trait.FREE_AMOUNTS, 0.7, least=0.15),
    Share("lns", Trait.FREE_AMOUNTS, 0.7),
    Share("lns", Trait.FEW_DECISIONS | Trait.FLAT, 0.008),
    Share("lns", Trait.FEW_DECISIONS, 0.05, least=0.4),
    Share("lns", Trait.ANY, 0.05),
    Share("diving", Trait.FREE_AMOUNTS, 0.7),
    Share("diving", Trait.ANY, 0.05),
)

# These have a turn at once, where others must save up for one. So has the first searcher.
_OPENERS = (
    ("branch-and-cut", Trait.SMALL),  # a proof would end the call
    ("bound", Trait.LARGE | Trait.MENDING),  # the search may be in vain
    ("descent", Trait.LARGE),  # it improves a poor state soonest
    ("lns", Trait.REALS),  # no other searcher sets them exactly
)


@dataclass(frozen=True)
class Shares:
    table: tuple[Share, ...] = _TABLE
    openers: tuple[tuple[str, Trait], ...] = _OPENERS

    bits_per_constraint: int = 4  # with a cost, for `PRICED_BITS`
    large_size: int = 3000  # variables
    followers_per_decision: int = 10  # for `FEW_DECISIONS`
    root_work: int = 150  # boxed operations for each term, which HiGHS's root node takes
    tiny_terms: int = 3000
    small_terms: int = 20_000

    # The searcher that has gained most in the recent records has a reward of 1.
    recent_records: int = 8
    reward_weight: float = 3.0
    mending_reward_weight: float = 0.45  # less violation says little of who will first have none
    fading: float = 1.5  # a gain falls as this power of the time that its finder has had
    large_gain: float = 0.01  # of the record. More, as from mending a penalty, counts no more.
    trial_weight: float = 0.2  # of the heaviest, for a searcher that has had no turn

    # The length of a turn
    shortest_turn: float = 0.0005  # seconds. Python alone needs about this long.
    move_growth: float = 0.2  # a turn is this many times all of its searcher's earlier ones
    path_growth: float = 0.5  # or this many, for an anneal on a critical path
    anneal_growth: float = 5.0  # or this many, for a network
    anneal_growth_to_threshold: float = 1.0  # a threshold wants finer steps
    brief_anneal: float = 0.005  # seconds. Anneals grow at least this far.
    overheads: float = 30.0  # of an iteration. A call that has time for fewer makes only one.
    nearly_all: float = 0.9  # a last turn that may take this much of the time left takes it all
    overrun: float = 0.1  # of the horizon. A turn that runs longer by so much is cut off.
    first_horizon: float = 2.0  # seconds. A longer limit counts only as the search goes on.
    payback: float = 0.01  # seconds that a further searcher must have to go on in
    worth_waiting: float = 0.25  # of its length that a turn may wait for more cores

    # Shares of a time limit that go to work outside the turns
    finishing: float = 0.25  # at most, for many samples
    hint_step: float = 0.1  # for each step that repairs a hint
    alternatives: float = 0.5  # for further samples that must be far apart

    # Shares of the time that is left
    setting_up: float = 0.5  # at most, for a searcher that need not be the first
    after_alternatives: float = 0.1  # for any samples that are still missing
    hopeless_mending: float = 0.1  # to lessen the violation, once nothing can be feasible
    conflict_solve: float = 0.1  # for each solve that shrinks a conflict

    # The parts of a dive on the relaxation
    diving: float = 0.5  # of its turn. The rest is only used to mend the dive's state.
    diving_root: float = 0.35  # of that goes to the whole relaxation, until it is solved

    # A poll gives each swarm this many seconds for each variable, or time to judge so many states.
    poll_seconds_per_variable: float = 1e-4
    poll_states: int = 100

    def share(self, searcher: str, traits: Trait) -> Share:
        return next(
            line for line in self.table if line.searcher == searcher and line.traits in traits
        )

    def opens(self, searcher: str, traits: Trait) -> bool:
        return any(name == searcher and wanted in traits for name, wanted in self.openers)

    def can_set_up(self, setup_seconds: float, budget: Budget) -> bool:
        return not budget.is_timed or setup_seconds <= self.setting_up * budget.left()

    def poll_seconds(self, variables: int, judging_seconds: float) -> float:
        return max(self.poll_seconds_per_variable * variables, self.poll_states * judging_seconds)

    def root_fits(self, terms: int, limit: float, threads: int) -> bool:
        """Whether HiGHS is likely to finish its root node, on a core of its own or in its share."""
        share = 1.0 if threads > 1 else self.share("branch-and-cut", Trait.LATE).least
        return share * limit > 1.0 + nominal_seconds(boxed=self.root_work * terms)

    def horizon(self, spent: float, limit: float) -> float:
        """Return the time to plan for. A long limit must not delay the first good states."""
        return min(limit, max(self.first_horizon, 2 * spent))

    def anneal_turn(self, spent: float, natural: float, shortest: float) -> float:
        """Once anneals are long enough, more time buys more of them and longer ones alike."""
        steady = max(2 * math.sqrt(spent * natural), shortest, self.brief_anneal)
        return min(self.anneal_growth * spent, steady)

    def equal_turn(self, total: float, natural: float, shortest: float, most: float) -> float:
        """Return the length of an anneal, where the caller counts up to `most` iterations."""
        affordable = min(math.sqrt(total / natural), total / shortest)
        return total / min(max(1, round(affordable)), most)
