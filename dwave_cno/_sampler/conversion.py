"""Reads CQMs and DQMs into arrays."""

from collections.abc import Hashable
from dataclasses import replace
from itertools import chain, compress, count
from typing import Any

import dimod
import numpy as np

from .._call.collector import without_collections
from .._problems.feasibility import tolerances
from .._problems.program import Limits, Products, Program, Terms, binary_program, merged
from .._problems.quadratic import Model

_LONG_CONSTRAINT = 6  # variables
_KINDS = dimod.BINARY, dimod.SPIN, dimod.INTEGER, dimod.REAL  # as dimod's files number them


@without_collections()
def read_cqm(cqm: dimod.ConstrainedQuadraticModel) -> tuple[Program, np.ndarray]:
    """Variable i is `cqm.variables[i]`. Also return which are spins, and became bits."""
    labels = list(cqm.variables)
    kinds, lower, upper = _read_domains(cqm)
    spin = kinds == _KINDS.index(dimod.SPIN)
    integral = kinds != _KINDS.index(dimod.REAL)
    lower = np.where(integral, np.ceil(lower), lower)
    upper = np.where(integral, np.floor(upper), upper)
    if (empty := ~(lower <= upper)).any():
        raise ValueError(f"the variable {labels[empty.argmax()]!r} has no value within its bounds")
    lower[spin] = 0

    # The objective is read as one more constraint.
    constraints = list(cqm.constraints.values())
    sides = [constraint.lhs for constraint in constraints]
    terms, products, offsets = _read_constraints([*sides, cqm.objective], labels)
    rhs = np.array([constraint.rhs for constraint in constraints], float)
    soft = [side.is_soft() for side in sides]
    price = np.array(
        [side.weight() if s else np.inf for side, s in zip(sides, soft, strict=True)], float
    )
    squared = [s and side.penalty() == "quadratic" for side, s in zip(sides, soft, strict=True)]
    for owners, values in (
        (terms.constraint, terms.value),
        (products.constraint, products.value),
        (range(len(offsets)), offsets),
        (range(len(rhs)), rhs),
        (range(len(rhs)), np.where(soft, price, 0.0)),
    ):
        if len(wrong := np.flatnonzero(~(np.abs(values) < 1e100))):
            k = wrong[0]
            names = [*(f"the constraint {label!r}" for label in cqm.constraints), "the objective"]
            raise ValueError(
                f"{names[owners[k]]} holds {values[k]}; numbers must be finite, and below 1e100"
            )

    terms, products, offsets = _over_bits(
        terms, products, offsets, spin, integral & (lower == 0) & (upper == 1)
    )
    senses = np.array([constraint.sense.value for constraint in constraints], str)
    limits = Limits.of(
        np.where(senses == "<=", -np.inf, rhs),
        np.where(senses == ">=", np.inf, rhs),
        price,
        squared,
    )
    limits = limits._replace(low=limits.low - offsets[:-1], high=limits.high - offsets[:-1])
    last, size = len(constraints), len(labels)
    _, variable, value = terms.select(terms.constraint == last)
    _, left, right, weight = products.select(products.constraint == last)
    square = left == right
    objective = Model.from_edges(
        np.bincount(variable, value, size),
        left[~square],
        right[~square],
        weight[~square],
        offsets[-1],
    )
    squares = np.bincount(left[square], weight[square], size).astype(float)
    terms, products = (
        terms.select(terms.constraint < last),
        products.select(products.constraint < last),
    )
    program = Program(objective, squares, lower, upper, integral, terms, products, limits)
    return replace(program, limits=limits._replace(tolerance=tolerances(program, rhs))), spin


