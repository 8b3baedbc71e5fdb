"""Tells whether neurons can switch in pairs far more cheaply than alone."""

import numpy as np

from ..._core.model import Model

_SAMPLED_NEURONS = 64
# Lanes exhaust smaller models, and outrun one scalar network on larger ones.
_SIZES = range(8, 50_000)


def is_stiff(model: Model, equilibrium: np.ndarray) -> bool:
    """As under a cardinality constraint, where only a swap escapes the penalty."""
    if model.size not in _SIZES:
        return False
    rng = np.random.default_rng(0)
    directions = 1.0 - 2.0 * equilibrium
    costs = directions * model.fields(equilibrium)
    sample = rng.choice(model.size, min(model.size, _SAMPLED_NEURONS), replace=False)
    relieved = 0
    for i in sample:
        others = model.indices[model.row(i)]
        relief = -directions[i] * directions[others] * model.weights[model.row(i)]
        pair_costs = costs[i] + costs[others] - relief
        relieved += costs[i] > 0 and (pair_costs < 0.15 * costs[i]).any()
    return bool(2 * relieved > len(sample))
