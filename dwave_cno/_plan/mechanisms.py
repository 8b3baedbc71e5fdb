"""Everything that a plan can leave out. docs/method.md says what each one is."""

from enum import StrEnum


class Mechanism(StrEnum):
    # Analyses
    ENUMERATION = "enumeration"
    REDUCTION = "reduction"
    MINIMUM_CUT = "minimum-cut"
    GATES = "gates"
    CLIQUES = "cliques"
    PIVOTS = "pivots"
    OVERLAPS = "overlaps"
    LOW_RANK = "low-rank"
    FOLLOWERS = "followers"
    FIX_AND_PROPAGATE = "fix-and-propagate"

    # The swarm and its networks
    SWARM = "swarm"
    SPACING = "spacing"
    POLLING = "polling"
    POPULATION_ANNEALING = "population-annealing"
    HUB_HEAT = "hub-heat"
    SUMS = "sums"
    SOLO = "solo"
    TABU = "tabu"
    EJECTION_CHAINS = "ejection-chains"
    PRESSING = "pressing"
    SHOULDERS = "shoulders"
    MEET_IN_THE_MIDDLE = "meet-in-the-middle"

    # The other searchers
    DESCENT = "descent"
    EAX = "eax"
    VARIABLE_DEPTH = "variable-depth"
    MULTILEVEL = "multilevel"
    RENORMALIZATION = "renormalization"
    CRITICAL_PATH = "critical-path"
    RELAXATION = "relaxation"
    BOUND = "bound"
    BRANCH_AND_CUT = "branch-and-cut"
    LNS = "lns"
    BLOCKS = "blocks"
    DIVING = "diving"

    # The selector's rules
    REWARD = "reward"
    LATE_SHARE = "late-share"
    SIDE_BY_SIDE = "side-by-side"
