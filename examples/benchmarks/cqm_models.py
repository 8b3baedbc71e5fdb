"""Seeded textbook CQMs of kinds that Ocean's users write. Each is `name(size, seed)`."""

from collections.abc import Hashable, Sequence
from itertools import combinations, pairwise, permutations, product

import dimod
import numpy as np


def _distances(rng: np.random.Generator, count: int) -> np.ndarray:
    points = rng.uniform(0, 1000, (count, 2))
    return np.linalg.norm(points[:, None] - points, axis=2).round()


def _shop(routes: Sequence[Sequence[int]], times: np.ndarray) -> dimod.CQM:
    cqm, (jobs, machines) = dimod.CQM(), times.shape
    ready, free = np.zeros(jobs), np.zeros(machines)
    for step, j in product(range(machines), range(jobs)):  # a list schedule bounds the horizon
        m = routes[j][step]
        ready[j] = free[m] = max(ready[j], free[m]) + times[j, m]
    horizon = int(1.3 * ready.max())
    cqm.add_variables(
        "INTEGER", ["end", *product(range(jobs), range(machines))], upper_bound=horizon
    )
    cqm.set_objective([("end", 1)])
    for j, route in enumerate(routes):
        chain = [(j, m) for m in route]
        for first, then in pairwise([*chain, "end"]):
            cqm.add_constraint([(then, 1), (first, -1)], ">=", times[first])
    for m, (i, j) in product(range(machines), combinations(range(jobs), 2)):
        a, b, y = (i, m), (j, m), cqm.add_variable("BINARY", ("before", i, j, m))
        cqm.add_constraint([(a, 1), (b, -1), (y, horizon)], "<=", horizon - times[a])
        cqm.add_constraint([(b, 1), (a, -1), (y, -horizon)], "<=", -times[b])
    return cqm


def job_shop(size: int, seed: int) -> dimod.CQM:
    """Manne's job shop, `size` jobs by `size` machines: integer starts and big-M order bits."""
    rng = np.random.default_rng(seed)
    routes = [rng.permutation(size).tolist() for _ in range(size)]
    return _shop(routes, rng.integers(1, 100, (size, size)))


def flow_shop(size: int, seed: int) -> dimod.CQM:
    """Manne's model for `size` jobs that all cross five machines in the same order."""
    return _shop([range(5)] * size, np.random.default_rng(seed).integers(1, 100, (size, 5)))


def box_packing(size: int, seed: int) -> dimod.CQM:
    """Stack `size` turnable boxes as low as possible.

    Real corners, and a one-hot side for each pair.
    """
    rng, cqm = np.random.default_rng(seed), dimod.CQM()
    turns = [list(permutations(box)) for box in rng.integers(3, 16, (size, 3)).tolist()]
    room = 30, 30, 15 + round(2 * sum(np.prod(box[0]) for box in turns) / 900)

    def far(i: int, axis: int) -> list[tuple[Hashable, int]]:
        return [(("at", i, axis), 1)] + [
            (("turn", i, k), turn[axis]) for k, turn in enumerate(turns[i])
        ]

    cqm.add_variable("REAL", "top", upper_bound=room[2])
    for i in range(size):
        cqm.add_discrete([("turn", i, k) for k in range(6)])
        for axis in range(3):
            cqm.add_variable("REAL", ("at", i, axis), upper_bound=room[axis])
            cqm.add_constraint(far(i, axis), "<=", room[axis])
        cqm.add_constraint([*far(i, 2), ("top", -1)], "<=", 0)
    for pair in combinations(range(size), 2):
        sides = [("side", i, j, axis) for i, j in permutations(pair) for axis in range(3)]
        cqm.add_discrete(sides)
        for side in sides:
            _, i, j, axis = side
            cqm.add_constraint(
                [*far(i, axis), (("at", j, axis), -1), (side, room[axis])], "<=", room[axis]
            )
    cqm.set_objective([("top", 1)] + [(v, b / size) for i in range(size) for v, b in far(i, 2)])
    return cqm


def unit_commitment(size: int, seed: int) -> dimod.CQM:
    """Run `size` plants for 24 hours.

    Whole megawatts, on, start and stop bits, and least up and down times.
    """
    rng, cqm, cost = np.random.default_rng(seed), dimod.CQM(), []
    tops = rng.choice([50, 100, 300, 600], size, p=[0.4, 0.3, 0.2, 0.1])
    for g, top in enumerate(tops):
        least, price, hold = (
            round(top * rng.uniform(0.3, 0.8)),
            rng.integers(20, 45),
            6 if top > 100 else 2,
        )
        for t in range(24):
            power = cqm.add_variable("INTEGER", ("power", g, t))
            on, up, down = (
                cqm.add_variable("BINARY", (name, g, t)) for name in ("on", "up", "down")
            )
            cost += [(power, price), (up, 100 * top)]
            cqm.add_constraint([(power, 1), (on, -top)], "<=", 0)
            cqm.add_constraint([(power, 1), (on, -least)], ">=", 0)
            if t:
                lately = range(max(t - hold + 1, 1), t + 1)
                cqm.add_constraint([(on, 1), (("on", g, t - 1), -1), (up, -1), (down, 1)], "==", 0)
                cqm.add_constraint([(on, -1)] + [(("up", g, s), 1) for s in lately], "<=", 0)
                cqm.add_constraint([(on, 1)] + [(("down", g, s), 1) for s in lately], "<=", 1)
    for t in range(24):
        load = round(tops.sum() * (0.55 - 0.25 * np.cos(t * np.pi / 12) + rng.uniform(-0.03, 0.03)))
        cqm.add_constraint([(("power", g, t), 1) for g in range(size)], "==", load)
    cqm.set_objective(cost)
    return cqm


