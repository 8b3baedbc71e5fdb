"""What a planner asks of the large tier: conflicts, hints, alternatives and records."""

import itertools
import statistics
from collections.abc import Iterator
from functools import partial
from typing import Any

import dimod
import numpy as np

from dwave_cno import CNOCQMSampler

from . import Bench, Rows, large_models, timed
from .judging import verdict

_SECONDS = 10.0
_sample = partial(CNOCQMSampler().sample_cqm, num_threads=1)


def bounds(bench: Bench) -> Rows:
    """Each call is made twice, and once it has an `on_record` that does nothing."""
    rows = []
    for case in bench.large_cases("planning"):
        call = partial(_sample, case.built()[0], case.seconds)
        pairs = [[call(seed=k, on_record=f) for f in (None, id)] for k in range(bench.seeds)]
        quiet, heard = ([pair[side].first.energy for pair in pairs] for side in (0, 1))
        infos = [pair[0].info for pair in pairs]
        row = {"Model": case.name, "Lowest bound": f"{min(i['bound'] for i in infos):,.0f}"}
        row["Mean gap"] = f"{statistics.fmean(info['gap'] for info in infos):.1%}"
        rows.append(row | {"With `on_record`": verdict(heard, quiet)})
    return rows


def replanning(bench: Bench) -> Rows:
    _sample(large_models.roster(30, 4), 2)
    seeds = range(bench.seeds)
    found = [*_conflicts(seeds), *_hints(seeds), *_alternatives(seeds)]
    return [{"Measure": name, "Worst of the seeds": value} for name, value in found]


def _conflicts(seeds: range) -> Iterator[tuple[str, Any]]:
    course = large_models.roster(absent=[(nurse, 10) for nurse in range(45)])
    swimming = large_models.timetable()
    lessons = [(f"x_0_{subject}_{period}", 1) for subject in range(12) for period in (0, 1, 7, 8)]
    swimming.add_constraint(lessons, "==", 0, label="swimming")
    for name, cqm, culprit in (("A course", course, "cover_10_"), ("Swimming", swimming, "swim")):
        proved = all(_sample(cqm, 3, seed=k).info["status"] == "infeasible" for k in seeds)
        yield f"{name}: proved infeasible in 3 s", "yes" if proved else "no"
        calls = [timed(_sample, cqm, _SECONDS, seed=k) for k in seeds]
        conflicts = [found.info["conflict"] for found, _ in calls]
        yield f"{name}: seconds to a conflict", f"{max(seconds for _, seconds in calls):.1f}"
        yield f"{name}: its constraints", max(map(len, conflicts))
        named = all(any(label.startswith(culprit) for label in found) for found in conflicts)
        sound = named and all(_is_irreducible(cqm, found) for found in set(map(tuple, conflicts)))
        yield f"{name}: it is irreducible, and names the cause", "yes" if sound else "no"


def _is_irreducible(cqm: dimod.CQM, conflict: tuple[str, ...]) -> bool:
    """dimod must accept a state for each subset that lacks one of these linear constraints."""
    for kept in itertools.combinations(conflict, len(conflict) - 1):
        part = dimod.CQM()
        for label in kept:
            constraint = cqm.constraints[label]
            for variable in constraint.lhs.variables:
                part.add_variable(
                    cqm.vartype(variable),
                    variable,
                    lower_bound=cqm.lower_bound(variable),
                    upper_bound=cqm.upper_bound(variable),
                )
            level = constraint.rhs - constraint.lhs.offset
            part.add_constraint(list(constraint.lhs.iter_linear()), constraint.sense, level)
        if not part.check_feasible(_sample(part, _SECONDS).first.sample):
            return False
    return True


def _hints(seeds: range) -> Iterator[tuple[str, Any]]:
    hint = dict(_sample(large_models.roster(), _SECONDS, seed=0).first.sample)
    call = partial(timed, _sample, large_models.roster(staff=101), _SECONDS, hint=hint)
    seconds = max(call(seed=k, energy_threshold=1e30)[1] for k in seeds)
    yield "`roster` with a new nurse: seconds from a hint to a feasible plan", f"{seconds:.1f}"


def _alternatives(seeds: range) -> Iterator[tuple[str, Any]]:
    call = partial(_sample, large_models.maintenance(), _SECONDS, num_reads=5, min_distance=100)
    records = [call(seed=k).record for k in seeds]
    yield "`maintenance`: feasible plans, 100 apart", min(r.is_feasible.sum() for r in records)
    spread = max(np.ptp(record.energy) / record.energy.min() for record in records)
    yield "`maintenance`: the last plan, above the first", f"{spread:.1%}"
