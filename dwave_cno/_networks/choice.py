"""The winner-take-all network: at most one active neuron in each group.

Neurons outside the groups switch alone or in pairs. Slack registers are never searched: they
always hold their best value.
"""

from typing import Any

import numpy as np

from .._core import noise
from .._core.couplings import Couplings, add_row, copy, coupling, lookup_table
from .._core.jit import helper, kernel
from .._core.model import Model
from .._core.noise import EXPONENTIALS, advance, below, draw_streams, rung, table_index
from .._core.problems import Choices, Register
from .._core.runtime import Runtime
from .._core.settings import Settings
from .._swarm.scalar import ScalarPopulation, Slices

# Most compound moves break some constraint, so few are accepted even when the network is hot.
_HOT_ACCEPTANCE = 0.03


class ChoicePopulation(ScalarPopulation):
    """A state is binary, with its slack bits left at 0 until it is decoded."""

    natural_sweeps = 20.0

    @staticmethod
    def applies(problem: Any, settings: Settings) -> bool:
        return isinstance(problem, Choices)

    def __init__(self, problem: Choices, initial: list[np.ndarray], runtime: Runtime) -> None:
        model, groups, registers = problem.model, problem.groups, problem.registers
        self.name = "winner-take-all" if groups else "pairs"
        self._model, self._registers = model, registers
        self._members, self._bounds = groups.members, groups.bounds()
        self._group_of = groups.index(model.size)
        self._movable = np.ones(model.size, np.bool_)
        for register in registers:
            self._movable[register.bits] = False
        self._table = lookup_table(model)
        self._slack = _slack_table(model, registers)
        seconds = 1e-9 * (100 + 40 * model.size + 0.02 * len(model.weights))
        starts = [self._valid(state.copy()) for state in initial]
        super().__init__(runtime, starts, seconds, wanted_sweeps=min(1000, 10 * model.size))

    def decode(self, state: np.ndarray) -> np.ndarray:
        state, fields = state.copy(), self._model.fields(state)
        for register in self._registers:
            ideal = 0.5 - fields[register.bits[0]] / register.curvature
            register.write(state, int(np.clip(np.rint(ideal), 0, register.coefficients.sum())))
        return state

    def _valid(self, state: np.ndarray) -> np.ndarray:
        winners = self._winners(state)
        state[self._members] = 0
        state[winners[winners >= 0]] = 1
        return state & self._movable

    def _winners(self, state: np.ndarray) -> np.ndarray:
        """Return each group's active neuron, or -1."""
        winners = np.full(len(self._bounds) - 1, -1)
        active = self._members[state[self._members] == 1]
        winners[self._group_of[active]] = active
        return winners

    def _calibrate(self) -> None:
        stream = draw_streams(self._runtime.rng, 1)[0]
        probes, sweeps = (4, 16) if self._model.size < 5000 else (1, 4)
        self.ladder, costs = np.zeros(noise.RUNGS), np.zeros((probes, self._model.size))
        for state, record in zip(self._starts, costs, strict=False):
            probe = ((0.0, 1.0, 1) for _ in range(sweeps) if not self._runtime.clock.halted())
            self._anneal(state.copy(), stream, probe, record)
        self.ladder = noise.as_asked(
            noise.ladder(costs, _HOT_ACCEPTANCE, _HOT_ACCEPTANCE / 4), self._runtime.settings
        )

    def _anneal(
        self, state: np.ndarray, stream: np.ndarray, slices: Slices, costs: np.ndarray | None = None
    ) -> float:
        costs = np.empty(len(state)) if costs is None else costs
        layout = self._movable, self._group_of, self._bounds, self._members
        network = state.copy(), self._model.fields(state), self._winners(state)
        sides = np.flatnonzero(self._movable)
        scratch = np.empty(4, np.int64), np.zeros(len(self._registers)), costs, sides
        fixed, excess = (self._table, layout, self._slack, self.ladder), 0.0
        for stretch in slices:
            excess = _sweep(*fixed, network, scratch, state, excess, stream, *stretch)
        return self._model.energy(self.decode(state))

    def _random_states(self) -> np.ndarray:
        rng, sizes = self._runtime.rng, np.diff(self._bounds)
        states = rng.integers(2, size=(self.size, self._model.size), dtype=np.uint8) & self._movable
        states[:, self._members] = 0
        for state in states:
            state[self._members[self._bounds[:-1] + rng.integers(sizes)]] = 1
        return states

    def _mix(self, own: np.ndarray, others: np.ndarray, share: float) -> np.ndarray:
        taken = self._runtime.rng.random(own.shape, np.float32) < share
        # A group comes whole from one parent.
        firsts = self._members[self._bounds[self._group_of[self._members]]]
        taken[:, self._members] = taken[:, firsts]
        return np.where(taken, others, own)


def _slack_table(model: Model, registers: list[Register]) -> tuple:
    """Return each neuron's couplings to the registers' unit bits, and the registers' constants."""
    units = np.array([register.bits[0] for register in registers], np.int64)
    rows = [model.row(unit) for unit in units]
    neurons = np.concatenate([np.empty(0, np.int64)] + [model.indices[row] for row in rows])
    weights = np.concatenate([np.empty(0)] + [model.weights[row] for row in rows])
    order = np.argsort(neurons, kind="stable")
    return (
        np.searchsorted(neurons[order], np.arange(model.size + 1)),
        np.repeat(np.arange(len(units)), model.degrees[units])[order],
        weights[order],
        units,
        np.array([register.curvature for register in registers], np.float64),
        np.array([register.coefficients.sum() for register in registers], np.float64),
    )


