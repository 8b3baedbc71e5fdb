"""Rival swarms share one budget. The leader gets most of it, and the others further chances."""

import math
from dataclasses import dataclass

from .._call.clock import Clock
from .._call.settings import Settings
from .schedule import Schedule
from .swarm import Swarm

# At these shares of the budget all rivals run again, each from the best state so far.
_REMATCHES = (0.25, 0.6)


@dataclass(frozen=True)
class Outcome:
    history: list[list[float]]  # iteration, seconds, best energy
    stop_reason: str
    winner: Swarm


def race(swarms: list[Swarm], settings: Settings, clock: Clock, rounding: float) -> Outcome:
    """Run swarms until a stop applies. Energies within `rounding` count as equal."""
    leader, history = swarms[0], list[list[float]]()
    best, stalled, rematches = math.inf, 0, [0.0, *_REMATCHES] * (len(swarms) > 1)
    with Schedule(settings, clock) as schedule:
        while True:
            racing = bool(rematches) and schedule.progress >= rematches[0]
            rematches = rematches[racing:]
            for swarm in swarms:
                runs = racing or swarm is leader or schedule.is_cheap(swarm.population)
                if runs and (swarm.best_energy == math.inf or not clock.halted()):
                    if history and swarm.best_energy > leader.best_energy + rounding:
                        swarm.welcome(leader.best_state())
                    with schedule.turn(swarm.population, racing) as effort:
                        swarm.step(effort)
            lowest = min(swarm.best_energy for swarm in swarms)
            stalled = 0 if lowest < best - rounding else stalled + 1
            best = min(best, lowest)
            history.append([len(history) + 1, clock.elapsed(), best])
            leader = next(s for s in (leader, *swarms) if s.best_energy <= lowest + rounding)
            if reason := schedule.stop_reason(leader.population, best - rounding, stalled):
                return Outcome(history, reason, leader)
