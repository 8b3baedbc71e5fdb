"""The sampler of polynomials of any degree."""

import itertools
from functools import partial
from typing import Any

import dimod
import numpy as np

from .._plan.polynomial_task import PolynomialTask
from .._plan.quadratic_task import QuadraticTask
from .._plan.task import Task
from .._problems.polynomial import Polynomial
from .._problems.sets import Sets
from .base import LocalSampler
from .labels import in_vartype, read_states
from .results import Columns, timed
from .stored_polynomial import StoredPolynomial


class CNOPolySampler(LocalSampler, dimod.PolySampler):
    """Solves a `dimod.BinaryPolynomial` as it is, without reducing it to a BQM.

    >>> float(CNOPolySampler().sample_hubo({"abc": -2, "a": 1}).first.energy)
    -1.0
    """

    def sample_poly(self, polynomial: dimod.BinaryPolynomial, **parameters: Any) -> dimod.SampleSet:
        """Search for low-energy states. The keywords are those of `CNOCQMSampler.sample_cqm`.

        Returns:
            States that no single flip improves, best first.
        """
        runtime = self._start(parameters)
        arrays, variables = read_polynomial(polynomial)
        task: Task = (
            PolynomialTask(arrays)
            if arrays.degree > 2
            else QuadraticTask(arrays.as_quadratic(), None, "auto")
        )
        columns, read = Columns(variables), partial(read_states, "initial_states", variables)
        states, info = self._search(task, read, parameters, runtime)
        energies = np.array([arrays.energy(state) for state in states])
        samples, reads = in_vartype(states, polynomial.vartype), runtime.settings.num_reads
        return timed(
            columns.sample_set(samples, energies, polynomial.vartype, reads, info), runtime.clock
        )


def read_polynomial(polynomial: Any) -> tuple[Polynomial, dimod.variables.Variables]:
    if not isinstance(polynomial, dimod.BinaryPolynomial):
        raise TypeError(
            f"expected a dimod.BinaryPolynomial, not {type(polynomial).__name__}; "
            "for a dict, use sample_hubo or sample_hising"
        )
    if isinstance(polynomial, StoredPolynomial) and polynomial.stored:
        return polynomial.stored[0], dimod.variables.Variables(polynomial.stored[1])
    terms = list(polynomial)
    # A set's order changes between processes, and a seed must not.
    labels = sorted(set().union(*terms), key=repr)
    index = {label: i for i, label in enumerate(labels)}
    try:
        weights = np.fromiter(getattr(polynomial, "_terms", polynomial).values(), float, len(terms))
    except (TypeError, ValueError) as error:
        raise ValueError(f"a bias is not a real number ({error})") from None
    for k in np.flatnonzero(~(np.abs(weights) < 1e100))[:1]:
        raise ValueError(
            f"the bias of {tuple(terms[k])!r} is {weights[k]}; it must be finite, and below 1e100"
        )
    members = np.fromiter(map(index.__getitem__, itertools.chain.from_iterable(terms)), np.int32)
    sets = Sets(members, np.fromiter(map(len, terms), np.int64, len(terms)))
    return Polynomial.from_terms(
        len(labels), sets, weights, polynomial.vartype is dimod.SPIN
    ), dimod.variables.Variables(labels)
