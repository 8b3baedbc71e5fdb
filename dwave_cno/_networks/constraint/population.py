"""A swarm of constraint networks."""

import itertools
from typing import Any, NamedTuple

import numpy as np

from ..._call.runtime import Runtime
from ..._call.settings import Settings
from ..._call.switches import enabled
from ..._kernels import noise
from ..._kernels.noise import draw_streams
from ..._problems.program import INFEASIBLE, Program
from ..._swarm import temperatures
from ..._swarm.population import Memory
from ..._swarm.scalar import ScalarPopulation, Slices, networks_for
from . import annealing
from .arrays import Network
from .equalities import Equalities
from .layout import Layout
from .parameters import PARAMETERS as _P


class _History(NamedTuple):
    """What a network carries from one anneal to the next."""

    weights: tuple[np.ndarray, np.ndarray] | None
    changes: np.ndarray  # how often each variable has moved


class ConstraintPopulation(ScalarPopulation):
    """A state is the variables' values. Each network keeps its rows' weights between anneals."""

    name = "constraint"
    patience = 4

    @classmethod
    def applies(cls, problem: Any, settings: Settings) -> bool:
        return isinstance(problem, Program)

    def __init__(self, program: Program, initial: list[np.ndarray], runtime: Runtime) -> None:
        self._program, self._layout = program, Layout(program)
        self._equalities = Equalities(program)
        terms = len(program.terms.row) + 4 * len(program.products.row)
        degree = len(program.objective.weights) / program.size
        seconds = 1e-9 * _P.moves_per_sweep * (500 + 60 * terms / program.size + degree)
        # Laying a network out takes as long as this many sweeps.
        extra = 1 + 1e-9 * (60 * terms + 150 * program.size + 20 * degree * program.size) / seconds
        # A quadratic objective has many deep valleys. It wants more networks, and colder restarts.
        self._rugged = degree > 1 and enabled("rugged")
        self.reheats = (0.7, 0.4, 0.85) if self._rugged else (0.5, 0.0, 0.7)
        # So few variables give an unreliable temperature. A search without a time limit hedges
        # with more sweeps, hotter networks and fresh starts.
        self._hedged = (
            program.size <= _P.tiny and enabled("hedging") and runtime.settings.time_limit is None
        )
        length = max((0.3 if self._rugged else 4) * program.size, 20 * extra)
        networks = networks_for(
            runtime.settings, seconds, length, untimed=4 if program.size < 2000 else 2
        )
        sweeps = (30 + program.size) * (3 if self._hedged else 1)
        super().__init__(runtime, initial, seconds, sweeps, extra, networks)
        self.natural_sweeps, self.shortest_sweeps = 10 + program.size / 4, 10 * extra

    def restart(self, memory: Memory, equilibria: np.ndarray) -> None:
        super().restart(memory, equilibria)
        if self._hedged and self._restarts % 3:
            self.scatter()

    def nearby(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Disturb each state, and give it only a few moves to recover."""
        rng, size = self._runtime.rng, self._program.size
        states = self._mix(states, self._random_states(), min(1.0, rng.uniform(1, 4) / size))
        for k, (state, stream) in enumerate(zip(states, draw_streams(rng, self.size), strict=True)):
            net = self._network(state, self._histories[k], stream)
            annealing.anneal(net, self._temperatures, state, 0.0, 1.0, int(rng.integers(40)))
        return states, np.array([self._program.energy(state) for state in states])

    def _calibrate(self) -> None:
        runtime, step, state = self._runtime, self._layout.step, self._starts[0].copy()
        net = self._network(
            state, _History(None, np.zeros(len(state))), draw_streams(runtime.rng, 1)[0]
        )
        temperature, moves = 0.1 * step, 100 + min(self._program.size, 2000)
        for turn in itertools.takewhile(lambda _: not runtime.clock.hurried(), range(24)):
            net.tally["uphill"] = 0
            annealing.anneal(net, np.full(noise.RUNGS, temperature), state, 0.0, 0.0, moves)
            excess = np.clip((net.tally["uphill"][0] + 1) / (_P.hot_uphill * moves + 1), 0.25, 4)
            temperature = np.clip(
                temperature / excess ** (0.6 - turn / 60), 1e-4 * step, 1e4 * step
            )
        self._histories = [_history(net)] * self.size
        self._starts[-1] = state
        coldest = 1 / (_P.rugged_cooling if self._rugged or self._hedged else _P.cooling)
        cooling = temperature * np.geomspace(1, coldest, noise.RUNGS)
        self.ladder = self._temperatures = temperatures.as_asked(cooling, runtime.settings)

    def _network(self, state: np.ndarray, history: _History, stream: np.ndarray) -> Network:
        net = self._layout.network(state, history.weights, stream[0])
        net.variables["changes"] = history.changes // 2
        shuffled = history.changes + np.random.default_rng(stream).random(len(state))
        annealing.refresh(net, np.argsort(shuffled), state)
        return net

    def _anneal(self, k: int, state: np.ndarray, stream: np.ndarray, slices: Slices) -> float:
        program, net = self._program, self._network(state, self._histories[k], stream)
        hotter = self._hedged and not self._runtime.settings.beta_range
        ladder = self._temperatures * 2 ** (k % 4 * hotter)
        done = 0
        for start, stop, sweeps in slices:
            annealing.anneal(net, ladder, state, start, stop, sweeps * _P.moves_per_sweep)
            done += sweeps
        self._histories[k] = _history(net)
        clock = self._runtime.clock
        if self._equalities.apply and enabled("equalities") and not clock.halted():
            seconds = min(
                _P.equality_share * done * self.pace.estimate, max(clock.remaining(), 0.0)
            )
            others = self._equalities.candidates(state, seconds, np.random.default_rng(stream))
            state[:] = min([state, *others], key=program.energy)
        energy = program.energy(state)
        if energy >= INFEASIBLE and program.grain:  # such weights would drown the soft rows
            self._histories[k] = self._histories[k]._replace(weights=None)
        return energy

    def _random_states(self) -> np.ndarray:
        return self._program.random_states(self._runtime.rng, self.size)

    def encode(self, state: np.ndarray) -> np.ndarray:
        return self._program.with_winners(state)

    def _mix(self, own: np.ndarray, others: np.ndarray, share: float) -> np.ndarray:
        size, groups = self._program.size, self._layout.group_of
        # A group comes whole from one parent.
        draws = self._runtime.rng.random((len(own), size + self._program.num_rows), np.float32)
        return np.where(
            draws[:, np.where(groups < 0, np.arange(size), size + groups)] < share, others, own
        )


def _history(net: Network) -> _History:
    weights = net.rows["under"].copy(), net.rows["over"].copy()
    return _History(weights, net.variables["changes"].copy())
