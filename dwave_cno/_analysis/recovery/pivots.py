"""Weighted constraints, each read off one *pivot*: a neuron, such as a slack bit, in no other.

A pivot's couplings are those coefficients, times one number. Its coupling with a twin gives
that number. So does any triangle with two other members, unless another term also couples the two.
"""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._kernels.draws import advance, below
from ..._kernels.jit import helper, kernel
from ..._problems.couplings import Couplings, coupling
from ..._problems.program import Limits
from ..._problems.quadratic import Model
from ..._problems.sets import Sets
from ..._problems.units import common_unit
from .remainder import ROUNDING, Remainder
from .twins import twin_ratio

_PATIENCE = 48  # pivots that may fail in succession
_SAMPLED_PAIRS = 16
_BETWEEN_HALTS = 256  # constraints
_LONG_CONSTRAINT = 200  # a shorter one is searched for twins so quickly that no failure counts


# What shows a pivot: that it is slack's smallest digit; its triangles; or just that it has a twin.
# The last makes a step of Cholesky's method, which finds the squares in any sum of squares.
SLACK, TRIANGLES, ANY_TWIN = range(3)


class _Found(NamedTuple):
    members: np.ndarray  # constraint by constraint, each with its pivot first
    values: np.ndarray  # the pivot's is 1
    bounds: np.ndarray
    prices: np.ndarray
    used: np.ndarray  # which neurons are in those constraints


def peel_pivot_constraints(remainder: Remainder, halted: Callable[[], bool], *rules: int) -> None:
    """A halt leaves the remainder as it was."""
    model = remainder.model
    room = min(len(model.weights), 64 * model.size) + model.size
    found = _Found(
        np.empty(room, np.int64),
        np.empty(room),
        np.zeros(model.size + 1, np.int64),
        np.empty(model.size),
        np.zeros(model.size, bool),
    )
    shares, table = np.zeros(model.size), Couplings(*model.rows, np.zeros((0, 0)))
    degrees = (
        model.row_sums(model.weights != 0).astype(int) if len(remainder) else model.degrees.copy()
    )
    likely = _likely_pivots(model, degrees, 2000)
    if not any(_peel(table, likely, degrees, shares, found, rule, -1) for rule in rules):
        return
    table, count = table._replace(weights=model.weights.copy()), 0
    for rule in rules:
        pivots = _likely_pivots(model, degrees, model.size)
        count = _peel(table, pivots, degrees, shares, found, rule, count)
    bounds, prices = found.bounds[: count + 1], found.prices[:count]
    sets = Sets(found.members[: bounds[-1]].copy(), np.diff(bounds))
    values = found.values[: bounds[-1]].copy()

    # Later constraints' pivots may be members of earlier constraints.
    linear, targets, tolerances = model.linear.copy(), np.zeros(count), np.zeros(count)
    for k, (start, end) in enumerate(itertools.pairwise(bounds.tolist())):
        if k % _BETWEEN_HALTS == 0 and halted():
            return
        members, constraint = sets.members[start:end], values[start:end]
        targets[k] = 0.5 - linear[members[0]] / (2 * prices[k])
        # On whole coefficients, rounding the target parts it from the pivot's own cost.
        if unit := common_unit([constraint], float(np.abs(constraint).max()), ROUNDING):
            constraint[:] = np.rint(constraint / unit)
            prices[k] = prices[k] * unit**2
            targets[k] = round(targets[k] / unit)
        tolerances[k] = 1e-6 if unit else 0.01 * np.median(np.abs(constraint))
        linear[members] -= prices[k] * constraint * (constraint - 2 * targets[k])
    limits = Limits(targets, targets, prices.copy(), np.ones(count, bool), tolerances)
    remainder.add(table.weights, sets, values, limits)


def _likely_pivots(model: Model, degrees: np.ndarray, most: int) -> np.ndarray:
    """Order neurons by degree, but first those whose rows start as a multiple of another's.

    A -1 parts these from the rest. Among twins, the smallest digit comes first.
    """
    neurons = np.flatnonzero(degrees > 1)
    if len(neurons) > most:
        ranks = degrees[neurons] + np.random.default_rng(0).random(len(neurons))
        neurons = neurons[np.argpartition(ranks, most)[:most]]
    order = neurons[np.lexsort((model.reach[neurons], degrees[neurons]))]
    first = model.indptr[order]
    with np.errstate(all="ignore"):
        ratios = (model.weights[first] / model.weights[first + 1]).astype(np.float32)
    keys = ratios + np.pi * model.indices[first] + np.e * 1e-3 * degrees[order]
    _, places, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return np.concatenate([order[counts[places] > 1], [-1], order])


