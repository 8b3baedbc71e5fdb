"""The sampler of constrained quadratic models."""

from typing import Any

import dimod
import numpy as np

from .._plan.constrained_task import ProgramTask
from .._problems.program import INFEASIBLE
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
            `is_feasible` is false.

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
        checked = dimod.SampleSet.from_samples_cqm((samples, cqm.variables), cqm, sort_labels=False)
        record = checked.record
        found = columns.sample_set(
            samples,
            record.energy,
            checked.vartype,
            runtime.settings.num_reads,
            info | checked.info,
            is_satisfied=record.is_satisfied,
            is_feasible=record.is_feasible,
        )
        return timed(found, runtime.clock)
