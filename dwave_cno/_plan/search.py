"""The road from a task to its rows: analyse, plan, search and finish."""

from contextlib import ExitStack, closing
from typing import Any

import numpy as np

from .._call import machine
from .._call.clock import Clock
from .._call.runtime import Runtime
from .._call.settings import Settings
from .._networks.hopfield.paper import PAPER_POPULATION
from .._problems.program import INFEASIBLE
from .._swarm.race import Outcome, race
from .._swarm.swarm import Swarm
from .finishing import distinct_rows
from .kinds import populate
from .task import Task

_COPIES_PER_NETWORK, _COPIES_PER_ROW = 12, 2  # of a state. A velocity counts as eight.
# Under a time limit, neither many rows nor many initial states may starve the search.
_FINISHING_SHARE = 0.25
_MOST_TIMED_STARTS = 64
_SMALL = 128  # variables. On a larger model, networks may agree on a state that is not the best.


def search(task: Task, initial: np.ndarray, runtime: Runtime) -> tuple[np.ndarray, dict[str, Any]]:
    """Return at most `num_reads` states, best first, and an account of the search."""
    settings, clock = runtime.settings, runtime.clock
    _check_memory(task, settings)
    if (exact := task.exact_rows(runtime)) is not None:
        return _enumerated(task, exact, runtime)
    wanted = _affordable_rows(task, settings)
    clock.reserve = task.finishing_seconds(wanted)
    if settings.time_limit and settings.method != "paper" and len(initial) > _MOST_TIMED_STARTS:
        initial = np.array(sorted(np.unique(initial, axis=0), key=task.energy)[:_MOST_TIMED_STARTS])
    with runtime, ExitStack() as running:
        forms = task.forms(runtime) if task.size else []
        initial = np.array([*initial, *task.starts]) if task.starts else initial
        populations = [(kind, form) for form in forms for kind in populate(form, initial, runtime)]
        prepared = clock.elapsed()
        swarms: list[Swarm] = []
        for population, form in sorted(populations, key=lambda pair: pair[0].auxiliary):
            if not (swarms and clock.halted()):
                swarms.append(
                    Swarm(running.enter_context(closing(population)), form, task.energy, settings)
                )
        outcome = (
            race(swarms, settings, clock, task.rounding, task.size <= _SMALL) if swarms else None
        )
        info = _describe(task, settings, clock, prepared, outcome)

        found = sorted((c for s in swarms for c in s.candidates()), key=lambda c: c.energy)
        states = [candidate.state for candidate in found[:wanted]]
        if len(initial) and (clock.halt_reason or settings.method != "paper"):
            # The networks may not have reached them all, or kept them as they were.
            states.insert(1, min(initial, key=task.energy).copy())
        states = states or [task.random_state(runtime.rng)]
        if settings.method == "paper":  # the networks' own bests, alike or not
            return np.array(sorted(map(task.finish, states), key=task.energy)[:wanted]), info
        rows = distinct_rows(task, states, outcome.winner if outcome else None, wanted, runtime)
        return np.array(rows), info | task.verdict(rows[0], outcome.bound if outcome else -np.inf)


def _enumerated(
    task: Task, states: np.ndarray, runtime: Runtime
) -> tuple[np.ndarray, dict[str, Any]]:
    settings, clock = runtime.settings, runtime.clock
    rows = np.array([task.finish(state) for state in states])
    energy, threshold = task.energy(rows[0]), settings.energy_threshold
    reached = threshold is not None and energy - task.rounding <= threshold
    return rows, _describe(task, settings, clock, 0.0, None) | {
        "history": [[1, clock.elapsed(), energy]],
        "stop_reason": "energy_threshold" if reached else "proof",
        "network": "enumeration",
    }


def _affordable_rows(task: Task, settings: Settings) -> int:
    """Return how many different rows to finish. Copies make up the rest."""
    if settings.time_limit is None:
        return settings.num_reads
    each = task.finishing_seconds(2) - task.finishing_seconds(1)
    affordable = (_FINISHING_SHARE * settings.time_limit) / max(each, 1e-9)
    return int(min(settings.num_reads, max(affordable, 16)))


def _check_memory(task: Task, settings: Settings) -> None:
    networks = settings.population(PAPER_POPULATION if settings.method == "paper" else 1)
    state = task.value_bytes * task.size
    needed = networks * (_COPIES_PER_NETWORK * state + 500)
    needed += settings.num_reads * (_COPIES_PER_ROW * state + task.num_rows + 50)
    if problem := machine.shortfall(needed):
        count = max(networks, settings.num_reads)
        raise ValueError(f"a num_reads or population_size of {count:,} {problem}")


def _describe(
    task: Task, settings: Settings, clock: Clock, prepared: float, outcome: Outcome | None
) -> dict[str, Any]:
    """Return the sample set's `info`, as it stands when the search ends."""
    keywords = settings.to_json()
    if outcome:
        keywords["population_size"] = outcome.winner.population.size
    return {
        "timing": {
            "preprocessing_ns": int(1e9 * prepared),
            "sampling_ns": int(1e9 * (clock.elapsed() - prepared)),
            "postprocessing_ns": 0,
        },
        "history": [row for row in outcome.history if row[2] < INFEASIBLE] if outcome else [],
        "stop_reason": outcome.stop_reason if outcome else clock.halt_reason or "empty",
        "num_batches": task.num_batches,
        "structure": task.structure,
        "network": outcome.winner.population.name if outcome else None,
        "beta_range": _beta_range(settings, outcome),
        "beta_schedule_type": settings.beta_schedule_type,
        "settings": keywords,
    }


def _beta_range(settings: Settings, outcome: Outcome | None) -> list[float]:
    ladder = outcome.winner.population.ladder if outcome else None
    if settings.beta_range or ladder is None or not ladder.all():
        return list(settings.beta_range or (0.1, 1.0))  # the annealer's range for a flat model
    return (1 / ladder[[0, -1]]).tolist()
