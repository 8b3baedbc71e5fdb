"""Compiles every kernel ahead of its first use."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import dimod
import numpy as np

from ._models.assignment import assignment_bqm
from ._models.cities import Ends, Instance
from ._models.tour import tour_bqm
from ._sampler.bqm import CNOSampler
from ._sampler.color_batches import color_batches
from ._sampler.dispatch import sample_model
from ._sampler.trace import trace_network

_BRIEFLY: dict[str, Any] = {"num_reads": 2, "max_iterations": 3, "num_sweeps": 3, "seed": 0}


def precompile() -> None:
    """Compile all kernels for this machine, and cache them, so that no later call has to.

    Run it once after installing, for example while building a container image. The cache holds
    for one kind of CPU.
    """
    rng, sample = np.random.default_rng(0), CNOSampler().sample
    for bqm in _glasses(rng):
        # A cold schedule forbids rounding, and a large population runs in lanes.
        for cold, size in itertools.product((None, (1e9, 1e9)), (None, 32)):
            sample(bqm, beta_range=cold, population_size=size, **_BRIEFLY)
        sample(bqm, method="paper", max_iterations=2, population_size=2)
    sample(bqm, structure=[[0, 1]], **_BRIEFLY)
    color_batches(bqm)
    trace_network(bqm, batches=[bqm.variables])
    for model in _structured_models(rng):
        sample_model(model, **_BRIEFLY)


def _glasses(rng: np.random.Generator) -> Iterator[dimod.BQM]:
    """Yield a model for each number type, dense and sparse, and a lattice."""
    for density, largest in itertools.product((0.5, 0.01), (2, 100, 10**5, 10**12)):
        weights = rng.choice([-1, 1, largest - 1, 1 - largest], (300, 300))
        yield dimod.BQM(weights * np.triu(rng.random((300, 300)) < density), "SPIN")
    sites = np.arange(1600)
    edges = np.tile(sites, 2), np.append(sites + 1, sites + 40) % 1600, rng.choice([-1, 1], 3200)
    yield dimod.BQM.from_numpy_vectors(0.0 * sites, edges, 0, "SPIN")


def _structured_models(rng: np.random.Generator) -> Iterator[Any]:
    """Yield a model for each other network and analysis."""
    for scale in (1, 1e5, math.pi):  # the permutation network keeps couplings in three types
        flows, distances = rng.integers(1, 4, (2, 5, 5))
        yield assignment_bqm(flows * 1.0, distances * scale)
    yield tour_bqm(Instance(list(range(6)), rng.random((6, 6))), Ends())
    yield (cqm := dimod.generators.random_bin_packing(6, seed=0))
    yield dimod.cqm_to_bqm(cqm)[0]
    for scale in (1, 1e9):  # the higher-order network runs in two
        triples = itertools.combinations(range(8), 3)
        polynomial = dimod.BinaryPolynomial(dict.fromkeys(triples, 1) | {(8, 9, 10): scale}, "SPIN")
        yield polynomial
    yield dimod.make_quadratic(dict.fromkeys(itertools.combinations(range(6), 3), -1), 50, "BINARY")
