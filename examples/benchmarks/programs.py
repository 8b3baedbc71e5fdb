"""The constrained models that the benchmarks use."""

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import dimod
import numpy as np

from dwave_cno import read_model

from .instances import best_known


def _numbers(path: Path) -> np.ndarray:
    return np.array(path.read_text().split(), float)


def _add_rows(cqm: dimod.CQM, rows: Iterable[tuple[Any, Any, str, float]]) -> dimod.CQM:
    for labels, values, sense, rhs in rows:
        cqm.add_constraint_from_iterable(zip(labels, values, strict=False), sense, rhs)
    return cqm


def _binary(costs: np.ndarray) -> dimod.CQM:
    cqm = dimod.CQM()
    cqm.set_objective(dimod.BQM(dict(enumerate(costs.ravel())), {}, 0, "BINARY"))
    return cqm


def assignment(path: Path) -> dimod.CQM:
    numbers = _numbers(path)
    agents, jobs = map(int, numbers[:2])
    costs, sizes = numbers[2:-agents].reshape(2, agents, jobs)
    labels = np.arange(agents * jobs).reshape(agents, jobs)
    once = [(job.tolist(), np.ones(agents), "==", 1) for job in labels.T]
    loads = zip(labels.tolist(), sizes, ["<="] * agents, numbers[-agents:], strict=True)
    return _add_rows(_binary(costs), [*once, *loads])


def knapsack(path: Path) -> dimod.CQM:
    numbers = _numbers(path)
    items, count = map(int, numbers[:2])
    values, *sizes = numbers[3:-count].reshape(count + 1, items)
    rows = [
        (range(items), row, "<=", most) for row, most in zip(sizes, numbers[-count:], strict=True)
    ]
    return _add_rows(_binary(-values), rows)


def set_cover(path: Path) -> dimod.CQM:
    numbers = iter(_numbers(path).astype(int).tolist())
    count, columns = next(numbers), next(numbers)
    cqm = _binary(np.array(list(itertools.islice(numbers, columns))))
    covers = [[j - 1 for j in itertools.islice(numbers, next(numbers))] for _ in range(count)]
    return _add_rows(cqm, [(cover, itertools.repeat(1), ">=", 1) for cover in covers])


def public(data: Path) -> Iterator[tuple[str, dimod.CQM, float]]:
    """Yield each instance's name, model and best known energy."""
    readers = {"gap": assignment, "mknap": knapsack, "scp": set_cover, "qplib": read_model}
    for folder, read in readers.items():
        for name, value in best_known(data / folder).items():
            (path,) = (data / folder).glob(f"{name}.*")
            yield name, read(path), -value if folder == "mknap" else value


def job_shop() -> dimod.CQM:
    """Fisher and Thompson's ft06, whose shortest schedule takes 55."""
    machines = ["201354", "124503", "235014", "102345", "214503", "135042"]
    hours = [
        [1, 3, 6, 7, 3, 6],
        [8, 5, 10, 10, 10, 4],
        [5, 4, 8, 9, 1, 7],
        [5, 5, 5, 3, 8, 9],
        [9, 3, 5, 4, 3, 1],
        [3, 3, 9, 10, 4, 1],
    ]
    horizon, tasks = sum(map(sum, hours)), list(itertools.product(range(6), repeat=2))
    start = {task: dimod.Integer(("start", *task), upper_bound=horizon) for task in tasks}
    cqm, makespan = dimod.CQM(), dimod.Integer("makespan", upper_bound=horizon)
    cqm.set_objective(makespan)
    for job, step in tasks:
        cqm.add_constraint(
            start.get((job, step + 1), makespan) - start[job, step] >= hours[job][step]
        )
    for a, b in itertools.combinations(tasks, 2):
        if machines[a[0]][a[1]] == machines[b[0]][b[1]]:
            before = dimod.Binary(("before", a, b))
            cqm.add_constraint(start[b] - start[a] + horizon * (1 - before) >= hours[a[0]][a[1]])
            cqm.add_constraint(start[a] - start[b] + horizon * before >= hours[b[0]][b[1]])
    return cqm


def large(size: int, seed: int) -> dimod.CQM:
    """Return one-hot, covering and packing rows round a hidden solution, ten non-zeros a bit."""
    rng = np.random.default_rng(seed)
    groups = np.arange(size // 2).reshape(-1, 10)
    hidden = np.append(np.tile(np.arange(10) == 0, len(groups)), rng.random(size // 2) < 0.3)
    rows = [(group.tolist(), np.ones(10), "==", 1) for group in groups]
    for k in range(2 * size // 5):
        members, values = np.unique(rng.integers(size, size=24)), rng.integers(1, 10, 24)
        load = values[: len(members)] @ hidden[members]
        rows.append((members.tolist(), values, *(("<=", load + 9) if k % 2 else (">=", load // 2))))
    return _add_rows(_binary(rng.integers(-20, 50, size)), rows)
