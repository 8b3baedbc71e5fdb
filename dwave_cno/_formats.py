"""Reads the field's problem files as BQMs."""

import io
import re
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import dimod
import numpy as np

from . import _memory, _text
from ._assignment import assignment_bqm
from ._bqm_file import MAGIC, parse_bqm_file
from ._settings import flag, one_of
from ._text import MOST_COUPLINGS, MOST_VARIABLES, PathLike, Text, excerpt
from .tsp import _tsplib, to_bqm

Sample = Mapping[Hashable, int]
_Lines = list[tuple[int, str]]

_MOST_FACILITIES = 256
_MOST_CLIQUE_NODES = 20_000
_BY_EXTENSION = {
    ".qubo": "qubo",
    ".sparse": "biqmac",
    ".dat": "qaplib",
    ".clq": "clique",
    ".tsp": "tsplib",
    ".atsp": "tsplib",
    ".bqm": "bqm",
    ".coo": "coo",
    ".gset": "gset",
}


@dataclass(frozen=True)
class Problem:
    """A BQM, and what its samples mean."""

    bqm: dimod.BinaryQuadraticModel
    quantity: str = "objective"  # the problem's own measure, which is `sign` times the energy
    sign: int = 1
    explain: Callable[[Sample], dict[str, Any]] = lambda sample: {}  # raises if not a solution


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
    data = _text.read_bytes(path)
    format = format or _BY_EXTENSION.get(_text.plain_name(path).suffix.lower())
    if format == "bqm" or (format is None and data.startswith(MAGIC)):
        return "bqm", (path, io.BytesIO(data))
    text = Text(path, data)
    return format or _recognise(text), text


def read_problem(format: str, content: Any, maximize: bool = False) -> Problem:
    if maximize and format in ("qaplib", "tsplib"):
        raise ValueError(f"a {format} problem cannot be maximised: its penalties would be rewards")
    problem = _READERS[format](content)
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
        if _VARTYPE.match(content):
            return "coo"
        if words[0] != "c" and not content.startswith("#"):
            break
    line, first = _without_comments(text, "c#")[0]
    options = {1: "'qaplib'", 2: "'gset' or 'biqmac'", 3: "'coo'"}.get(len(first.split()))
    if first.lower().startswith("p"):
        cause = "a DIMACS graph could pose several problems; for its largest clique"
        raise text.error(line, f"{cause} pass format='clique'")
    if options is None or first[0].isalpha():
        raise text.error(line, f"the format is not recognised; pass format= one of {FORMATS}")
    if len(first.split()) == 2:
        # Biq Mac's layout is Gset's, but it has diagonal entries and lists i <= j.
        _, _, rows, columns, _ = _edge_list(text)
        if len(rows) and not (rows == columns).any() and _is_named_like_gset(text):
            return "gset"
        if (rows > columns).any() and not (rows == columns).any():
            return "gset"
    raise text.error(line, f"the format is ambiguous; pass format={options}")


def _is_named_like_gset(text: Text) -> bool:
    return _text.plain_name(text.path).suffix.lower() in (".txt", "")


def _without_comments(text: Text, markers: str) -> _Lines:
    lines = [(line, content) for line, content in text.lines if content[0].lower() not in markers]
    if not lines:
        raise text.error(text.lines[-1][0], "the file holds only comments")
    return lines


def _header(text: Text, line: int, content: str, pattern: str) -> list[str]:
    words = content.split()
    if len(words) != len(pattern.split()):
        raise text.error(line, f"expected '{pattern}', found {excerpt(content)}")
    return words


def _refuse_repeats(text: Text, lines: _Lines, rows: np.ndarray, columns: np.ndarray) -> None:
    keys = np.maximum(rows, columns) * MOST_VARIABLES + np.minimum(rows, columns)
    order = np.argsort(keys, kind="stable")
    for at in np.flatnonzero(np.diff(keys[order]) == 0)[:1]:
        earlier, later = lines[order[at]][0], lines[order[at + 1]][0]
        raise text.error(later, f"this entry was already given on line {earlier}")


