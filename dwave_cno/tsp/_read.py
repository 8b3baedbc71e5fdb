"""Reads a TSP from a file."""

from .._files.formats import signed_format
from .._files.source import PathLike, Source
from .._files.spreadsheet import read_cities
from .._files.tsplib import read_tsplib
from .._models.cities import Instance


def read(path: PathLike) -> Instance:
    """Read a TSPLIB file, or a CSV or TSV of distances or of named coordinates. It may be packed.

    Raises:
        ValueError: The file is damaged, ambiguous or another kind of problem. The message names
            the file, the line and the cause.
    """
    source = Source(path)
    tsplib = source.extension in (".tsp", ".atsp") or signed_format(source) == "tsplib"
    return read_tsplib(source) if tsplib else read_cities(source)
