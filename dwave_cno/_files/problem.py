"""What a reader returns."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import dimod

Sample = Mapping[Hashable, int]


@dataclass(frozen=True)
class Problem:
    """A BQM, and what its samples mean."""

    bqm: dimod.BinaryQuadraticModel
    quantity: str = "objective"  # the problem's own measure, which is `sign` times the energy
    sign: int = 1
    explain: Callable[[Sample], dict[str, Any]] = lambda sample: {}  # raises if not a solution
