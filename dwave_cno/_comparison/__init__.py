"""Runs dimod samplers at equal wall time."""

from .results import Comparison
from .runner import compare

__all__ = ["Comparison", "compare"]
