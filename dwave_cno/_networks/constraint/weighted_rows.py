"""A swarm of constraint networks."""

import itertools
from typing import Any, NamedTuple

import numpy as np

from ..._call.runtime import Runtime
from ..._call.settings import Settings
from ..._call.switches import enabled
from ..._call.work import nominal_seconds
from ..._kernels import draws
from ..._kernels.draws import draw_streams
from ..._problems.program import INFEASIBLE, Program
from ..._swarm import temperatures
from ..._swarm.scalar import ScalarPopulation, Slices, networks_for
from . import annealing
from .arrays import Network
from .equalities import Equalities
from .layout import Layout
from .repair_chains import MOST_LINKS
from .row_parameters import LINEAR, QUADRATIC
from .row_parameters import PARAMETERS as _P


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
        move = nominal_seconds(scattered=MOST_LINKS * (8 + terms / program.size), streamed=degree)
        seconds, entries = _P.moves_per_sweep * move, terms + len(program.objective.weights)
        # Laying a network out takes as long as this many sweeps.
        extra = 1 + nominal_seconds(scattered=4 * entries, boxed=program.size) / seconds
        self._cooling = QUADRATIC if degree > 1 and enabled("quadratic-cooling") else LINEAR
        self.reheats = self._cooling.reheats
        length = max(self._cooling.sweeps_per_variable * program.size, 20 * extra)
        networks = networks_for(runtime.settings, seconds, length, 4 if program.size < 2000 else 2)
        sweeps = _P.least_sweeps + program.size
        super().__init__(runtime, initial, seconds, sweeps, extra, networks)
        self.natural_sweeps, self.shortest_sweeps = (
            self._cooling.natural_sweeps * (40 + program.size),
            10 * extra,
        )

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
            annealing.anneal(net, np.full(draws.RUNGS, temperature), state, 0.0, 0.0, moves)
            excess = np.clip((net.tally["uphill"][0] + 1) / (_P.hot_uphill * moves + 1), 0.25, 4)
            temperature = np.clip(
                temperature / excess ** (0.6 - turn / 60), 1e-4 * step, 1e4 * step
            )
        self._histories = [_history(net)] * self.size
        self._starts[-1] = state
        cooling = temperature * np.geomspace(1, 1 / self._cooling.ratio, draws.RUNGS)
        self.ladder = self._temperatures = temperatures.as_asked(cooling, runtime.settings)

    def _network(self, state: np.ndarray, history: _History, stream: np.ndarray) -> Network:
        net = self._layout.network(state, history.weights, stream[0])
        net.variables["changes"] = history.changes // 2
        shuffled = history.changes + np.random.default_rng(stream).random(len(state))
        annealing.refresh(net, np.argsort(shuffled), state)
        return net

    def _anneal(self, k: int, state: np.ndarray, stream: np.ndarray, slices: Slices) -> float:
        program, net = self._program, self._network(state, self._histories[k], stream)
        done = 0
        for start, stop, sweeps in slices:
            annealing.anneal(
                net, self._temperatures, state, start, stop, sweeps * _P.moves_per_sweep
            )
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
