"""One population's search: Algorithm 3, started afresh whenever it stalls."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._call.settings import Settings
from .._problems.forms import Form
from .algorithm import collaborate, remember
from .pace import Effort
from .population import Population

_TRIAL_PATIENCE = 3
_MOST_PEERS = 4  # states of each other swarm


@dataclass(frozen=True)
class Candidate:
    energy: float
    state: np.ndarray


class Swarm:
    """Takes and gives states and energies as the caller's problem has them."""

    def __init__(
        self,
        population: Population,
        form: Form,
        judge: Callable[[np.ndarray], float],
        settings: Settings,
    ) -> None:
        self.population, self._form, self._judge = population, form, judge
        self._running, self._explorations = population, 0
        self._keep = settings.num_reads
        afresh = settings.time_limit is not None and settings.patience is None
        self._retired: list[Candidate] = []
        self._judged = math.inf
        self.best_energy = math.inf
        found = population.begin()
        self._memory = remember(population, None, *found) if found else None
        self._patience = population.patience if afresh else math.inf
        self._iterations = collaborate(population, self._memory, self._patience)
        self._note_leader()

    def step(self, effort: Effort) -> None:
        self._running.plan(effort)
        while (memory := next(self._iterations, None)) is None:
            self.start_afresh()
            self._running.plan(effort)
        self._memory = memory
        self._note_leader()

    def energies(self) -> list[float]:
        """Return each network's best since the last fresh start, as its own problem has them."""
        return self._memory.energies.tolist() if self._memory else []

    def best_state(self) -> np.ndarray:
        return self._translated(self._best(1)[0]).state

    def welcome(self, state: np.ndarray) -> None:
        self.population.migrant = self._encoded(state)

    def consult(self, others: list["Swarm"]) -> None:
        states = [found.state for other in others for found in other._translated_best(_MOST_PEERS)]
        self.population.peers = [self._form.encode(state) for state in states]

    def candidates(self) -> list[Candidate]:
        """Return the best states found."""
        return self._translated_best(self._keep)

    def variations(self, best: list[np.ndarray]) -> Iterator[list[Candidate]]:
        """Yield batches of states near these, wandering further with every batch."""
        states = np.array([self._encoded(state) for state in best[: self.population.size]])
        states = states[np.arange(self.population.size) % len(states)]
        for turn in itertools.count():
            varied, energies = self.population.nearby(states)
            reached = np.flatnonzero(energies < np.inf)
            yield [self._translated(Candidate(float(energies[k]), varied[k])) for k in reached]
            if turn % 4 == 3:
                states[reached] = varied[reached]

    @cached_property
    def _explorer(self) -> Population | None:
        return self.population.explorer()

    def start_afresh(self) -> None:
        """Alternate with the explorer, if fresh starts fail and it proves able to keep up."""
        reached = self._memory.leader_energy if self._memory else math.inf
        record = self._retired[0].energy if self._retired else math.inf
        self._retired, patience = self._best(self._keep), self._patience
        if self._running is not self.population:
            if self._explorations == 1 and reached > record + self._running.allowed_lag:
                self._explorer = None
            self._running = self.population
        elif reached >= record and patience < math.inf and self._explorer:
            # After a short trial, each failure is more reason to spend the time in exploring.
            patience = _TRIAL_PATIENCE + 2 * self._explorer.patience * self._explorations
            self._running, self._explorations = self._explorer, self._explorations + 1
        self._running.scatter()
        self._iterations = collaborate(self._running, None, patience)

    def _note_leader(self) -> None:
        memory = self._memory
        if memory and memory.leader_energy < self._judged:
            self._judged = energy = memory.leader_energy
            if not self._form.exact:
                energy = self._translated(Candidate(energy, memory.leader)).energy
            self.best_energy = min(self.best_energy, energy)

    def _translated(self, found: Candidate) -> Candidate:
        state = self._form.decode(self.population.decode(found.state.copy()))
        return Candidate(found.energy if self._form.exact else self._judge(state), state)

    def _encoded(self, state: np.ndarray) -> np.ndarray:
        return self.population.encode(self._form.encode(state))

    def _translated_best(self, count: int) -> list[Candidate]:
        return [self._translated(found) for found in self._best(count)]

    def _best(self, count: int) -> list[Candidate]:
        found = list(self._retired)
        if memory := self._memory:
            found += [
                Candidate(float(memory.energies[k]), memory.states[k].copy())
                for k in np.argsort(memory.energies, kind="stable")[:count]
                if memory.energies[k] < np.inf
            ]
        found.sort(key=lambda candidate: candidate.energy)
        if self._retired:  # each fresh start tends to find the same best states again
            found = list({candidate.state.tobytes(): candidate for candidate in found}.values())
        return found[:count]