def read_dqm(dqm: dimod.DiscreteQuadraticModel) -> tuple[Program, np.ndarray]:
    """Each case becomes a bit, and each variable a one-hot group. Also return their first bits."""
    starts, linear, (rows, columns, weights), *_ = dimod.DiscreteQuadraticModel.to_numpy_vectors(
        dqm, return_offset=True
    )
    if not (np.isfinite(linear).all() and np.isfinite(weights).all() and np.isfinite(dqm.offset)):
        raise ValueError("the model holds a bias that is not finite")
    size, ones = len(linear), np.ones(len(starts))
    owners = np.repeat(np.arange(len(starts)), np.diff(starts.astype(int), append=size))
    objective = Model.from_edges(linear, rows, columns, weights, float(dqm.offset))
    terms = Terms(owners, np.arange(size), np.ones(size))
    program = binary_program(objective, terms, Limits.of(ones, ones, np.inf * ones, 0 * ones))
    only = np.bincount(owners)[owners] == 1  # a variable with one case has no choice
    return replace(program, lower=only.astype(float)), starts.astype(int)


def _read_domains(cqm: dimod.ConstrainedQuadraticModel) -> tuple[np.ndarray, ...]:
    """Return the variables' kinds and bounds. A method that is private to dimod is far quicker."""
    if hasattr(cqm, "_ivarinfo"):
        table = cqm._ivarinfo()
        return table["vartype"], table["lb"], table["ub"]
    kinds = np.array([_KINDS.index(cqm.vartype(v)) for v in cqm.variables])
    lower = np.array([cqm.lower_bound(v) for v in cqm.variables], float)
    upper = np.array([cqm.upper_bound(v) for v in cqm.variables], float)
    return kinds, lower, upper


def _read_constraints(
    expressions: list[Any], labels: list[Hashable]
) -> tuple[Terms, Products, np.ndarray]:
    lengths = np.array([expression.num_variables for expression in expressions])
    # Methods that are private to dimod take longer to call, but copy a long constraint far faster.
    whole = (lengths > _LONG_CONSTRAINT) & hasattr(expressions[0], "_ilinear")
    is_linear = np.array([expression.is_linear() for expression in expressions])
    index = {} if (whole & is_linear).all() else dict(zip(labels, count(), strict=False))
    short = chain.from_iterable(e.iter_linear() for e in compress(expressions, ~whole))
    entries = list(chain.from_iterable(short))
    order = np.argsort(whole, kind="stable")
    constraints = np.repeat(order, lengths[order])
    terms = Terms(constraints, np.empty(len(constraints), int), np.empty(len(constraints)))
    start = len(entries) // 2
    terms.variable[:start] = np.fromiter(map(index.__getitem__, entries[::2]), int)
    terms.value[:start] = entries[1::2]
    # Each of dimod's arrays holds about a kilobyte besides its numbers, so none is kept.
    for expression in compress(expressions, whole):
        end = start + expression.num_variables
        terms.variable[start:end] = expression._iindices()
        terms.value[start:end] = expression._ilinear()
        start = end
    pairs = [
        (constraint, index[u], index[v], bias)
        for constraint, expression in enumerate(expressions)
        if not is_linear[constraint]
        for u, v, bias in expression.iter_quadratic()
    ]
    table = np.array(pairs, float).reshape(-1, 4).T
    constraint_of, left, right = table[:3].astype(int)
    offsets = np.array([expression.offset for expression in expressions], float)
    return terms, Products(constraint_of, left, right, table[3]), offsets


def _over_bits(
    terms: Terms, products: Products, offsets: np.ndarray, spin: np.ndarray, binary: np.ndarray
) -> tuple[Terms, Products, np.ndarray]:
    """Put 2x - 1 for each spin, and x for the square of each bit."""
    if not (spin.any() or len(products.constraint)):
        return merged(*terms), products, offsets
    scale, shift = 1.0 + spin, -1.0 * spin
    constraint, left, right, value = products
    offsets = offsets + np.bincount(
        terms.constraint, terms.value * shift[terms.variable], len(offsets)
    )
    offsets += np.bincount(constraint, value * shift[left] * shift[right], len(offsets))
    scaled, idempotent = value * scale[left] * scale[right], (left == right) & binary[left]
    terms = merged(
        np.concatenate([terms.constraint, constraint, constraint]),
        np.concatenate([terms.variable, left, right]),
        np.concatenate(
            [
                terms.value * scale[terms.variable],
                value * scale[left] * shift[right] + scaled * idempotent,
                value * scale[right] * shift[left],
            ]
        ),
    )
    return (
        terms,
        Products(constraint, left, right, scaled).select(~idempotent & (scaled != 0)),
        offsets,
    )
