"""Reads the field's problem files as BQMs."""

import io
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import dimod

from .._core.settings import flag, one_of
from .biqmac import read_biqmac
from .bqm import MAGIC, parse_bqm_file
from .clique import read_clique
from .coo import VARTYPE, read_coo
from .entries import edge_list, without_comments
from .gset import read_gset
from .problem import Problem
from .qaplib import read_qaplib
from .qubo import read_qubo
from .text import PathLike, Text, plain_name, read_bytes
from .tsplib import read_tsplib


def read_bqm(
    path: PathLike, format: str | None = None, *, maximize: bool = False
) -> dimod.BinaryQuadraticModel:
    """Read a problem file, which may be gzipped, as a BQM to minimise.

    Args:
        path: The file.
        format: `"qubo"`, `"gset"`, `"biqmac"`, `"qaplib"`, `"clique"`, `"tsplib"`, `"bqm"` or
            `"coo"`. By default it is told from the extension or the content.
        maximize: Negate a `qubo`, `biqmac`, `bqm` or `coo` objective, so that the lowest energy
            is its maximum. Cuts and cliques are always maximised.

    Raises:
        ValueError: The file is damaged or could be two formats. The message names the line.
    """
    return read_problem(*identify(path, format), maximize=flag("maximize", maximize)).bqm


def identify(path: PathLike, format: str | None) -> tuple[str, Any]:
    """Return a file's format, and its content as that format's reader takes it."""
    if format is not None:
        one_of("format", format, FORMATS)
    data = read_bytes(path)
    format = format or _BY_EXTENSION.get(plain_name(path).suffix.lower())
    if format == "bqm" or (format is None and data.startswith(MAGIC)):
        return "bqm", (path, io.BytesIO(data))
    text = Text(path, data)
    return format or _recognise(text), text


def read_problem(format: str, content: Any, maximize: bool = False) -> Problem:
    if maximize and format in ("qaplib", "tsplib"):
        raise ValueError(f"a {format} problem cannot be maximised: its penalties would be rewards")
    problem = _TABLE[format].read(content)
    if maximize and problem.sign == 1:
        problem.bqm.scale(-1)
        return replace(problem, sign=-1)
    return problem


def _recognise(text: Text) -> str:
    for _, content in text.lines:
        words = content.lower().replace(":", " ").split() or [""]
        if words[0] == "p" and words[1:2] == ["qubo"]:
            return "qubo"
        if words[0] in ("name", "type", "comment", "dimension", "edge_weight_type"):
            return "tsplib"
        if VARTYPE.match(content):
            return "coo"
        if words[0] != "c" and not content.startswith("#"):
            break
    line, first = without_comments(text, "c#")[0]
    options = {1: "'qaplib'", 2: "'gset' or 'biqmac'", 3: "'coo'"}.get(len(first.split()))
    if first.lower().startswith("p"):
        cause = "a DIMACS graph could pose several problems; for its largest clique"
        raise text.error(line, f"{cause} pass format='clique'")
    if options is None or first[0].isalpha():
        raise text.error(line, f"the format is not recognised; pass format= one of {FORMATS}")
    if len(first.split()) == 2:
        # Biq Mac's layout is Gset's, but it has diagonal entries and lists i <= j.
        _, _, rows, columns, _ = edge_list(text)
        if len(rows) and not (rows == columns).any() and _is_named_like_gset(text):
            return "gset"
        if (rows > columns).any() and not (rows == columns).any():
            return "gset"
    raise text.error(line, f"the format is ambiguous; pass format={options}")


def _is_named_like_gset(text: Text) -> bool:
    return plain_name(text.path).suffix.lower() in (".txt", "")


class Format(NamedTuple):
    read: Callable[[Any], Problem]
    extensions: str


_TABLE = {
    "qubo": Format(read_qubo, ".qubo"),
    "gset": Format(read_gset, ".gset"),
    "biqmac": Format(read_biqmac, ".sparse"),
    "qaplib": Format(read_qaplib, ".dat"),
    "clique": Format(read_clique, ".clq"),
    "tsplib": Format(read_tsplib, ".tsp .atsp"),
    "bqm": Format(lambda content: Problem(parse_bqm_file(*content)), ".bqm"),
    "coo": Format(read_coo, ".coo"),
}
_BY_EXTENSION = {ending: name for name, row in _TABLE.items() for ending in row.extensions.split()}
FORMATS = tuple(_TABLE)
