"""Each neuron's temperature. Hubs run hotter, or they would freeze long before their neighbours."""

from typing import NamedTuple

import numpy as np

from ..._call.settings import Settings
from ..._call.switches import enabled
from ..._call.work import nominal_seconds
from ..._problems import descent
from ..._problems.quadratic import Model
from ..._swarm import temperatures
from .hopfield_parameters import PARAMETERS
from .number_types import Scaled


class Heat(NamedTuple):
    """`allowances[rung, classes[i]]` is the table of what switching neuron i may cost."""

    allowances: np.ndarray
    classes: np.ndarray


def classes_of(model: Model, settings: Settings) -> np.ndarray:
    """Return each neuron's steps above the ladder. A caller's own schedule gets none."""
    usual = max(float(np.median(model.degrees)), 1.0)
    if (
        settings.beta_range
        or not enabled("hub-heat")
        or model.degrees.max() < PARAMETERS.hub_degree * usual
    ):
        return np.zeros(model.size, np.uint8)
    steps = (
        PARAMETERS.hub_exponent
        * np.log(np.maximum(model.degrees / usual, 1))
        / np.log(PARAMETERS.class_step)
    )
    return np.minimum(np.rint(steps), PARAMETERS.most_classes - 1).astype(np.uint8)


def ladder_of(model: Model, classes: np.ndarray, settings: Settings) -> tuple[np.ndarray, float]:
    """Return the temperatures, and the share of neurons that are on at equilibrium."""
    costs, activity = descent.switching_costs(model)
    costs = (costs / PARAMETERS.class_step ** classes.astype(float))[:, :: 1 + model.size // 20_000]
    hot = (
        PARAMETERS.hot_acceptance
        * np.clip(min(activity, 1 - activity) / PARAMETERS.few_active, 0.25, 1.0) ** 2
    )
    sweeps = (settings.time_limit or np.inf) / nominal_seconds(
        visited=model.size, streamed=len(model.weights)
    )
    if (
        sweeps < PARAMETERS.hurried_sweeps * model.size
        and model.degrees.mean() < PARAMETERS.cold_degree
    ):
        hot *= PARAMETERS.hurried_acceptance
    return temperatures.as_asked(temperatures.ladder(costs.ravel(), hot), settings), activity


def heat_of(ladder: np.ndarray, classes: np.ndarray, numbers: Scaled, settings: Settings) -> Heat:
    by_class = np.outer(
        ladder / numbers.unit, PARAMETERS.class_step ** np.arange(classes.max() + 1.0)
    )
    return Heat(temperatures.allowances(by_class, settings, numbers.linear.dtype), classes)