def _edge_list(text: Text) -> tuple[_Lines, int, np.ndarray, np.ndarray, np.ndarray]:
    (line, first), *lines = _without_comments(text, "#")
    nodes, entries = _header(text, line, first, "nodes entries")
    size = text.count(line, nodes, "the number of variables", 0, MOST_VARIABLES)
    promised = text.count(line, entries, "the number of entries", 0, MOST_COUPLINGS)
    table = text.table(lines, 3)
    text.check_count(len(lines), promised, "entries", line)
    rows, columns = text.indices(lines, table[:, :2], 1, size).T
    _refuse_repeats(text, lines, rows, columns)
    return lines, size, rows, columns, table[:, 2]


def _bqm(
    text: Text, labels: Any, entries: tuple[np.ndarray, ...], vartype: str, offset: float = 0.0
) -> dimod.BinaryQuadraticModel:
    """Build a BQM from rows, columns and biases. Entries on the diagonal are linear."""
    rows, columns, biases = entries
    with np.errstate(over="ignore"):
        if not np.isfinite(np.abs(biases).sum() + offset):
            raise text.error(text.lines[-1][0], "the entries add up to more than a float can hold")
    diagonal = rows == columns
    linear = np.bincount(rows[diagonal], biases[diagonal], len(labels)).astype(np.float64)
    high, low = np.maximum(rows, columns)[~diagonal], np.minimum(rows, columns)[~diagonal]
    order = np.lexsort((low, high))  # dimod adds sorted entries fastest
    quadratic = high[order], low[order], biases[~diagonal][order]
    return dimod.BQM.from_numpy_vectors(linear, quadratic, offset, vartype, variable_order=labels)


@np.errstate(over="ignore")
def _gset(text: Text) -> Problem:
    lines, size, rows, columns, weights = _edge_list(text)
    for row in np.flatnonzero(rows == columns)[:1]:
        raise text.error(lines[row][0], "a Gset graph has no self-loops; is this format='biqmac'?")
    entries = rows, columns, weights / 2
    return Problem(_bqm(text, range(1, size + 1), entries, "SPIN", -weights.sum() / 2), "cut", -1)


@np.errstate(over="ignore")
def _biqmac(text: Text) -> Problem:
    _, size, rows, columns, weights = _edge_list(text)
    entries = rows, columns, np.where(rows == columns, weights, 2 * weights)
    return Problem(_bqm(text, range(1, size + 1), entries, "BINARY"))


def _qubo(text: Text) -> Problem:
    (line, first), *lines = _without_comments(text, "c#")
    words = _header(text, line, first, "p qubo topology nodes diagonals couplers")
    if [word.lower() for word in words[:2]] != ["p", "qubo"]:
        raise text.error(line, f"expected a 'p qubo' line, found {excerpt(first)}")
    size = text.count(line, words[3], "the number of variables", 0, MOST_VARIABLES)
    diagonals = text.count(line, words[4], "the number of diagonals", 0, MOST_VARIABLES)
    couplers = text.count(line, words[5], "the number of couplers", 0, MOST_COUPLINGS)
    table = text.table(lines, 3)
    rows, columns = text.indices(lines, table[:, :2], 0, size).T
    text.check_count(int((rows == columns).sum()), diagonals, "diagonal entries", line)
    text.check_count(int((rows != columns).sum()), couplers, "couplers", line)
    _refuse_repeats(text, lines, rows, columns)
    return Problem(_bqm(text, range(size), (rows, columns, table[:, 2]), "BINARY"))


_VARTYPE = re.compile(r"#.*?vartype\s*[:=]\s*(\S*)", re.IGNORECASE)


