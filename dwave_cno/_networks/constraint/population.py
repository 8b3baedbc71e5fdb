"""A swarm of constraint networks."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..._call.work import nominal_seconds
from ..._kernels.draws import RUNGS, draw_streams
from ..._plan.mechanisms import Mechanism
from ..._portfolio.context import Context
from ..._portfolio.pace import Effort, Slices
from ..._problems.program import Program
from ..._problems.score import Score
from ..._swarm import temperatures
from ..._swarm.population import Memory
from ..._swarm.scalar import ScalarPopulation
from . import annealing, pressing
from .arrays import Network
from .constraint_parameters import PARAMETERS as _P
from .ejection_chains import MOST_LINKS
from .layout import NetworkLayout, Weights, entries_per_link
from .meet_in_the_middle import MeetInTheMiddle


@dataclass
class _History:
    """What a network carries from one anneal to the next."""

    changes: np.ndarray  # how often each variable has moved
    weights: Weights | None = None
    warmths: np.ndarray = field(default_factory=lambda: np.ones(RUNGS))
    expected: float = 0.0  # uphill moves, in all its anneals
    press_share: float = _P.first_press_share  # of the work of its other moves


class ConstraintPopulation(ScalarPopulation):
    """A state is the variables' values, with one winner in each one-hot group.

    Each network keeps its weights between anneals.
    """

    name = "constraint"
    patience = 4
    reheats = _P.reheats

    def __init__(self, program: Program, initial: list[np.ndarray], context: Context) -> None:
        self._program = program
        self._is_large = program.size >= context.plan.shares.large_size
        terms = len(program.terms.constraint) + 4 * len(program.products.constraint)
        degree = len(program.objective.weights) / program.size
        move = nominal_seconds(scattered=MOST_LINKS * entries_per_link(program), streamed=degree)
        seconds, couplings = _P.moves_per_sweep * move, len(program.objective.weights)
        # Laying a network out takes as long as this many sweeps.
        laying = nominal_seconds(scattered=4 * terms, visited=2 * couplings, boxed=program.size)
        extra = 1 + laying / seconds
        sweeps = (_P.least_sweeps + program.size) * (1 if program.size < 2000 else 0.75)
        super().__init__(context, initial, seconds, int(sweeps))
        self.extra_sweeps, self.shortest_sweeps = extra, 10 * extra
        self.setup_seconds = 2 * extra * seconds
        self.natural_sweeps = _P.natural_sweeps * (40 + program.size)
        # Couplings make deep valleys, which more networks find sooner than longer anneals do.
        wanted = _P.sweeps_per_variable * program.size / (1 + degree)
        self.wanted_sweeps = max(wanted, 20 * extra)

    def encode(self, state: np.ndarray) -> np.ndarray:
        return self._program.with_winners(state)

    def nearby(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Disturb each state, and give it only a few moves to recover."""
        rng = self.context.rng
        states = self._program.disturbed(states, rng)
        for k, (state, stream) in enumerate(zip(states, draw_streams(rng, self.size), strict=True)):
            net = self._network(state, self._histories[k] or self._first_history(), stream)
            annealing.anneal(net, self._ladder, state, 0.0, 1.0, 1 + int(rng.integers(40)))
        return states, np.ones(len(states), bool)

    def restart(self, memory: Memory, equilibria: np.ndarray) -> None:
        """Even at full heat, a large model keeps much of a good start."""
        leader = memory.leader if self.migrant is None else self.migrant
        super().restart(memory, equilibria)
        if self._social and not self._first_rung and self._is_large:
            self._starts[0] = leader
            self.migrant = None

    def start_from(self, state: np.ndarray) -> None:
        if self._social and self._is_large and not self.context.settings.population_size:
            self._starts[self.running - 1] = state

    def allow(self, effort: Effort) -> None:
        """A network that joins has learnt what the first one has."""
        super().allow(effort)
        for k in range(self.running):
            self._histories[k] = self._histories[k] or replace(self._first_history())

    def _first_history(self) -> _History:
        return self._histories[0] or _History(np.zeros(self._program.size))

    def _random_states(self) -> np.ndarray:
        return self._program.random_states(self.context.rng, self.size)

    def _mix(self, own: np.ndarray, others: np.ndarray, share: float) -> np.ndarray:
        return self._program.mixed(own, others, share, self.context.rng)

    def _calibrate(self) -> None:
        """Feedback sets the temperatures as the networks run, unless the caller has."""
        settings = self.context.settings
        self._layout = layout = NetworkLayout(self._program, self.context.plan)
        self._equalities = MeetInTheMiddle(self._program)
        self._histories: list[_History | None] = [None] * self.size
        guess = _P.first_temperature * layout.step * np.geomspace(1, 1 / _P.cooling_ratio, RUNGS)
        self.ladder = self._ladder = temperatures.as_asked(guess, settings)
        if settings.beta_range or settings.beta_schedule:
            layout.parameters = layout.parameters._replace(steering=0.0)
        pressable = len(layout.pressable.followers) > 0
        self._presses = pressable and self.context.plan.runs(Mechanism.PRESSING)

    def _network(self, state: np.ndarray, history: _History, stream: np.ndarray) -> Network:
        state[:] = self._program.settled(state)
        net = self._layout.network(state, history.weights, stream[0])
        net.uses["changes"] = history.changes // 2
        net.warmths[:] = history.warmths
        net.counts["warmth"] = history.warmths[-1]
        net.counts["expected"] = history.expected
        shuffled = history.changes + np.random.default_rng(stream).random(len(state))
        annealing.refresh(net, np.argsort(shuffled), state)
        return net

    def _anneal(self, k: int, state: np.ndarray, stream: np.ndarray, slices: Slices) -> Score:
        program = self._program
        history = self._histories[k] or self._first_history()
        net = self._network(state, history, stream)
        done = self._cool(net, history, state, slices)
        if self._equalities.apply and self.context.plan.runs(Mechanism.MEET_IN_THE_MIDDLE):
            self._meet_equalities(state, done, stream)
        score = program.score(state)
        history.changes = net.uses["changes"].copy()
        history.warmths = net.warmths
        history.expected = float(net.counts["expected"][0])
        constraints = net.state.constraints
        history.weights = constraints["under"].copy(), constraints["over"].copy()
        if not score.is_feasible and program.grain:  # such weights would drown the soft constraints
            history.weights = None
        if k == 0:
            self.ladder = self._ladder * net.warmths
        return score

    def _cool(self, net: Network, history: _History, best: np.ndarray, slices: Slices) -> int:
        """Run the slices, with presses between them. Return the number of sweeps."""
        tally = net.state.tally[0]
        done = 0
        due = 0.0  # work
        for start, stop, sweeps in slices:
            if not done:
                net.counts["warmth"] = history.warmths[min(int(start * RUNGS) + 1, RUNGS - 1)]
            began = tally["work"]
            annealing.anneal(net, self._ladder, best, start, stop, sweeps * _P.moves_per_sweep)
            done += sweeps
            due += history.press_share * (tally["work"] - began)
            if self._presses and due > 0:
                began = tally["work"]
                rung = min(int(stop * RUNGS), RUNGS - 1)
                temperature = net.counts["warmth"][0] * self._ladder[rung]
                gain = pressing.press(net, self._layout.pressable, temperature, best, int(due))
                due -= tally["work"] - began
                share = history.press_share * (_P.press_rise if gain > 0 else _P.press_fall)
                history.press_share = min(max(share, _P.least_press_share), _P.most_press_share)
        return done

    def _meet_equalities(self, state: np.ndarray, sweeps: int, stream: np.ndarray) -> None:
        clock = self.context.clock
        if not clock.halted():
            seconds = min(
                _P.equality_share * sweeps * self.pace.estimate, max(clock.remaining(), 0)
            )
            others = self._equalities.candidates(state, seconds, np.random.default_rng(stream))
            state[:] = min([state, *map(self._program.settled, others)], key=self._program.score)
