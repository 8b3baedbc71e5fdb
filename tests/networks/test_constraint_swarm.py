"""How many constraint networks share a budget."""

import dimod
import numpy as np

from dwave_cno import CNOCQMSampler


def count_networks(density):
    rng = np.random.default_rng(0)
    objective = dimod.generators.gnp_random_bqm(
        200, density, "BINARY", random_state=0, bias_generator=lambda n: rng.normal(size=n)
    )
    cqm = dimod.CQM.from_bqm(objective)
    for _ in range(100):
        i, j, k = map(int, rng.choice(200, 3, replace=False))
        cqm.add_constraint([(i, 1), (j, 1), (k, -1)], ">=", 0)
    found = CNOCQMSampler().sample_cqm(cqm, seed=0, num_threads=1, max_iterations=4)
    return found.info["settings"]["population_size"]


def test_couplings_call_for_more_networks():
    assert count_networks(0.1) > 2 * count_networks(0.001)