@helper
def _close(left: float, right: float) -> bool:
    return abs(left - right) <= 1e-10 * abs(right)


@helper
def _twin_curvature(
    table: Couplings, members: np.ndarray, values: np.ndarray, degrees: np.ndarray
) -> float:
    """Return the pivot's coupling with itself, if it has a twin, and else 0."""
    for k in range(1, len(members)):
        if degrees[members[k]] == degrees[members[0]]:
            ratio = twin_ratio(table, members[0], members[k])
            if ratio * values[k] > 0:
                return values[k] / ratio
    return 0.0


@helper
def _voted_curvature(table: Couplings, members: np.ndarray, values: np.ndarray) -> float:
    """Return the D for which nearly all couplings are `values[j] · values[k] / D`, or 0."""
    count, random, best, votes, agreed = len(members), np.uint64(1), 0.0, 0, 0
    for _ in range(_SAMPLED_PAIRS):
        random = advance(random)
        j = 1 + below(random, count - 1)
        random = advance(random)
        k = 1 + (j + below(random, count - 2)) % (count - 1)
        weight = coupling(table, members[j], members[k])
        if weight == 0:
            return 0.0
        curvature = values[j] * values[k] / weight
        if votes == 0:
            best, agreed = curvature, 0
        votes += 1 if _close(curvature, best) else -1
        agreed += _close(curvature, best)
    # A short constraint's triangles may all lie in another too. Then equal couplings mean ones.
    equal = abs(values[1]) == abs(values[2]) == abs(values[count - 1])
    if count <= 4 and equal and _close(2 * best, abs(values[1])):
        return 2 * best
    return best if best > 0 and agreed >= _SAMPLED_PAIRS - 3 else 0.0


@kernel
def _peel(
    table: Couplings,
    pivots: np.ndarray,
    degrees: np.ndarray,
    shares: np.ndarray,
    found: _Found,
    rule: int,
    count: int,
) -> int:
    """Subtract more constraints, and return how many. With a `count` of -1, only look for one."""
    dry, count, patience = count < 0, max(count, 0), _PATIENCE
    for pivot in pivots:
        start = found.bounds[count]
        if pivot < 0:
            patience = _PATIENCE
        if (
            pivot < 0
            or patience < 0
            or degrees[pivot] < 2
            or (rule == SLACK and found.used[pivot])  # its couplings may have cancelled
            or start + degrees[pivot] >= len(found.members)
        ):
            continue
        patience -= rule != SLACK or degrees[pivot] > _LONG_CONSTRAINT
        found.members[start], end, lowest, weakest = pivot, start + 1, True, np.inf
        for k in range(table.indptr[pivot], table.indptr[pivot + 1]):
            if table.weights[k] and end < len(found.members):
                found.members[end], found.values[end] = table.indices[k], table.weights[k]
                lowest &= degrees[table.indices[k]] >= degrees[pivot]
                end, weakest = end + 1, min(weakest, abs(table.weights[k]))
        members, values = found.members[start:end], found.values[start:end]
        if end - start < 3 or not (lowest or rule == SLACK):
            continue
        curvature = 0.0 if rule == TRIANGLES else _twin_curvature(table, members, values, degrees)
        if rule != SLACK:
            curvature = curvature or _voted_curvature(table, members, values)
        if curvature == 0 or (rule == SLACK and curvature > weakest * (1 + 1e-9)):
            continue
        if dry:
            return 1
        values[0] = curvature
        for k in range(len(members)):
            shares[members[k]] = values[k] = values[k] / curvature
        for i in members:
            for k in range(table.indptr[i], table.indptr[i + 1]):
                part = curvature * (shares[i] * shares[table.indices[k]])
                if part:
                    left = table.weights[k] - part
                    left = left if abs(left) > ROUNDING * abs(part) else 0.0
                    degrees[i] += np.int64(left != 0) - np.int64(table.weights[k] != 0)
                    table.weights[k] = left
        for i in members:
            shares[i], found.used[i] = 0.0, True
        found.prices[count], found.bounds[count + 1] = curvature / 2, end
        count, patience = count + 1, patience + 9
    return count
