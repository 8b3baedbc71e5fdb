"""Rival swarms share one budget, and the best one carries on."""

import math
from dataclasses import dataclass

from .._core.clock import Clock
from .._core.settings import Settings
from .schedule import Schedule
from .swarm import Swarm


@dataclass(frozen=True)
class Outcome:
    history: list[list[float]]  # iteration, seconds, best energy
    stop_reason: str
    winner: Swarm


def race(swarms: list[Swarm], settings: Settings, clock: Clock, rounding: float) -> Outcome:
    """Run swarms until a stop applies. Energies within `rounding` count as equal."""
    running, history = swarms, list[list[float]]()
    best, stalled = math.inf, 0
    with Schedule(settings, clock) as schedule:
        while True:
            for swarm in running:
                if swarm.best_energy == math.inf or not clock.halted():
                    with schedule.turn(swarm.population, racing=len(running) > 1) as effort:
                        swarm.step(effort)
            lowest = min(swarm.best_energy for swarm in running)
            stalled = 0 if lowest < best - rounding else stalled + 1
            best = min(best, lowest)
            history.append([len(history) + 1, clock.elapsed(), best])
            running = [next(s for s in running if s.best_energy <= lowest + rounding)]
            if reason := schedule.stop_reason(running[0].population, best - rounding, stalled):
                return Outcome(history, reason, running[0])
