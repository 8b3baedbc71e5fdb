"""Algorithm 3 of the paper: networks that settle, remember their best and restart together."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ._runtime import Effort, Runtime
from ._schedule import Paced, Schedule


class Memory:
    """Each network's best equilibrium, the best of all, and the paper's counter m."""

    def __init__(self, like: np.ndarray) -> None:
        self.states = like.copy()
        self.energies = np.full(len(like), np.inf)
        self.leader = like[0].copy()
        self.leader_energy = math.inf
        self.stalled = 0

    def update(self, states: np.ndarray, energies: np.ndarray, distinct: bool) -> None:
        """Lines 4 to 14. With `distinct`, no network adopts a state that another one holds."""
        better = self._adopters(states, energies) if distinct else energies < self.energies
        self.states[better], self.energies[better] = states[better], energies[better]
        best = int(np.argmin(self.energies))
        if self.energies[best] < self.leader_energy:
            self.leader, self.leader_energy = self.states[best].copy(), float(self.energies[best])
            self.stalled = 0
        else:
            self.stalled += 1

    def _adopters(self, states: np.ndarray, energies: np.ndarray) -> np.ndarray:
        # Ties are adopted too, which lets a network drift across a plateau.
        better = np.isfinite(energies) & (energies <= self.energies)
        held = {hash(self.states[k].tobytes()) for k in np.flatnonzero(self.energies < np.inf)}
        for k in np.flatnonzero(better):
            key = hash(states[k].tobytes())
            better[k] = key not in held or self.energies[k] == np.inf
            held.add(key)
        return better


class Population(Paced, Protocol):
    """N networks of one kind. A state is one row, in whatever form suits that kind."""

    name: str
    size: int
    distinct: bool
    patience: int  # stalled iterations before a timed search starts afresh

    def begin(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Prepare the first starting states. Return any equilibria met on the way."""

    def scatter(self) -> None:
        """Choose random starting states."""

    def settle(self, effort: Effort, memory: Memory | None) -> tuple[np.ndarray, np.ndarray]:
        """Run every network to an equilibrium. Networks cut off by a halt have infinite energy."""

    def restart(self, memory: Memory, equilibria: np.ndarray) -> None:
        """Choose the next starting states by the swarm rule."""

    def decode(self, state: np.ndarray) -> np.ndarray:
        """Return a state in the form that the caller asked for."""


@dataclass(frozen=True)
class Candidate:
    energy: float
    state: np.ndarray
    population: Population


class Swarm:
    """One population, and what it has found."""

    def __init__(self, population: Population, runtime: Runtime) -> None:
        self.population = population
        self._runtime, self._keep = runtime, runtime.settings.num_reads
        self._memory: Memory | None = None
        self._equilibria: np.ndarray | None = None
        self._retired: list[Candidate] = []
        if found := population.begin():
            self._remember(*found)

    @property
    def best_energy(self) -> float:
        current = self._memory.leader_energy if self._memory else math.inf
        return min([current] + [candidate.energy for candidate in self._retired[:1]])

    def step(self, effort: Effort, may_start_afresh: bool) -> None:
        """One pass through Algorithm 3's loop, beginning with the last pass's lines 15 to 20."""
        if self._memory and self._equilibria is not None:
            if may_start_afresh and self._memory.stalled > self.population.patience:
                self._retired, self._memory = self.candidates(), None
                self.population.scatter()
            else:
                self.population.restart(self._memory, self._equilibria)
        if self._memory and self._runtime.halted():
            return
        self._equilibria, energies = self.population.settle(effort, self._memory)
        self._remember(self._equilibria, energies)

    def candidates(self) -> list[Candidate]:
        """Return the best states found, best first."""
        found = list(self._retired)
        if memory := self._memory:
            found += [
                Candidate(float(memory.energies[k]), memory.states[k].copy(), self.population)
                for k in np.argsort(memory.energies, kind="stable")[: self._keep]
                if memory.energies[k] < np.inf
            ]
        found.sort(key=lambda candidate: candidate.energy)
        if self._retired:  # each fresh start tends to find the same best states again
            found = list({candidate.state.tobytes(): candidate for candidate in found}.values())
        return found[: self._keep]

    def _remember(self, states: np.ndarray, energies: np.ndarray) -> None:
        self._memory = self._memory or Memory(states)
        self._memory.update(states, energies, self.population.distinct)


@dataclass(frozen=True)
class Outcome:
    candidates: list[Candidate]  # best first
    history: list[list[float]]  # iteration, seconds, best energy
    stop_reason: str
    winner: Population


def search(populations: list[Population], runtime: Runtime, rounding: float = 0.0) -> Outcome:
    """Run swarms until a stop applies. Rival kinds of network race, and the best one carries on.

    Energies that differ by no more than `rounding` count as equal.
    """
    settings = runtime.settings
    swarms = [Swarm(populations[0], runtime)]
    swarms += [Swarm(rival, runtime) for rival in populations[1:] if not runtime.halted()]
    running, history = swarms, list[list[float]]()
    best, stalled = math.inf, 0
    may_start_afresh = settings.time_limit is not None and settings.patience is None
    with Schedule(runtime) as schedule:
        while True:
            for swarm in running:
                if swarm.best_energy == math.inf or not runtime.halted():
                    with schedule.turn(swarm.population, racing=len(running) > 1) as effort:
                        swarm.step(effort, may_start_afresh)
            lowest = min(swarm.best_energy for swarm in running)
            stalled = 0 if lowest < best - rounding else stalled + 1
            best = min(best, lowest)
            history.append([len(history) + 1, runtime.elapsed(), best])
            running = [next(s for s in running if s.best_energy <= lowest + rounding)]
            if reason := schedule.stop_reason(running[0].population, best - rounding, stalled):
                break
    candidates = [candidate for swarm in swarms for candidate in swarm.candidates()]
    candidates.sort(key=lambda candidate: candidate.energy)
    return Outcome(candidates[: settings.num_reads], history, reason, running[0].population)
