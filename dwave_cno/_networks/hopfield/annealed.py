"""The default network: noisy single neurons, 32 networks to a block."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._core import noise
from ..._core.batches import Batches
from ..._core.model import Model
from ..._core.noise import draw_streams, random_states
from ..._core.problems import Quadratic
from ..._core.runtime import Runtime
from ..._core.settings import Settings
from ..._core.vectors import LANES
from ..._swarm.noisy import NoisyPopulation
from ..._swarm.pace import Effort, Pace
from ..._swarm.population import Memory
from . import crossover, number_types, sweeps
from .block import Blocks, sweep_seconds

# Up to this mean degree, recomputing a field is faster than keeping it up to date.
_RECOMPUTE_DEGREE = 32
# Beyond this mean degree, the places where two states differ form one cluster.
_CLUSTER_DEGREE = 14
# Keeps the default population of a huge model near 1 GB, however many cores there are.
_MOST_DEFAULT_NEURONS = 2**27


class AnnealedPopulation(NoisyPopulation):
    """Metropolis sweeps in the narrowest safe integers, then the exact deterministic network."""

    name = "hopfield"

    @staticmethod
    def applies(problem: Any, settings: Settings) -> bool:
        return isinstance(problem, Quadratic) and settings.method == "annealed"

    def __init__(self, problem: Quadratic, initial: list[np.ndarray], runtime: Runtime) -> None:
        model, batches = problem.model, problem.batches
        starts = np.array(initial, np.uint8).reshape(-1, model.size)
        super().__init__(runtime)
        self.size = _population_size(model, runtime.settings, len(initial))
        self._degree = len(model.weights) / model.size
        self._neurons = np.arange(model.size, dtype=np.uint32)
        if self._degree <= _RECOMPUTE_DEGREE:  # short rows are read faster in their stored order
            self._neurons, batches = batches.order, Batches(self._neurons, batches.bounds)
            model, starts = model.renumbered(self._neurons), starts[:, self._neurons]
        self._model, self._batches, self._initial = model, batches, starts
        self._blocks = Blocks(model, self.size, runtime.clock.halted)
        self.pace = self._pace(self._blocks.numbers)
        affordable = max(200, int(3 / self._blocks.sweep_seconds))
        # Many reads ask for a thorough search, and on short rows that is cheap.
        thorough = self._degree <= _RECOMPUTE_DEGREE and runtime.settings.num_reads > LANES
        wanted = 10_000 if thorough else 2000
        self.default_sweeps = min(wanted, 200 + 15 * model.size, affordable)
        self.natural_sweeps = 20 + model.size / 9

    def begin(self) -> tuple[np.ndarray, np.ndarray]:
        """Descend without noise, and learn the temperatures from the equilibria."""
        self.scatter()
        self._starts[: len(self._initial)] = self._initial
        states, energies = self._run(Effort(0), None, exchange=False)
        if not self._runtime.clock.halted():
            self._calibrate(states[np.flatnonzero(energies < np.inf)[-4:]])
        # Full heat would erase a population that the caller has already optimised.
        given = len(self._initial)
        optimised = 2 * given >= self.size and (states[:given] != self._initial).mean() < 0.1
        if optimised and not self._runtime.settings.beta_range:
            self._first_rung = self.reheats[0]
        return states, energies

    def settle(self, memory: Memory | None) -> tuple[np.ndarray, np.ndarray]:
        states, energies = self._run(self.effort, memory if self._restarts else None, exchange=True)
        if self._runtime.settings.social and self._degree <= _CLUSTER_DEGREE:
            firsts = range(0, self.size, LANES)
            leaders = [first + energies[first : first + LANES].argmin() for first in firsts]
            best = slice(energies.argmin(), energies.argmin() + 1)
            if self._merge((states[best][0], states[k]) for k in leaders if energies[k] < np.inf):
                energies[best] = self._descend(self._blocks.pack(states[best]), states[best])
        return states, energies

    def decode(self, state: np.ndarray) -> np.ndarray:
        decoded = np.empty_like(state)
        decoded[self._neurons] = state
        return decoded

    def _calibrate(self, equilibria: np.ndarray) -> None:
        model, stride = self._model, 1 + self._model.size // 20_000
        costs = np.concatenate([np.abs(model.fields(state)[::stride]) for state in equilibria])
        ladder = self.ladder = noise.as_asked(noise.ladder(costs), self._runtime.settings)
        error = np.quantile(ladder, 0.1) / 4
        numbers = number_types.rounded(model, self._blocks.numbers, error, equilibria.mean())
        table = np.resize(noise.thresholds(self._runtime.settings), 2**noise.TABLE_BITS + LANES)
        allowances = np.outer(ladder / numbers.unit, table)
        if numbers.weights.dtype.kind == "i":
            np.ceil(allowances, out=allowances)
            most = np.iinfo(numbers.weights.dtype).max
            np.clip(allowances, -most, most, out=allowances)
        self._numbers, self._allowances = numbers, allowances.astype(numbers.weights.dtype)
        self.pace = self._pace(numbers)

    def _pace(self, numbers: number_types.Scaled) -> Pace:
        extra_sweeps = 400 if self._degree <= _CLUSTER_DEGREE else 25
        estimate = sweep_seconds(self._model, numbers)
        return Pace(
            self._runtime.clock,
            self._runtime.workers.rounds(self._blocks.count),
            estimate,
            extra_sweeps,
        )

    def _run(
        self, effort: Effort, memory: Memory | None, exchange: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        blocks, runtime, settings = self._blocks, self._runtime, self._runtime.settings
        states, energies = np.zeros_like(self._starts), np.full(self.size, np.inf)
        streams = draw_streams(runtime.rng, blocks.count)

        def run(block: int) -> None:
            rows = blocks.rows(block)
            bits, found = blocks.pack(self._starts[rows]), states[rows]
            if effort.sweeps != 0 and not runtime.clock.halted():
                self._anneal(bits, streams[block], effort)
            energies[rows] = self._descend(bits, found)
            if not exchange or self._degree > _CLUSTER_DEGREE:
                return
            # Each network draws on its own best, and then the block's leader on all of them.
            pairs: list[tuple[np.ndarray, np.ndarray]] = []
            if memory and settings.cognitive:
                pairs += zip(found, memory.states[rows], strict=True)
            if settings.social:
                pairs += [(found[energies[rows].argmin()], donor) for donor in found]
            if self._merge(pairs):
                energies[rows] = self._descend(blocks.pack(found), found)

        runtime.workers.each(
            run, blocks.count, self.pace.task_seconds(effort) + 5 * blocks.sweep_seconds
        )
        return states, energies

    def _anneal(self, bits: np.ndarray, stream: np.ndarray, effort: Effort) -> None:
        model, numbers, order = self._model, self._numbers, self._batches.order
        if self._runtime.settings.randomize_order:
            order = self._batches.shuffled_order(np.random.default_rng(stream))
        network = model.indptr, model.indices, numbers.weights, order, self._allowances
        if self._degree <= _RECOMPUTE_DEGREE:
            anneal, known = sweeps.anneal_recomputed, numbers.linear
        else:
            anneal, known = sweeps.anneal_stored, self._blocks.fields(bits, numbers)
        for stretch in self.pace.slices(effort, self._first_rung):
            anneal(*network, bits, known, stream, *stretch)

    def _descend(self, bits: np.ndarray, states: np.ndarray) -> np.ndarray:
        return self._blocks.settle(bits, self._batches.order, states)

    def _merge(self, pairs: Iterable[tuple[np.ndarray, np.ndarray]]) -> bool:
        """Improve each state, in place, with its donor's better clusters."""
        model, changed = self._model, False
        marks, queue = np.empty(model.size, np.uint8), np.empty(model.size, np.uint32)
        for state, donor in pairs:
            if self._runtime.clock.halted():
                break
            changed |= crossover.adopt_clusters(
                *model.rows, model.linear, state, donor, marks, queue
            )
        return changed

    def _random_states(self) -> np.ndarray:
        return random_states(self._runtime.rng, self.size, self._model.size)

    def _mix(self, own: np.ndarray, others: np.ndarray, share: float) -> np.ndarray:
        crossover.blend(own, others, share, draw_streams(self._runtime.rng, 1)[0])
        return own


def _population_size(model: Model, settings: Settings, num_initial_states: int) -> int:
    blocks = 2  # without a time limit, results must not depend on the threads
    if settings.time_limit:
        blocks = min(settings.num_threads, max(2, _MOST_DEFAULT_NEURONS // (LANES * model.size)))
    size = settings.population(LANES * blocks, num_initial_states)
    return size if settings.population_size else size + -size % LANES  # spare lanes cost nothing
