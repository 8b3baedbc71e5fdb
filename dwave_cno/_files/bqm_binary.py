"""Opens dimod's binary `.bqm` files, checking first what dimod's own reader takes on trust."""

import io

import dimod
import numpy as np
from dimod.serialization.fileview import read_header

from .content import Problem
from .source import Source
from .text import MOST_COUPLINGS, MOST_VARIABLES


def read_bqm_file(source: Source) -> Problem:
    file = io.BytesIO(source.data)
    with source.blamed(".bqm"):
        _check(file)
        file.seek(0)
        return Problem(dimod.BinaryQuadraticModel.from_file(file))


def _check(file: io.BytesIO) -> None:
    if len(file.getbuffer()) < 64:
        raise ValueError("it is too short")
    header = read_header(file, b"DIMODBQM").data
    size, couplings = header["shape"]
    if not (0 <= size <= MOST_VARIABLES and 0 <= couplings <= MOST_COUPLINGS):
        raise ValueError(f"its shape is above the limit of {MOST_VARIABLES, MOST_COUPLINGS}")
    bias, body = np.dtype(header["dtype"]), file.read()
    heads = np.dtype([("index", header["ntype"]), ("bias", bias)])
    entries = np.dtype([("index", header["itype"]), ("bias", bias)])
    entries_at = bias.itemsize + size * heads.itemsize
    if len(body) < entries_at + 2 * couplings * entries.itemsize:
        raise ValueError("it is truncated")
    linear = np.frombuffer(body, heads, size, bias.itemsize)
    quadratic = np.frombuffer(body, entries, 2 * couplings, entries_at)
    degrees: np.ndarray = np.diff(linear["index"].astype(np.int64), append=2 * couplings)
    if (degrees < 0).any() or degrees.sum() != 2 * couplings:
        raise ValueError("its row lengths are inconsistent")
    rows, columns = np.repeat(np.arange(size), degrees), quadratic["index"].astype(np.int64)
    if not np.array_equal(rows * size + columns, np.sort(columns * size + rows)):
        raise ValueError("its couplings are inconsistent")
    biases = np.frombuffer(body, bias, 1), linear["bias"], quadratic["bias"]
    if not all(np.isfinite(part).all() for part in biases):
        raise ValueError("it holds a bias that is not finite")
