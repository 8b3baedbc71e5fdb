"""Chooses the networks for a model, runs their swarms and finishes the rows."""

from typing import Any

import numpy as np

from . import _coloring, _memory, _reduction, _structure, _swarm
from ._batches import Batches
from ._model import Model
from ._networks import descent
from ._networks.annealed import AnnealedPopulation
from ._networks.block import random_states
from ._networks.choice import ChoicePopulation
from ._networks.paper import PAPER_POPULATION, PaperPopulation
from ._networks.permutation import PermutationPopulation
from ._networks.tour import GridTourPopulation
from ._runtime import Runtime

Groups = str | list[np.ndarray] | None  # "auto", the caller's groups, or none
_BYTES_PER_NEURON = 12  # in each network: the copies of its state, and any velocity
_SLOW_BUILDING_SECONDS = 0.01  # beyond this, a call that has to stop skips the networks


def solve(
    model: Model, batches: Batches | None, groups: Groups, initial: np.ndarray, runtime: Runtime
) -> tuple[np.ndarray, dict[str, Any]]:
    """Return `num_reads` equilibria, and an account of the search."""
    settings = runtime.settings
    if not model.size:
        empty = np.empty((settings.num_reads, 0), np.uint8)
        return empty, describe(runtime, runtime.elapsed(), None, 0, None)
    networks = settings.population(PAPER_POPULATION if settings.method == "paper" else 1)
    if problem := _memory.shortfall(networks * (_BYTES_PER_NEURON * model.size + 500)):
        raise ValueError(f"a num_reads or population_size of {networks:,} {problem}")
    runtime.reserve = _finishing_seconds(model, settings.num_reads)

    structure = reduction = None
    if settings.method != "paper" and groups is not None and not runtime.halted():
        given = None if isinstance(groups, str) else groups
        structure = _structure.find(model, given, runtime.halted)
    building = _finishing_seconds(model, 1)  # the two take about as long
    if building > _SLOW_BUILDING_SECONDS and runtime.halted(needed=building):
        info = describe(runtime, runtime.elapsed(), None, 0, structure)
        starts = initial if len(initial) else random_states(runtime.rng, 1, model.size)
        return _finish(model, None, [min(starts, key=model.energy).copy()], runtime), info

    populations: list[_swarm.Population]
    if settings.method == "paper":
        batches = batches or Batches.from_colors(_coloring.fewest(model, runtime.hurried))
        populations = [PaperPopulation(model, batches, initial, runtime)]
    else:
        populations = _structured(model, structure, initial, runtime)
        reduction = None if batches else _reduction.reduce(model)
        core = reduction.core if reduction else model
        # Rows of equal length side by side make the kernels' loops predictable.
        batches = batches or Batches.from_colors(_coloring.first_fit(core), within=core.degrees)
        starts = np.ascontiguousarray(initial[:, reduction.kept]) if reduction else initial
        populations.append(AnnealedPopulation(core, batches, starts, runtime))

    prepared = runtime.elapsed()
    rounding = 2.0**-50 * (abs(model.offset) + float(np.abs(model.linear).sum()))
    outcome = _swarm.search(populations, runtime, rounding)
    info = describe(runtime, prepared, outcome, len(batches), structure)

    states = []
    for candidate in outcome.candidates:
        state = candidate.population.decode(candidate.state)
        if reduction and candidate.population is populations[-1]:
            state = reduction.expand(state)
        states.append(state)
    if runtime.halt_reason and len(initial):  # the networks may not have reached them all
        states.append(min(initial, key=model.energy).copy())
    return _finish(model, None if reduction else batches, states, runtime), info


def _finish(
    model: Model, batches: Batches | None, states: list[np.ndarray], runtime: Runtime
) -> np.ndarray:
    """Bring each state to rest in the plain network. After an early halt, rows may repeat."""
    order = batches.order if batches else np.arange(model.size, dtype=np.uint32)
    rows = runtime.settings.num_reads
    for state in states:
        descent.descend(model, order, state)
    if len(states) > rows:
        states = sorted(states, key=model.energy)
    return np.array([states[k % len(states)] for k in range(rows)])


def _structured(
    model: Model, structure: _structure.Structure | None, initial: np.ndarray, runtime: Runtime
) -> list[_swarm.Population]:
    """Return the populations, if any, whose moves respect the model's constraints."""
    if structure is None:
        return []
    if structure.route:
        return [GridTourPopulation(model, structure.route, initial, runtime)]
    if structure.grid is not None:
        return [PermutationPopulation(model, structure.grid, initial, runtime)]
    layouts = [(structure.groups, structure.registers)] if structure.summary() else []
    layouts += [(_structure.Sets.from_list([]), [])] if structure.pairs else []
    return [ChoicePopulation(model, *layout, initial, runtime) for layout in layouts]


def _finishing_seconds(model: Model, rows: int) -> float:
    """Estimate the time to descend from each row, price it and wrap it up."""
    return 1e-9 * (300 * model.size + rows * (30 * model.size + 3 * len(model.weights) + 5000))


def describe(
    runtime: Runtime,
    prepared: float,
    outcome: _swarm.Outcome | None,
    num_batches: int,
    structure: _structure.Structure | None,
) -> dict[str, Any]:
    """Return the sample set's `info`, as it stands when the search ends."""
    settings = runtime.settings.to_json()
    if outcome:
        settings["population_size"] = outcome.winner.size
    return {
        "timing": {
            "preprocessing_ns": int(1e9 * prepared),
            "sampling_ns": int(1e9 * (runtime.elapsed() - prepared)),
            "postprocessing_ns": 0,
        },
        "history": outcome.history if outcome else [],
        "stop_reason": outcome.stop_reason if outcome else runtime.halt_reason or "empty",
        "num_batches": num_batches,
        "structure": structure.summary() if structure else None,
        "network": outcome.winner.name if outcome else None,
        "settings": settings,
    }
