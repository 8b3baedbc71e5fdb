"""Rival swarms share one budget, each by what it has gained lately."""

import math
from dataclasses import dataclass

from .._call.clock import Clock
from .._call.settings import Settings
from .._problems.program import INFEASIBLE
from .pace import Effort
from .population import Population
from .schedule import Schedule
from .swarm import Swarm


@dataclass(frozen=True)
class RaceParameters:
    """A rival's share is its time, as a multiple of the leader's."""

    first_share: float = 0.12  # of each rival that loses the trial
    least_share: float = 0.015  # so that none is written off
    reward: float = 2.0  # multiplies the share after a new record
    decay: float = 0.5  # and after a turn without one


_PARAMETERS = RaceParameters()


@dataclass(frozen=True)
class Outcome:
    history: list[list[float]]  # iteration, seconds, best energy
    stop_reason: str
    winner: Swarm  # the best of those that are not auxiliary, if there are any
    bound: float  # no energy is lower, by a proof; or minus infinity


@dataclass
class _Rival:
    swarm: Swarm
    share: float = _PARAMETERS.first_share
    credit: float = 0.0  # seconds that it may still spend

    @property
    def population(self) -> Population:
        return self.swarm.population


class _Race:
    def __init__(self, swarms: list[Swarm], schedule: Schedule, clock: Clock, rounding: float):
        self._schedule, self._clock, self._rounding = schedule, clock, rounding
        self._rivals = [_Rival(swarm) for swarm in swarms]
        self._holder = self._leader = self._rivals[0]  # of the record, and of the largest share
        self.bound = -math.inf

    @property
    def record(self) -> float:
        return self._holder.swarm.best_energy

    @property
    def active(self) -> list[_Rival]:
        return [rival for rival in self._rivals if rival.population.least_seconds < math.inf]

    @property
    def winner(self) -> Swarm:
        rivals = self._holder, self._leader, *self._rivals
        own = [rival for rival in rivals if not rival.population.auxiliary]
        swarms = [rival.swarm for rival in own or rivals]
        lowest = min(swarm.best_energy for swarm in swarms)
        return next(swarm for swarm in swarms if swarm.best_energy <= lowest + self._rounding)

    def trial(self) -> None:
        """Run each rival briefly, most of them from states of their own. The best one leads."""
        efforts = [self._schedule.trial(rival.population) for rival in self._rivals]
        if not any(efforts[1:]):
            efforts[0] = self._schedule.lead(self._leader.population, trial=False)
        for rival, effort in zip(self._rivals, efforts, strict=True):
            if effort and (rival is self._rivals[0] or not self._is_over()):
                self._run(rival, effort, rival.population.consults)
        self._holder.share = 1.0
        self._elect(self._holder)

    def round(self) -> None:
        """Give the leader one iteration, and any other rival the time that it has earned."""
        leader, schedule = self._leader, self._schedule
        others, left = [r for r in self.active if r is not leader], self._clock.remaining()
        rivalry = sum(
            r.share for r in others if r.credit + r.share * left > r.population.least_seconds
        )
        spent = self._challenge(leader, schedule.lead(leader.population, rivalry=rivalry))
        for rival in others:
            if not self._is_over():
                rival.credit += spent * rival.share
                if effort := schedule.aside(rival.population, rival.credit):
                    rival.credit -= self._challenge(rival, effort)
        self._elect(leader)

    def _elect(self, leader: _Rival) -> None:
        active = self.active or [leader]
        self._leader = max(active, key=lambda rival: (rival.share, rival is leader))
        largest = self._leader.share
        for rival in active:
            least = max(_PARAMETERS.least_share, rival.population.least_share)
            rival.share = max(rival.share / largest, least)

    def _is_over(self) -> bool:
        return self._clock.halted() or -math.inf < self.bound < INFEASIBLE

    def _challenge(self, rival: _Rival, effort: Effort) -> float:
        """Run a rival from the best state so far, and revise its share."""
        record = self.record
        spent = self._run(rival, effort, informed=True)
        if rival.swarm.best_energy < record - self._rounding:
            rival.share = min(rival.share * _PARAMETERS.reward, 1.0 + (rival is not self._leader))
        elif not rival is self._leader is self._holder:
            rival.share *= _PARAMETERS.decay
        return spent

    def _run(self, rival: _Rival, effort: Effort, informed: bool) -> float:
        swarm = rival.swarm
        if informed and swarm.best_energy > self.record + self._rounding:
            swarm.welcome(self._holder.swarm.best_state())
        if rival.population.consults:
            swarm.consult([other.swarm for other in self._rivals if other is not rival])
        spent = self._schedule.run(swarm, effort)
        if swarm.best_energy < self.record - self._rounding:
            self._holder = rival
        if rival.population.proved:
            self.bound = min(swarm.best_energy, INFEASIBLE)
        return spent


def race(swarms: list[Swarm], settings: Settings, clock: Clock, rounding: float) -> Outcome:
    """Run swarms until a stop applies. Energies within `rounding` count as equal."""
    history, best, stalled = list[list[float]](), math.inf, 0
    with Schedule(settings, clock, [swarm.population for swarm in swarms]) as schedule:
        rivals = _Race(swarms, schedule, clock, rounding)
        rivals.trial()
        while True:
            lowest = min(swarm.best_energy for swarm in swarms)
            stalled = 0 if lowest < best - rounding else stalled + 1
            best = min(best, lowest)
            history.append([len(history) + 1, clock.elapsed(), best])
            winner, bound = rivals.winner, rivals.bound
            reason = schedule.stop_reason(winner.population, best - rounding, stalled)
            # Where nothing is feasible, the search goes on while it lessens the violation.
            if bound > -math.inf and (bound < INFEASIBLE or stalled):
                reason = reason if reason == "energy_threshold" else "proof"
            if reason or not rivals.active:
                return Outcome(history, reason or "max_iterations", winner, bound)
            rivals.round()
