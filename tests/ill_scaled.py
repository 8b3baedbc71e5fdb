"""Ill-scaled models. Each comes with the energy of a feasible state, which is often the lowest."""

import itertools

import dimod
import numpy as np


def _linear(kinds, lower, upper, costs, rows):
    cqm = dimod.CQM()
    for k, kind in enumerate(kinds):
        cqm.add_variable(kind, k, lower_bound=lower[k], upper_bound=upper[k])
    cqm.set_objective(enumerate(map(float, costs)))
    for row, sense, side in rows:
        cqm.add_constraint([(k, float(a)) for k, a in enumerate(row) if a], sense, float(side))
    return cqm


def planted_equalities(rng):
    """Whole coefficients of up to 1e9, in rows that a random state meets exactly."""
    size, most = rng.integers(3, 7), int(rng.choice([1, 10, 1000]))
    size += 6 * (most == 1)
    large, shape = 10 ** int(rng.integers(2, 9)), (rng.integers(1, 4), size)
    matrix = large * rng.integers(0, 10, shape) + rng.integers(1, rng.choice([100, large]), shape)
    state, costs = rng.integers(0, most + 1, size), rng.integers(1, 20, size)
    rows = [(row, "==", row @ state) for row in matrix]
    return _linear(["INTEGER"] * size, [0] * size, [most] * size, costs, rows), costs @ state


def lot_sizing(rng):
    """Production needs a set-up, through a big M of up to 1e9. Wagner and Whitin's optimum."""
    weeks, big = rng.integers(4, 11), 10.0 ** rng.integers(3, 10)
    demand, fees = rng.integers(1, 60, weeks), rng.integers(20, 200, weeks)
    unit, zero = np.eye(weeks), np.zeros((weeks, weeks))
    balances = np.hstack([unit, np.eye(weeks, k=-1) - unit, zero])
    rows = [(row, "==", side) for row, side in zip(balances, demand, strict=True)]
    rows += [(row, "<=", 0) for row in np.hstack([unit, zero, -big * unit])]
    kinds = [str(rng.choice(["REAL", "INTEGER"]))] * 2 * weeks + ["BINARY"] * weeks
    upper = [rng.choice([big, 1e15])] * 2 * weeks + [1] * weeks
    best = [0]
    for end in range(1, weeks + 1):
        holding = [demand[t:end] @ np.arange(end - t) for t in range(end)]
        best.append(min(best + fees[:end] + holding))
    costs = [0] * weeks + [1] * weeks + list(fees)
    return _linear(kinds, [0] * 3 * weeks, upper, costs, rows), best[-1]


def one_machine(rng):
    """Jobs are kept apart by a big M of up to 1e9. The optimum is by brute force."""
    jobs, big = rng.integers(3, 6), 10.0 ** rng.integers(3, 10)
    lengths, weights, releases = rng.integers(1, 30, (3, jobs))
    pairs = list(itertools.combinations(range(jobs), 2))
    unit, rows, best = np.eye(jobs + len(pairs)), [], np.inf
    for k, (a, b) in enumerate(pairs):
        gap = unit[b] - unit[a] - big * unit[jobs + k]
        rows += [(gap, ">=", lengths[a] - big), (gap, "<=", -lengths[b])]
    for order in itertools.permutations(range(jobs)):
        now = total = 0
        for job in order:
            now = max(now, releases[job])
            total, now = total + weights[job] * now, now + lengths[job]
        best = min(best, total)
    kinds = [str(rng.choice(["REAL", "INTEGER"]))] * jobs + ["BINARY"] * len(pairs)
    none, upper = [0] * len(pairs), [big] * jobs + [1] * len(pairs)
    return _linear(kinds, [*releases, *none], upper, [*weights, *none], rows), best


def mixed_magnitudes(rng):
    """Coefficients from 1e-6 to 1e6, in rows that are tight at a state which the costs favour."""
    size, count, reach = rng.integers(3, 9), rng.integers(2, 7), rng.integers(1, 7)
    kinds = rng.choice(["INTEGER", "REAL"], size)
    state = np.where(kinds == "REAL", rng.uniform(0, 20, size), rng.integers(0, 21, size))
    matrix = rng.normal(size=(count, size)) * (rng.random((count, size)) < 0.7)
    matrix *= 10.0 ** rng.choice([-reach, 0, reach], (count, size))
    senses = rng.choice([">=", "=="], count, p=[0.7, 0.3])
    rows = list(zip(matrix, senses, matrix @ state, strict=True))
    costs = rng.random(count) @ (matrix / (np.abs(matrix).max(axis=1, keepdims=True) + 1e-300))
    costs = costs if rng.random() < 0.5 else rng.integers(-9, 10, size)
    return _linear(kinds, [0] * size, [20] * size, costs, rows), costs @ state


FAMILIES = planted_equalities, lot_sizing, one_machine, mixed_magnitudes


def contradicting_reals(rng):
    """A sum of its rows asks for the opposite of the last one. Variables may have no bounds."""
    size, count, reach = rng.integers(1, 8), rng.integers(1, 6), rng.choice([0, 0, 3, 5])
    matrix = rng.integers(-5, 6, (count, size)) * 2.0 ** (3 * reach * rng.integers(-1, 2, size))
    sides, multiples = rng.integers(-20, 21, count), rng.integers(1, 4, count)
    rows = [(row, rng.choice([">=", "=="]), side) for row, side in zip(matrix, sides, strict=True)]
    rows.append((multiples @ matrix, "<=", multiples @ sides - rng.integers(1, 5)))
    lower, upper = rng.choice([-1e30, -50, 0], size), rng.choice([1e30, 50], size)
    return _linear(["REAL"] * size, lower, upper, rng.integers(-5, 6, size), rows)
