"""The `dwave-cno` command."""

from .entry import main

__all__ = ["main"]
