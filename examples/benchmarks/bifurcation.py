"""Simulated bifurcation as a peer. It needs `pip install simulated-bifurcation`, with PyTorch."""

import time

import dimod
import numpy as np

# Agents and mode. A short trial picks the pair that does best on the model.
_SETTINGS = [(agents, mode) for agents in (1, 16, 64) for mode in ("ballistic", "discrete")]


class Bifurcation:
    """A function for `compare`, on one Ising model without fields. Steps fit the time."""

    def __init__(self, bqm: dimod.BQM) -> None:
        import torch

        torch.set_num_threads(1)
        self._bqm, self._labels = bqm, list(bqm.variables)
        _, (rows, columns, weights), _ = bqm.to_numpy_vectors(self._labels)
        matrix = np.zeros((len(self._labels),) * 2, np.float32)
        matrix[rows, columns] = matrix[columns, rows] = weights / 2
        self._matrix, self._step_seconds = torch.from_numpy(matrix), {}
        for setting in _SETTINGS:
            short, long = (self._run(setting, steps, 0)[1] for steps in (20, 220))
            self._step_seconds[setting] = max(long - short, long / 4) / 200
        self._setting = min(_SETTINGS, key=lambda s: self._timed(s, 3, 0).first.energy)

    def __call__(self, _: dimod.BQM, seconds: float, seed: int) -> dimod.SampleSet:
        return self._timed(self._setting, seconds, seed)

    def _timed(self, setting: tuple[int, str], seconds: float, seed: int) -> dimod.SampleSet:
        steps = max(int(seconds / self._step_seconds[setting]), 1)
        found, spent = self._run(setting, steps, seed)
        if seconds >= 1:
            self._step_seconds[setting] = spent / steps
        return found

    def _run(
        self, setting: tuple[int, str], steps: int, seed: int
    ) -> tuple[dimod.SampleSet, float]:
        import simulated_bifurcation
        import torch

        torch.manual_seed(seed)
        # Its pressure must rise over the whole run, or a long run would freeze early.
        simulated_bifurcation.set_env(pressure_slope=10 / steps)
        began = time.perf_counter()
        spins, _ = simulated_bifurcation.minimize(
            self._matrix,
            domain="spin",
            agents=setting[0],
            mode=setting[1],
            max_steps=steps,
            early_stopping=False,
            verbose=False,
        )
        spent, sample = time.perf_counter() - began, spins.numpy().astype(np.int8)
        return dimod.SampleSet.from_samples_bqm((sample, self._labels), self._bqm), spent
