"""Each neuron's temperature. Hubs run hotter, or they would freeze long before their neighbours."""

from typing import NamedTuple

import numpy as np

from ..._call.settings import Settings
from ..._call.switches import enabled
from ..._problems import descent
from ..._problems.quadratic import Model
from ..._swarm import temperatures
from .number_types import Scaled

FEW_ACTIVE = 0.2  # a share of the neurons, which may also be the inactive ones
_STEP = 1.3  # between the temperatures of two classes
_MOST_CLASSES = 6
_EXPONENT = 0.7  # temperature grows with this power of the degree


class Heat(NamedTuple):
    """`allowances[rung, classes[i]]` is the table of what switching neuron i may cost."""

    allowances: np.ndarray
    classes: np.ndarray


def is_lattice_like(model: Model) -> bool:
    return len(model.weights) <= 4.5 * model.size and enabled("lattice")


def classes_of(model: Model, settings: Settings) -> np.ndarray:
    """Return each neuron's steps above the ladder. A caller's own schedule gets none."""
    usual = max(float(np.median(model.degrees)), 1.0)
    if settings.beta_range or not enabled("hub-heat") or model.degrees.max() < 4 * usual:
        return np.zeros(model.size, np.uint8)
    steps = _EXPONENT * np.log(np.maximum(model.degrees / usual, 1)) / np.log(_STEP)
    return np.minimum(np.rint(steps), _MOST_CLASSES - 1).astype(np.uint8)


def ladder_of(model: Model, classes: np.ndarray, settings: Settings) -> tuple[np.ndarray, float]:
    """Return the temperatures, and the share of neurons that are on at equilibrium."""
    costs, activity = descent.switching_costs(model)
    costs = (costs / _STEP ** classes.astype(float))[:, :: 1 + model.size // 20_000]
    # A planar lattice orders only in the cold, so heat is wasted on it.
    hot = 0.04 if is_lattice_like(model) else 0.11
    # Where few neurons are on, far fewer switches are enough to melt them.
    hot *= np.clip(min(activity, 1 - activity) / FEW_ACTIVE, 0.25, 1.0) ** 2
    return temperatures.as_asked(temperatures.ladder(costs.ravel(), hot), settings), activity


def heat_of(ladder: np.ndarray, classes: np.ndarray, numbers: Scaled, settings: Settings) -> Heat:
    by_class = np.outer(ladder / numbers.unit, _STEP ** np.arange(classes.max() + 1.0))
    return Heat(temperatures.allowances(by_class, settings, numbers.linear.dtype), classes)
