"""The road from a task to its rows: analyse, plan, search and finish."""

from typing import Any

import numpy as np

from .._core import machine
from .._core.clock import Clock
from .._core.runtime import Runtime
from .._core.settings import Settings
from .._networks.hopfield.paper import PAPER_POPULATION
from .._swarm.race import Outcome, race
from .._swarm.swarm import Swarm
from .kinds import populate
from .task import Task

_BYTES_PER_NEURON = 12  # in each network: the copies of its state, and any velocity


def search(task: Task, initial: np.ndarray, runtime: Runtime) -> tuple[np.ndarray, dict[str, Any]]:
    """Return `num_reads` states, and an account of the search."""
    settings, clock = runtime.settings, runtime.clock
    _check_memory(task, settings)
    clock.reserve = task.finishing_seconds(settings.num_reads)
    with runtime:
        forms = task.forms(settings, clock) if task.size else []
        populations = [populate(form, initial, runtime) for form in forms]
        prepared = clock.elapsed()
        swarms: list[Swarm] = []
        for population, form in zip(populations, forms, strict=True):
            if not (swarms and clock.halted()):
                swarms.append(Swarm(population, form, task.energy, settings))
        outcome = race(swarms, settings, clock, task.rounding) if swarms else None
        info = _describe(task, settings, clock, prepared, outcome)
        found = sorted((c for s in swarms for c in s.candidates()), key=lambda c: c.energy)
        states = [candidate.state for candidate in found[: settings.num_reads]]
        if clock.halt_reason and len(initial):  # the networks may not have reached them all
            states.append(min(initial, key=task.energy).copy())
        return _rows(task, states or [task.random_state(runtime.rng)], settings.num_reads), info


def _check_memory(task: Task, settings: Settings) -> None:
    networks = settings.population(PAPER_POPULATION if settings.method == "paper" else 1)
    if problem := machine.shortfall(networks * (_BYTES_PER_NEURON * task.size + 500)):
        raise ValueError(f"a num_reads or population_size of {networks:,} {problem}")


def _rows(task: Task, states: list[np.ndarray], count: int) -> np.ndarray:
    """Finish each state. After an early halt, rows may repeat."""
    states = [task.finish(state) for state in states]
    if len(states) > count:
        states = sorted(states, key=task.energy)
    return np.array([states[k % len(states)] for k in range(count)])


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
        "history": outcome.history if outcome else [],
        "stop_reason": outcome.stop_reason if outcome else clock.halt_reason or "empty",
        "num_batches": task.num_batches,
        "structure": task.structure,
        "network": outcome.winner.population.name if outcome else None,
        "settings": keywords,
    }
