"""The table of networks. A problem gets the first kind that applies to it."""

from itertools import islice
from typing import Any

import numpy as np

from .._call.runtime import Runtime
from .._networks.constraint.implied import ImpliedPopulation
from .._networks.constraint.weighted_rows import ConstraintPopulation
from .._networks.exact.subproblems import SubproblemPopulation
from .._networks.exact.whole import WholePopulation
from .._networks.higher_order.term_lanes import HigherOrderPopulation
from .._networks.hopfield.annealed import AnnealedPopulation
from .._networks.hopfield.avalanches import AvalanchePopulation
from .._networks.hopfield.blocks import MultilevelPopulation, RecombiningPopulation
from .._networks.hopfield.paper import PaperPopulation
from .._networks.hopfield.solo import SoloPopulation
from .._networks.permutation import PermutationPopulation
from .._networks.tour.assembling import AssemblingPopulation
from .._networks.tour.kicking import TourPopulation
from .._problems.forms import Form, Quadratic
from .._swarm.population import Population

KINDS: tuple[Any, ...] = (
    PaperPopulation,
    SoloPopulation,
    AnnealedPopulation,
    AssemblingPopulation,
    TourPopulation,
    PermutationPopulation,
    ConstraintPopulation,
    HigherOrderPopulation,
)


# The general moves. Each one that applies runs beside the problem's own networks.
MOVES: tuple[Any, ...] = (
    AvalanchePopulation,
    MultilevelPopulation,
    RecombiningPopulation,
    ImpliedPopulation,
    WholePopulation,
    SubproblemPopulation,
)


def populate(form: Form, initial: np.ndarray, runtime: Runtime) -> list[Population]:
    problem, starts = form.problem, [form.encode(state) for state in initial]
    if isinstance(problem, Quadratic) and problem.ground_state is not None:
        starts.append(problem.ground_state)
    own = islice((kind for kind in KINDS if kind.applies(problem, runtime.settings)), 1)
    moves = [kind for kind in MOVES if kind.applies(problem, runtime.settings)]
    return [kind(problem, starts, runtime) for kind in (*own, *moves)]
