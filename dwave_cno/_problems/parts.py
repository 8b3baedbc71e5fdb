"""Cuts a part out of a program, at a cost of the part's own size."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .program import Limits, Products, Program, Terms, merged
from .quadratic import Model


class Part(NamedTuple):
    """The program of some variables, while all others keep their values."""

    program: Program
    variables: np.ndarray  # their numbers in the whole, in rising order
    constraints: np.ndarray  # those that hold any of them


def part_of(program: Program, free: np.ndarray, state: np.ndarray, activities: np.ndarray) -> Part:
    """`free` lists variables in rising order. The part's objective leaves out all constants."""
    columns = program.by_variable
    column, entries = spans(columns.starts, free)
    terms = Terms(columns.indices[entries].astype(np.int64), column, columns.values[entries])
    terms, products = _with_products(program, free, state, terms)
    holding = np.append(terms.constraint, products.constraint)
    constraints, places = np.unique(holding, return_inverse=True)
    count = len(terms.constraint)
    part = Program(
        _objective(program.objective, free, state),
        program.squares[free],
        program.lower[free],
        program.upper[free],
        program.integral[free],
        terms._replace(constraint=places[:count]),
        products._replace(constraint=places[count:]),
        Limits(*(values[constraints] for values in program.limits)),
        program.penalised,
    )
    held = activities[constraints] - part.activities(state[free])
    limits = part.limits._replace(low=part.limits.low - held, high=part.limits.high - held)
    return Part(replace(part, limits=limits), free, constraints)


def spans(starts: np.ndarray, lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """List the entries of some lines of a matrix. First give each one's place among the lines."""
    firsts = starts[lines].astype(np.int64)
    counts = starts[lines + 1] - firsts
    places = np.repeat(np.arange(len(lines)), counts)
    offsets = firsts - (np.cumsum(counts) - counts)
    return places, np.arange(len(places)) + offsets[places]


def _places(free: np.ndarray, variables: np.ndarray, size: int) -> np.ndarray:
    """Return each variable's place among the free ones, or -1."""
    if len(variables) > size:  # then a table of the whole costs no more than the part
        table = np.full(size, -1)
        table[free] = np.arange(len(free))
        return table[variables]
    places = np.searchsorted(free, variables)
    return np.where(np.append(free, -1)[places] == variables, places, -1)


def _with_products(
    program: Program, free: np.ndarray, state: np.ndarray, terms: Terms
) -> tuple[Terms, Products]:
    """A product of which one factor is held is a linear term of the other."""
    constraint, left, right, value = program.products
    if not len(constraint):
        return terms, program.products
    lefts = _places(free, left, program.size)
    rights = _places(free, right, program.size)
    parts = [terms]
    for own, other, factor in ((lefts, rights, right), (rights, lefts, left)):
        linear = Terms(constraint, own, value * state[factor])
        parts.append(linear.select((own >= 0) & (other < 0)))
    products = Products(constraint, lefts, rights, value).select((lefts >= 0) & (rights >= 0))
    return merged(*map(np.concatenate, zip(*parts, strict=True))), products


def _objective(model: Model, free: np.ndarray, state: np.ndarray) -> Model:
    own, entries = spans(model.indptr, free)
    neighbours = model.indices[entries]
    weights = model.weights[entries]
    places = _places(free, neighbours, model.size)
    held = places < 0
    pulls = np.bincount(own[held], weights[held] * state[neighbours[held]], len(free))
    starts = np.append(0, np.cumsum(np.bincount(own[~held], minlength=len(free))))
    rows = starts.astype(np.uint32), places[~held].astype(np.uint32), weights[~held]
    return Model(model.linear[free] + pulls, *rows, 0.0)
