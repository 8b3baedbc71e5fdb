"""The sampler of constrained quadratic models."""

from typing import Any

import dimod
import numpy as np

from .._plan.constrained_task import ProgramTask
from .._problems.feasibility import doubtful_rows
from .._problems.program import INFEASIBLE, Program
from .base import LocalSampler
from .conversion import read_cqm
from .labels import read_within
from .results import Columns, timed


class CNOCQMSampler(LocalSampler):
    """Solves a `dimod.ConstrainedQuadraticModel` on this machine.

    >>> x, y = dimod.Integers("xy")
    >>> cqm = dimod.CQM()
    >>> cqm.set_objective(-x * y)
    >>> _ = cqm.add_constraint(2 * x + 2 * y <= 8)
    >>> float(CNOCQMSampler().sample_cqm(cqm).first.energy)
    -4.0
    """

    def sample_cqm(
        self,
        cqm: dimod.ConstrainedQuadraticModel,
        time_limit: float | None = None,
        **parameters: Any,
    ) -> dimod.SampleSet:
        """Search for feasible states of low energy.

        Args:
            cqm: The model, with any kinds of variable and constraint. It is not changed.
            time_limit: Seconds for the whole call, apart from compilation.
            parameters: Any others of `parameters`, as in `CNOSampler.sample`.

        Returns:
            Feasible rows, best first. If none was found, the least violated rows, for which
            `is_feasible` is false. `info["status"]` is `"optimal"` or `"infeasible"` after a
            proof, which ends the search, and else `"feasible"` or `"unknown"`.

        Raises:
            ValueError: A number is not finite, or the objective is unbounded.
        """
        runtime = self._start(parameters | {"time_limit": time_limit})
        if not isinstance(cqm, dimod.ConstrainedQuadraticModel):
            raise TypeError(f"expected a dimod.ConstrainedQuadraticModel, not {type(cqm).__name__}")
        program, spin = read_cqm(cqm)

        def read(samples: Any) -> np.ndarray:
            bounds = program.lower - spin, program.upper, program.integral * (1 + spin)
            values = read_within("initial_states", cqm.variables, samples, *bounds)
            return np.where(spin, values > 0, values)

        task, columns = ProgramTask(program), Columns(cqm.variables)
        states, info = self._search(task, read, parameters, runtime)
        if task.energy(states[0]) >= INFEASIBLE:  # `first` must not pick a worse violation
            least = task.energy(states[0]) * (1 + 1e-12)
            states = states[[task.energy(state) <= least for state in states]]
        samples = np.where(spin, 2 * states - 1, states)
        samples = samples.astype(np.int64) if program.integral.all() else samples
        energies, satisfied = judged(cqm, program, states, samples)
        feasible = (satisfied | np.isfinite(program.limits.price)).all(axis=1)
        if not feasible[0] and info["status"] != "infeasible":
            info["status"] = "feasible" if feasible.any() else "unknown"
        kept = feasible | ~feasible.any()
        found = columns.sample_set(
            samples[kept],
            energies[kept],
            dimod.INTEGER,
            runtime.settings.num_reads,
            info | {"constraint_labels": list(cqm.constraint_labels)},
            is_satisfied=satisfied[kept],
            is_feasible=feasible[kept],
        )
        return timed(found, runtime.clock)


def judged(
    cqm: dimod.ConstrainedQuadraticModel, program: Program, states: np.ndarray, samples: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each sample's energy, and which constraints it satisfies. Its state has bits for spins."""
    energies = np.array(cqm.objective.energies((samples, cqm.variables)), np.float64)
    satisfied = np.empty((len(states), program.num_rows), bool)
    for k, state in enumerate(states):
        missed = program.violations(state)
        # dimod's own check is slow, so it is asked only where its rounding could matter.
        for r in np.flatnonzero(doubtful_rows(program, state)):
            row = cqm.constraints[cqm.constraint_labels[r]]
            over = float(row.lhs.energies((samples[k : k + 1], cqm.variables))[0]) - row.rhs
            miss = {"<=": over, ">=": -over, "==": abs(over)}[row.sense.value]
            if miss > 1e-8 + 1e-6 * abs(row.rhs):
                missed[r] = miss
        energies[k] += program.fines(missed)
        satisfied[k] = missed == 0
    return energies, satisfied