@helper
def _register_energy(unit_field: float, curvature: float, capacity: float) -> float:
    slope = unit_field - curvature / 2
    value = min(max(np.rint(-slope / curvature), 0.0), capacity)
    return value * (slope + curvature * value / 2)


@helper
def _cost(table: Couplings, slack: tuple, network: tuple, scratch: tuple, count: int) -> float:
    """Return the change in energy if the first `count` neurons of the move switch together."""
    indptr, linked, weights, units, curvatures, capacities = slack
    state, fields, _ = network
    move, shifts, _, _ = scratch
    cost = 0.0
    for a in range(count):
        i = move[a]
        sign, field = 1.0 - 2.0 * state[i], fields[i]
        for b in range(a):
            field += (1.0 - 2.0 * state[move[b]]) * coupling(table, i, move[b])
        cost += sign * field
        for k in range(indptr[i], indptr[i + 1]):
            shifts[linked[k]] += sign * weights[k]
    for a in range(count if len(units) else 0):
        for k in range(indptr[move[a]], indptr[move[a] + 1]):
            r = linked[k]
            if shifts[r]:
                before = fields[units[r]]
                cost += _register_energy(before + shifts[r], curvatures[r], capacities[r])
                cost -= _register_energy(before, curvatures[r], capacities[r])
                shifts[r] = 0.0
    return cost


@helper
def _propose(
    table: Couplings,
    layout: tuple,
    network: tuple,
    scratch: tuple,
    active: int,
    i: int,
    random: np.uint64,
) -> tuple[int, np.uint64]:
    """Write a move that switches neuron i, and return how many neurons it has."""
    indptr, indices, weights, _ = table
    movable, group_of, bounds, members = layout
    state, _, winners = network
    move, _, _, sides = scratch
    move[0], count, group = i, 1, group_of[i]
    if group >= 0 and winners[group] >= 0 and winners[group] != i:
        move[1], count = winners[group], 2
    random = advance(random)
    degree = indptr[i + 1] - indptr[i]
    if degree == 0 or below(random, 4) < (3 if group >= 0 else 1):
        return count, random
    # Look for a partner whose switch would relieve the strain of this one.
    first, last = (active, len(sides)) if state[i] else (0, active)
    for attempt in range(5):
        random = advance(random)
        if attempt % 2 == 0 and 4 * degree > len(state) and first < last:
            j = sides[first + below(random, last - first)]  # a neuron in the other state
            weight = coupling(table, i, j)
        else:
            k = indptr[i] + below(random, degree)
            j, weight = np.int64(indices[k]), weights[k]
        if not movable[j] or j == i or (state[i] == state[j]) == (weight > 0):
            continue
        other = group_of[j]
        if other >= 0 and other == group:
            continue
        move[count] = j
        if other < 0 or winners[other] < 0:
            return count + 1, random
        partner = winners[other]
        if partner == j:
            if count == 1:
                return 2, random
            # The displaced group takes the place that this group leaves.
            partner, strongest = -1, 0.0
            for member in members[bounds[other] : bounds[other + 1]]:
                strength = coupling(table, move[1], member)
                if strength > strongest and member != j:
                    partner, strongest = member, strength
            if partner < 0:
                return count, random
        move[count + 1] = partner
        return count + 2, random
    return count, random


@kernel
def _sweep(
    table: Couplings,
    layout: tuple,
    slack: tuple,
    ladder: np.ndarray,
    network: tuple,
    scratch: tuple,
    best: np.ndarray,
    excess: float,
    stream: np.ndarray,
    start: float,
    stop: float,
    sweeps: int,
) -> float:
    """Offer one move per neuron per sweep. `excess` is the energy above that of `best`."""
    movable, group_of, _, _ = layout
    state, fields, winners = network
    move, _, costs, sides = scratch
    random = stream[0]
    for sweep in range(sweeps):
        temperature = ladder[rung(start, stop, sweep, sweeps)]
        active, inactive = np.int64(0), len(sides)  # `sides` lists the active neurons first
        for i in range(len(state)):
            if movable[i]:
                sides[active if state[i] else inactive - 1] = i
                active, inactive = active + state[i], inactive - 1 + state[i]
        for i in range(len(state)):
            if not movable[i]:
                continue
            count, random = _propose(table, layout, network, scratch, active, i, random)
            cost = costs[i] = _cost(table, slack, network, scratch, count)
            random = advance(random)
            if cost >= temperature * EXPONENTIALS[table_index(random)]:
                continue
            for j in move[:count]:
                add_row(table, fields, j, 1.0 - 2.0 * state[j])
                state[j] ^= 1
                if group_of[j] >= 0 and (state[j] or winners[group_of[j]] == j):
                    winners[group_of[j]] = j if state[j] else -1
            excess += cost
            # A large state is saved only between sweeps, which keeps a sweep linear in time.
            if excess < 0 and len(state) <= 4096:
                excess = 0.0
                copy(state, best)
        if excess <= 0:
            excess = 0.0
            copy(state, best)
    stream[0] = random
    return excess
