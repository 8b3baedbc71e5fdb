"""What a reader returns."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import dimod

Sample = Mapping[Hashable, Any]


@dataclass(frozen=True)
class Problem:
    """One of dimod's models, to be minimised, and what its samples mean."""

    model: Any
    quantity: str = "objective"  # the problem's own measure, which is `sign` times the energy
    sign: int = 1
    explain: Callable[[Sample], dict[str, Any]] = lambda sample: {}  # raises if not a solution
    has_sense: bool = False  # whether the file itself says to minimise or to maximise

    def maximised(self) -> "Problem":
        """Return the opposite problem. This one's model may be changed."""
        model = self.model
        if isinstance(model, dimod.ConstrainedQuadraticModel):
            objective = dimod.QuadraticModel()
            objective.update(model.objective)
            model.set_objective(-objective)
        elif isinstance(model, dimod.DiscreteQuadraticModel):
            starts, linear, (rows, columns, weights), labels, offset = model.to_numpy_vectors(
                return_offset=True
            )
            model = model.from_numpy_vectors(
                starts, -linear, (rows, columns, -weights), labels, -offset
            )
        else:
            model.scale(-1)
        return replace(self, model=model, sign=-self.sign)