def routing_mtz(size: int, seed: int) -> dimod.CQM:
    """Three vehicles visit `size` clients.

    Arc bits, and Miller-Tucker-Zemlin ranks against subtours.
    """
    cqm, length = dimod.CQM(), _distances(np.random.default_rng(seed), size + 1)
    nodes, arcs = range(size + 1), list(permutations(range(size + 1), 2))
    cqm.add_variables("BINARY", arcs)
    cqm.add_variables("INTEGER", [f"rank{i}" for i in nodes[1:]], lower_bound=1, upper_bound=size)
    cqm.set_objective([(arc, length[arc]) for arc in arcs])
    for i in nodes:
        cqm.add_constraint([((i, j), 1) for j in nodes if j != i], "==", 1 if i else 3)
        cqm.add_constraint([((j, i), 1) for j in nodes if j != i], "==", 1 if i else 3)
    for i, j in permutations(nodes[1:], 2):
        cqm.add_constraint([(f"rank{i}", 1), (f"rank{j}", -1), ((i, j), size)], "<=", size - 1)
    return cqm


def routing_fleet(size: int, seed: int) -> dimod.CQM:
    """`routing_mtz`, and each client also names its vehicle, which both ends of a used arc must
    share.
    """
    cqm, clients = routing_mtz(size, seed), range(1, size + 1)
    for i in clients:
        cqm.add_discrete([("van", i, k) for k in range(3)])
    for k in range(3):
        cqm.add_constraint([(("van", i, k), 1) for i in clients], ">=", 1)
        for (i, j), sign in product(permutations(clients, 2), (1, -1)):
            cqm.add_constraint(
                [((i, j), 1), (("van", i, k), sign), (("van", j, k), -sign)], "<=", 1
            )
    return cqm


def load_balance(size: int, seed: int) -> dimod.CQM:
    """Spread `size` tasks over ten hosts.

    Work may not pass its mean (all but impossible), and memory is soft.
    """
    rng, cqm = np.random.default_rng(seed), dimod.CQM()
    work, memory = rng.uniform(1, 20, size), rng.uniform(5, 120, size)
    for i in range(size):
        cqm.add_discrete([(i, h) for h in range(10)])
    for h in range(10):
        on = [(i, h) for i in range(size)]
        cqm.add_constraint(zip(on, work, strict=False), "<=", work.sum() / 10)
        cqm.add_constraint(
            zip(on, memory, strict=False), "<=", memory.sum() / 10, weight=1, penalty="quadratic"
        )
    return cqm


def lot_sizing(size: int, seed: int) -> dimod.CQM:
    """Make `size` items over 12 periods on one machine.

    Real lots and stocks, and big-M set-up bits.
    """
    rng, cqm, cost = np.random.default_rng(seed), dimod.CQM(), []
    demand = rng.integers(20, 120, (size, 12))
    for i in range(size):
        setup, holding = rng.integers(200, 1000), rng.integers(1, 5)
        for t in range(12):
            lot, stock = (cqm.add_variable("REAL", (name, i, t)) for name in ("lot", "stock"))
            run = cqm.add_variable("BINARY", ("run", i, t))
            cost += [(run, setup), (stock, holding)]
            cqm.add_constraint(
                [(lot, 1), (stock, -1)] + [(("stock", i, t - 1), 1)] * (t > 0), "==", demand[i, t]
            )
            cqm.add_constraint([(lot, 1), (run, -demand[i, t:].sum())], "<=", 0)
    for t in range(12):
        cqm.add_constraint([(("lot", i, t), 1) for i in range(size)], "<=", 110 * size)
    cqm.set_objective(cost)
    return cqm


def facility_location(size: int, seed: int) -> dimod.CQM:
    """Open some of `size` capacitated sites, and ship real amounts to thrice as many clients."""
    rng, cqm = np.random.default_rng(seed), dimod.CQM()
    sites, clients, length = range(size), range(size, 4 * size), _distances(rng, 4 * size)
    demand, room = rng.integers(5, 36, 4 * size), rng.integers(100, 300, size)
    cqm.add_variables("BINARY", [f"open{i}" for i in sites])
    cqm.add_variables("REAL", product(sites, clients))
    rents = [(f"open{i}", round(rng.uniform(80, 120) * room[i] ** 0.5)) for i in sites]
    cqm.set_objective(rents + [(arc, length[arc] / 100) for arc in product(sites, clients)])
    for j in clients:
        cqm.add_constraint([((i, j), 1) for i in sites], "==", demand[j])
    for i in sites:
        cqm.add_constraint([((i, j), 1) for j in clients] + [(f"open{i}", -room[i])], "<=", 0)
    return cqm


def portfolio(size: int, seed: int) -> dimod.CQM:
    """Markowitz in whole shares of `size` stocks, with each square written as a product with an
    equal twin.
    """
    rng, cqm, budget = np.random.default_rng(seed), dimod.CQM(), 100_000
    price = rng.uniform(10, 300, size).round(2)
    gains = price * (0.01 + rng.normal(0, 0.04, (60, 1)) + rng.normal(0, 0.06, (60, size)))
    risk = 5e-5 * np.cov(gains.T)
    for i in range(size):
        cqm.add_variables("INTEGER", [i, f"twin{i}"], upper_bound=budget // price[i])
        cqm.add_constraint([(i, 1), (f"twin{i}", -1)], "==", 0)
    pairs = [
        (i, j if i != j else f"twin{i}", risk[i, j]) for i, j in product(range(size), repeat=2)
    ]
    cqm.set_objective([*enumerate(-gains.mean(0)), *pairs])
    cqm.add_constraint(enumerate(price), "<=", budget)
    cqm.add_constraint(enumerate(price), ">=", 0.995 * budget)
    return cqm
