"""Compiles every kernel ahead of its first use."""

import math
from collections.abc import Iterator

import dimod
import numpy as np

from ._models.assignment import assignment_bqm
from ._models.cities import Ends, Instance
from ._models.tour import tour_bqm
from ._sampler.batches import color_batches
from ._sampler.bqm import CNOSampler
from ._sampler.trace import trace_network


def precompile() -> None:
    """Compile all kernels for this machine, and cache them, so that no later call has to.

    Run it once after installing, for example while building a container image. The cache holds
    for one kind of CPU.
    """
    for bqm in _quadratic_models():
        for method in ("annealed", "paper"):
            CNOSampler().sample(
                bqm, method=method, num_reads=2, max_iterations=3, num_sweeps=2, seed=0
            )
    color_batches(bqm)
    trace_network(bqm, batches=[bqm.variables])


def _quadratic_models() -> Iterator[dimod.BQM]:
    """Yield a small model for each kind of network, number type and analysis."""
    rng = np.random.default_rng(0)
    for density, size in ((1.0, 40), (0.01, 300)):
        present = np.triu(rng.random((size, size)) < density)
        for largest in (2, 100, 10**6, 10**12):
            weights = rng.choice([-1, 1, largest - 1, 1 - largest], (size, size))
            yield dimod.BQM(weights * present, "SPIN")
    for scale in (1, 1e5, math.pi):  # the permutation network keeps couplings in three types
        flows, distances = rng.integers(1, 4, (2, 5, 5))
        yield assignment_bqm(flows * 1.0, distances * scale)
    yield dimod.cqm_to_bqm(dimod.generators.random_bin_packing(6, seed=0))[0]
    yield tour_bqm(Instance(list(range(6)), rng.random((6, 6))), Ends())
