"""Algorithm 3 of the paper. The comments give its line numbers."""

from collections.abc import Iterator

import numpy as np

from .population import Memory, Population


def remember(
    population: Population, memory: Memory | None, equilibria: np.ndarray, energies: np.ndarray
) -> Memory:
    memory = memory or Memory(equilibria.copy(), np.full(len(energies), np.inf), equilibria[0])
    better = population.improved(memory, equilibria, energies)  # 4
    memory.states[better], memory.energies[better] = equilibria[better], energies[better]  # 5
    best = memory.energies.argmin()  # 8
    if memory.energies[best] < memory.leader_energy:  # 9
        memory.leader = memory.states[best].copy()  # 10
        memory.leader_energy = float(memory.energies[best])
        memory.stalled = 0  # 11
    else:
        memory.stalled += 1  # 13
    return memory


def collaborate(population: Population, memory: Memory | None, patience: float) -> Iterator[Memory]:
    """Yield the memory after each iteration."""
    while memory is None or memory.stalled <= patience:  # 1
        equilibria, energies = population.settle(memory)  # 2, 3
        memory = remember(population, memory, equilibria, energies)  # 4 to 14
        yield memory
        if memory.stalled <= patience:
            population.restart(memory, equilibria)  # 15 to 20