def _coo(text: Text) -> Problem:
    headers = [(n, match[1].upper()) for n, s in text.lines if (match := _VARTYPE.match(s))]
    line, vartype = headers[-1] if headers else (text.lines[0][0], "")
    if vartype not in ("SPIN", "BINARY") or any(other != vartype for _, other in headers):
        raise text.error(line, "expected one header, '# vartype=SPIN' or '# vartype=BINARY'")
    lines = [(line, content) for line, content in text.lines if not content.startswith("#")]
    table = text.table(lines, 3)
    labels, ends = np.unique(text.indices(lines, table[:, :2], 0, 2**53), return_inverse=True)
    return Problem(_bqm(text, labels.tolist(), (*ends.reshape(-1, 2).T, table[:, 2]), vartype))


def _clique(text: Text) -> Problem:
    (line, first), *lines = _without_comments(text, "c#")
    words = _header(text, line, first, "p edge nodes edges")
    if words[0].lower() != "p" or words[1].lower() not in ("edge", "edges", "col", "clq"):
        raise text.error(line, f"expected a 'p edge' line, found {excerpt(first)}")
    size = text.count(line, words[2], "the number of nodes", 0, _MOST_CLIQUE_NODES)
    promised = text.count(line, words[3], "the number of edges", 0, MOST_COUPLINGS)
    for other, content in lines:
        if content.split()[0].lower() != "e":
            raise text.error(other, f"expected 'e node node', found {excerpt(content)}")
    lines = [(other, content[1:]) for other, content in lines]
    rows, columns = text.indices(lines, text.table(lines, 2), 1, size).T
    joined = np.eye(size, dtype=bool)
    joined[rows, columns] = joined[columns, rows] = True
    distinct = (int(joined.sum()) - size) // 2
    # Files that list each edge twice count either lines or edges.
    if not (promised == distinct and len(lines) == 2 * distinct):
        text.check_count(len(lines), promised, "edges", line)
    _check_memory(text, line, size * (size - 1) // 2 - distinct)
    rows, columns = np.nonzero(np.tril(~joined) | np.eye(size, dtype=bool))
    entries = rows, columns, np.where(rows == columns, -1.0, 2.0)

    def explain(sample: Sample) -> dict[str, Any]:
        chosen = np.flatnonzero([sample[node + 1] for node in range(size)])
        if not joined[np.ix_(chosen, chosen)].all():
            raise ValueError("the best sample is not a clique")
        return {"clique": (chosen + 1).tolist()}

    return Problem(_bqm(text, range(1, size + 1), entries, "BINARY"), "clique_size", -1, explain)


def _qaplib(text: Text) -> Problem:
    line, first = text.lines[0]
    size = text.count(line, first.split()[0], "the size", 1, _MOST_FACILITIES)
    values = text.numbers(text.lines)[1:]
    text.check_count(len(values), 2 * size**2, "matrix entries", line)
    if np.abs(values).max() > 1e100:
        raise text.error(line, "a matrix entry is beyond 1e100")
    flows, distances = values.reshape(2, size, size)
    pairs = int(np.count_nonzero(np.tril(np.abs(flows) + np.abs(flows.T), -1)))
    _check_memory(text, line, (pairs + size) * size**2)

    def explain(sample: Sample) -> dict[str, Any]:
        active = np.array([[sample[i + 1, k + 1] for k in range(size)] for i in range(size)])
        if (active.sum(axis=0) != 1).any() or (active.sum(axis=1) != 1).any():
            raise ValueError("the best sample is not an assignment")
        return {"assignment": (active.argmax(axis=1) + 1).tolist()}

    return Problem(assignment_bqm(flows, distances), "cost", 1, explain)


def _check_memory(text: Text, line: int, couplings: int) -> None:
    if problem := _memory.shortfall(couplings * _memory.BYTES_PER_COUPLING):
        raise text.error(line, f"the QUBO has {couplings:,} couplings, so it {problem}")


_READERS: dict[str, Callable[[Any], Problem]] = {
    "qubo": _qubo,
    "gset": _gset,
    "biqmac": _biqmac,
    "qaplib": _qaplib,
    "clique": _clique,
    "tsplib": lambda text: Problem(to_bqm(_tsplib.parse(text)), "length"),
    "bqm": lambda content: Problem(parse_bqm_file(*content)),
    "coo": _coo,
}
FORMATS = tuple(_READERS)
