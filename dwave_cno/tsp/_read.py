"""Reads a TSP from a file."""

from .._files import tsplib
from .._files.text import PathLike, Text
from .._models.cities import Instance


def read(path: PathLike) -> Instance:
    """Read a TSPLIB `.tsp` or `.atsp` file, which may be gzipped.

    Raises:
        ValueError: The file is damaged, ambiguous or another kind of problem. The message names
            the file, the line and the cause.
    """
    return tsplib.parse(Text(path))
