"""The table of dimod's kinds of model, for callers that take any of them."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import dimod
import numpy as np

from .bqm import CNOSampler
from .cqm import CNOCQMSampler
from .dqm import CNODQMSampler
from .poly import CNOPolySampler


class Door(NamedTuple):
    kind: str
    model: type
    sampler: type
    method: str


DOORS = (
    Door("bqm", dimod.BinaryQuadraticModel, CNOSampler, "sample"),
    Door("cqm", dimod.ConstrainedQuadraticModel, CNOCQMSampler, "sample_cqm"),
    Door("dqm", dimod.DiscreteQuadraticModel, CNODQMSampler, "sample_dqm"),
    Door("poly", dimod.BinaryPolynomial, CNOPolySampler, "sample_poly"),
)


def door_for(model: Any) -> Door:
    for door in DOORS:
        if isinstance(model, door.model):
            return door
    kinds = ", ".join(door.model.__name__ for door in DOORS)
    raise TypeError(f"expected one of dimod's models ({kinds}), not {type(model).__name__}")


def sample_model(model: Any, **parameters: Any) -> dimod.SampleSet:
    door = door_for(model)
    return getattr(door.sampler(), door.method)(model, **parameters)


def violations(
    cqm: dimod.ConstrainedQuadraticModel, sampleset: dimod.SampleSet, row: int
) -> dict[Hashable, float]:
    """Return how far a row of a CQM's sample set misses each hard constraint that it fails."""
    sample, found = (sampleset.record.sample[row : row + 1], sampleset.variables), {}
    for k in np.flatnonzero(~sampleset.record.is_satisfied[row]):
        label = sampleset.info["constraint_labels"][k]
        constraint = cqm.constraints[label]
        if not constraint.lhs.is_soft():
            found[label] = abs(float(constraint.lhs.energies(sample)[0]) - constraint.rhs)
    return found
