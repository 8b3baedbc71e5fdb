"""What a reader returns."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

Sample = Mapping[Hashable, Any]


@dataclass(frozen=True)
class Problem:
    """One of dimod's models, to be minimised, and what its samples mean."""

    model: Any
    quantity: str = "objective"  # the problem's own measure, which is `sign` times the energy
    sign: int = 1
    explain: Callable[[Sample], dict[str, Any]] = lambda sample: {}  # raises if not a solution
    has_sense: bool = False  # whether the file itself says to minimise or to maximise
