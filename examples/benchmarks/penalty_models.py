"""Penalty QUBOs of the shapes that dimod's users write by hand, each from a seed.

Every function returns `(bqm, best)`. `best` is the lowest energy, found here by an exact method.
Needs dimod, numpy and scipy.
"""

import itertools
from collections.abc import Hashable, Iterable

import dimod
import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, LinearConstraint, milp


def _exact(
    costs: np.ndarray, rows: np.ndarray, low: ArrayLike, high: ArrayLike, upper: int = 1
) -> int:
    result = milp(
        costs,
        constraints=LinearConstraint(rows, low, high),
        bounds=Bounds(0, upper),
        integrality=np.ones(len(costs)),
        options={"mip_rel_gap": 0},
    )
    return round(result.fun)


def _shortest_tour(distance: np.ndarray) -> float:
    """Held and Karp's recursion, from place 0."""
    n = len(distance) - 1
    length = np.full((1 << n, n), np.inf)
    length[1 << np.arange(n), np.arange(n)] = distance[0, 1:]
    for visited in range(1, 1 << n):
        onward = (length[visited][:, None] + distance[1:, 1:]).min(0)
        free = np.flatnonzero(~(visited >> np.arange(n)) & 1)
        length[visited | 1 << free, free] = onward[free]
    return (length[-1] + distance[1:, 0]).min()


def _exactly_one(bqm: dimod.BQM, variables: Iterable[Hashable], weight: float) -> None:
    bqm.add_linear_equality_constraint([(v, 1) for v in variables], weight, -1)


def knapsack_with_unary_slack(
    seed: int, items: int = 40, capacity: int = 300
) -> tuple[dimod.BQM, float]:
    """One-hot slack, so a change of item must also move the slack's single active bit."""
    rng = np.random.default_rng(seed)
    values, sizes = rng.integers(10, 100, items), rng.integers(5, 40, items)
    bqm = dimod.BQM({("item", i): -v for i, v in enumerate(values)}, {}, 0, "BINARY")
    loads = [(("load", k), -k) for k in range(1, capacity + 1)]
    weight = 2.0 * values.max()
    _exactly_one(bqm, [v for v, _ in loads], weight * capacity)
    bqm.add_linear_equality_constraint(
        [(("item", i), s) for i, s in enumerate(sizes)] + loads, weight, 0
    )
    return bqm, _exact(-values, sizes[None], 1, capacity)


def dense_equalities(seed: int, size: int = 36, rows: int = 4) -> tuple[dimod.BQM, float]:
    """A binary program whose equalities all overlap, so the penalties add up in every coupling."""
    rng = np.random.default_rng(seed)
    costs, matrix = rng.integers(1, 30, size), rng.integers(0, 10, (rows, size))
    totals = matrix @ rng.integers(0, 2, size)
    bqm = dimod.BQM(dict(enumerate(costs)), {}, 0, "BINARY")
    for row, total in zip(matrix, totals, strict=False):
        bqm.add_linear_equality_constraint(list(enumerate(row)), float(costs.sum()), -total)
    return bqm, _exact(costs, matrix, totals, totals)


def vehicle_routing(seed: int, customers: int = 18, vehicles: int = 4) -> tuple[dimod.BQM, float]:
    """Each vehicle is at one place per step.

    Customers are visited once, and the depot (0) freely.
    """
    points = np.random.default_rng(seed).integers(0, 100, (customers + 1, 2))
    distance, steps = np.abs(points[:, None] - points).sum(2), customers
    places, slots = range(customers + 1), list(itertools.product(range(vehicles), range(steps)))
    bqm = dimod.BQM("BINARY")
    for vehicle, step in slots:
        _exactly_one(bqm, [(vehicle, step, p) for p in places], 1e7)
        for p in places:
            bqm.add_linear((vehicle, step, p), distance[0, p] * ((step == 0) + (step == steps - 1)))
        if step:
            bqm.add_quadratic_from(
                ((vehicle, step - 1, p), (vehicle, step, q), distance[p, q])
                for p, q in itertools.permutations(places, 2)
            )
    for p in places[1:]:
        _exactly_one(bqm, [(*slot, p) for slot in slots], 1e7)
    return bqm, _shortest_tour(distance)  # with no capacities, one vehicle does best


def set_partition(seed: int, elements: int = 40, subsets: int = 400) -> tuple[dimod.BQM, float]:
    """Overlapping exactly-one constraints that form neither disjoint groups nor a permutation."""
    rng = np.random.default_rng(seed)
    chosen = [
        part for _ in range(8) for part in np.array_split(rng.permutation(elements), elements // 4)
    ]
    chosen += [
        rng.choice(elements, rng.integers(2, 7), replace=False)
        for _ in range(subsets - len(chosen))
    ]
    matrix = np.zeros((elements, subsets), int)
    for column, members in enumerate(chosen):
        matrix[members, column] = 1
    costs = matrix.sum(0) * rng.integers(10, 40, subsets)
    bqm = dimod.BQM(dict(enumerate(costs)), {}, 0, "BINARY")
    for row in matrix:
        _exactly_one(bqm, np.flatnonzero(row).tolist(), 2.0 * costs.max())
    return bqm, _exact(costs, matrix, 1, 1)


def small_integer_program(seed: int, size: int = 5) -> tuple[dimod.BQM, float]:
    """Integers from 0 to 9 under two inequalities, through dimod's own `cqm_to_bqm`."""
    rng = np.random.default_rng(seed)
    values, matrix = rng.integers(3, 30, size), rng.integers(2, 12, (2, size))
    x = [dimod.Integer(i, upper_bound=9) for i in range(size)]
    cqm = dimod.CQM()
    cqm.set_objective(-sum(int(v) * xi for v, xi in zip(values, x, strict=False)))
    for row in matrix:
        cqm.add_constraint(sum(int(a) * xi for a, xi in zip(row, x, strict=False)) <= 87)
    return dimod.cqm_to_bqm(cqm)[0], _exact(-values, matrix, 0, 87, upper=9)
