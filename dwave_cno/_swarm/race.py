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

    first_share: float = 0.06  # of each rival that loses the trial
    runner_up_share: float = 0.3  # of the one that loses a rematch
    least_share: float = 0.015  # so that none is written off
    most_share: float = 5.0
    reward: float = 2.0  # multiplies the share after a new record
    decay: float = 0.5  # and after a turn without one
    large_gain: float = 0.005  # of the record. It lifts one that consults to the leader's share.
    # A small model first gets anneals of these nominal seconds. They end the search if this share
    # of the networks, and at least so many, reach one energy.
    glances: tuple[float, ...] = (0.0006, 0.0025, 0.01)
    consensus: float = 0.25
    least_hits: int = 4


_PARAMETERS = RaceParameters()


@dataclass(frozen=True)
class Outcome:
    history: list[list[float]]  # iteration, seconds, best energy
    stop_reason: str
    winner: Swarm  # the best of those that are not auxiliary, if there are any
    bound: float  # no energy is lower, by a proof; or minus infinity


@dataclass(eq=False)
class _Rival:
    swarm: Swarm
    share: float = _PARAMETERS.first_share
    credit: float = 0.0  # seconds that it may still spend

    @property
    def population(self) -> Population:
        return self.swarm.population


class _Race:
    def __init__(
        self, swarms: list[Swarm], schedule: Schedule, clock: Clock, rounding: float
    ) -> None:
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

    def glance(self) -> bool:
        """Run brief independent anneals, and return whether many networks agree on the record."""
        own = {rival: list[float]() for rival in self._rivals if not rival.population.auxiliary}
        for seconds in _PARAMETERS.glances:
            for rival, energies in own.items():
                self._run(rival, self._schedule.lasting(rival.population, seconds), informed=False)
                energies += rival.swarm.energies()
            for rival, energies in own.items():
                lowest = min(energies) + self._rounding + 1e-12 * abs(min(energies))
                hits, tied = sum(e <= lowest for e in energies), self.record + self._rounding
                enough = max(_PARAMETERS.least_hits, _PARAMETERS.consensus * len(energies))
                if hits >= enough and rival.swarm.best_energy <= tied < INFEASIBLE:
                    return True
            for rival in own:
                rival.swarm.start_afresh()
        return False

    def trial(self) -> None:
        """Run each rival briefly, most of them from states of their own. The best one leads."""
        efforts = [self._schedule.trial(rival.population) for rival in self._rivals]
        if not any(efforts[1:]):
            efforts[0] = self._schedule.lead(self._leader.population, trial=False)
        for rival, effort in zip(self._rivals, efforts, strict=True):
            if not effort or (rival is not self._rivals[0] and self._is_over()):
                continue
            if rival.population.consults:
                self._challenge(rival, effort)
            else:
                self._run(rival, effort, informed=False)
        moved, own = self._holder.population, self._rival_of(self.winner)
        if moved.auxiliary and not (moved.consults or moved.wins_ties or self._is_over()):
            self._holder.share = own.share = _PARAMETERS.runner_up_share
            for effort in self._schedule.rematch(own.population):
                if not self._is_over():
                    self._run(own, effort, informed=False)
        searching = [rival for rival in self._rivals if not rival.population.consults]
        best = min(
            searching or self._rivals,
            key=lambda r: (r.swarm.best_energy, not r.population.wins_ties),
        )
        best = self._holder if self._holder in searching and not best.population.wins_ties else best
        best.share = 1.0
        self._elect(best)

    def round(self) -> None:
        """Give the leader one iteration, and any other rival the time that it has earned."""
        leader, schedule, record = self._leader, self._schedule, self.record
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
        stalled = self.record >= record - self._rounding
        for rival in others:  # an exhaustive search gains the time that the others waste
            if rival.population.exhaustive:
                wanted = stalled or rival is self._holder
                rival.share *= _PARAMETERS.reward if wanted else _PARAMETERS.decay
        self._elect(leader)

    def _elect(self, leader: _Rival) -> None:
        """One that consults never leads. Its easy gains would starve those that it feeds on."""
        searching = [rival for rival in self.active if not rival.population.consults]
        self._leader = max(
            searching or self.active or [leader], key=lambda r: (r.share, r is leader)
        )
        largest = self._leader.share
        for rival in self.active:
            share = rival.share if rival.population.consults else rival.share / largest
            least = max(_PARAMETERS.least_share, rival.population.least_share)
            rival.share = min(max(share, least), _PARAMETERS.most_share)

    def _rival_of(self, swarm: Swarm) -> _Rival:
        return next(rival for rival in self._rivals if rival.swarm is swarm)

    def _is_over(self) -> bool:
        reached = self._schedule.is_good_enough(self.record - self._rounding)
        return reached or self._clock.halted() or -math.inf < self.bound < INFEASIBLE

    def _challenge(self, rival: _Rival, effort: Effort) -> float:
        """Run a rival from the best state so far, and revise its share."""
        record = self.record
        spent = self._run(rival, effort, informed=True)
        gain, population = record - rival.swarm.best_energy, rival.population
        needed = gain > _PARAMETERS.large_gain * abs(record) or self.record >= INFEASIBLE
        if population.consults and needed:
            rival.share = max(rival.share, 1.0)
        if population.exhaustive or rival is self._leader is self._holder:
            return spent
        rival.share *= _PARAMETERS.reward if gain > self._rounding else _PARAMETERS.decay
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


def race(
    swarms: list[Swarm], settings: Settings, clock: Clock, rounding: float, small: bool
) -> Outcome:
    """Run swarms until a stop applies. Energies within `rounding` count as equal."""
    history, best, stalled = list[list[float]](), math.inf, 0
    with Schedule(settings, clock, [swarm.population for swarm in swarms]) as schedule:
        rivals = _Race(swarms, schedule, clock, rounding)
        if small and schedule.may_end_early and rivals.glance():
            history.append([1, clock.elapsed(), rivals.record])
            reason = schedule.stop_reason(rivals.winner.population, rivals.record - rounding, 0)
            return Outcome(history, reason or "consensus", rivals.winner, rivals.bound)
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
