"""The table of networks. A problem gets the first kind that applies to it."""

from typing import Any

import numpy as np

from .._call.runtime import Runtime
from .._networks.constraint.population import ConstraintPopulation
from .._networks.higher_order.population import HigherOrderPopulation
from .._networks.hopfield.annealed import AnnealedPopulation
from .._networks.hopfield.paper import PaperPopulation
from .._networks.hopfield.solo import SoloPopulation
from .._networks.permutation import PermutationPopulation
from .._networks.tour.population import TourPopulation
from .._problems.forms import Form
from .._swarm.population import Population

KINDS: tuple[Any, ...] = (
    PaperPopulation,
    SoloPopulation,
    AnnealedPopulation,
    TourPopulation,
    PermutationPopulation,
    ConstraintPopulation,
    HigherOrderPopulation,
)


def populate(form: Form, initial: np.ndarray, runtime: Runtime) -> Population:
    kind = next(kind for kind in KINDS if kind.applies(form.problem, runtime.settings))
    return kind(form.problem, [form.encode(state) for state in initial], runtime)
