"""Rival swarms share one budget, each by what it has gained lately."""

import math
from dataclasses import dataclass

from .._call.clock import Clock
from .._call.settings import Settings
from .pace import Effort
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
    winner: Swarm  # the best of those that are not auxiliary


@dataclass
class _Rival:
    swarm: Swarm
    share: float = _PARAMETERS.first_share
    credit: float = 0.0  # seconds that it may still spend


class _Race:
    def __init__(self, swarms: list[Swarm], schedule: Schedule, clock: Clock, rounding: float):
        self._schedule, self._clock, self._rounding = schedule, clock, rounding
        self._rivals = [_Rival(swarm) for swarm in swarms]
        self._holder = self.leader = self._rivals[0]  # of the record, and of the largest share

    @property
    def record(self) -> float:
        return self._holder.swarm.best_energy

    @property
    def winner(self) -> Swarm:
        rivals = self._holder, self.leader, *self._rivals
        swarms = [rival.swarm for rival in rivals if not rival.swarm.population.auxiliary]
        lowest = min(swarm.best_energy for swarm in swarms)
        return next(swarm for swarm in swarms if swarm.best_energy <= lowest + self._rounding)

    def trial(self) -> None:
        """Run each rival briefly, from states of its own. The best one leads."""
        efforts = [self._schedule.trial(rival.swarm.population) for rival in self._rivals]
        if not any(efforts[1:]):
            efforts[0] = self._schedule.lead(self.leader.swarm.population, trial=False)
        for rival, effort in zip(self._rivals, efforts, strict=True):
            if effort and (rival is self._rivals[0] or not self._is_over()):
                self._run(rival, effort)
        self.leader, self._holder.share = self._holder, 1.0

    def round(self) -> None:
        """Give the leader one iteration, and any other rival the time that it has earned."""
        leader, schedule = self.leader, self._schedule
        left = self._clock.remaining()
        rivalry = sum(
            rival.share
            for rival in self._rivals
            if rival is not leader
            and rival.credit + rival.share * left > rival.swarm.population.least_seconds
        )
        spent = self._challenge(leader, schedule.lead(leader.swarm.population, rivalry=rivalry))
        for rival in self._rivals:
            if rival is not leader and not self._is_over():
                rival.credit += spent * rival.share
                if effort := schedule.aside(rival.swarm.population, rival.credit):
                    rival.credit -= self._challenge(rival, effort)
        self.leader = max((leader, *self._rivals), key=lambda rival: rival.share)
        largest = self.leader.share
        for rival in self._rivals:
            rival.share = max(rival.share / largest, _PARAMETERS.least_share)

    def _is_over(self) -> bool:
        return self._clock.halted() or self._holder.swarm.population.proved

    def _challenge(self, rival: _Rival, effort: Effort) -> float:
        """Run a rival from the best state so far, and revise its share."""
        record = self.record
        if rival.swarm.best_energy > record + self._rounding:
            rival.swarm.welcome(self._holder.swarm.best_state())
        spent = self._run(rival, effort)
        if rival.swarm.best_energy < record - self._rounding:
            rival.share = min(rival.share * _PARAMETERS.reward, 1.0 + (rival is not self.leader))
        elif not rival is self.leader is self._holder:
            rival.share *= _PARAMETERS.decay
        return spent

    def _run(self, rival: _Rival, effort: Effort) -> float:
        spent = self._schedule.run(rival.swarm, effort)
        if rival.swarm.best_energy < self.record - self._rounding or rival.swarm.population.proved:
            self._holder = rival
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
            winner = rivals.winner
            reason = schedule.stop_reason(winner.population, best - rounding, stalled)
            if any(swarm.population.proved for swarm in swarms):
                reason = "proof"
            if reason:
                return Outcome(history, reason, winner)
            rivals.round()
