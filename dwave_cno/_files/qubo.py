"""qbsolv's QUBO files."""

from .._call.checks import excerpt
from .content import Problem
from .entries import body, count_variables, entries_bqm, refuse_repeats, split_header
from .source import Source
from .text import MOST_COUPLINGS, MOST_VARIABLES


def read_qubo(source: Source) -> Problem:
    text = source.text
    line, header, rest = split_header(text, "c#", "p qubo topology nodes diagonals couplers")
    if header[1].lower() != "qubo":
        raise text.error(line, f"expected a 'p qubo' line, found one for {excerpt(header[1])}")
    size = count_variables(text, line, header[3])
    diagonals = text.count(line, header[4], "the number of diagonals", 0, MOST_VARIABLES)
    couplers = text.count(line, header[5], "the number of couplers", 0, MOST_COUPLINGS)
    lines = body(rest, diagonals + couplers)
    table = text.table(lines, 3)
    rows, columns = text.indices(lines, table[:, :2], 0, size).T
    text.check_count(int((rows == columns).sum()), diagonals, "diagonal entries", line)
    text.check_count(int((rows != columns).sum()), couplers, "couplers", line)
    refuse_repeats(text, lines, rows, columns)
    return Problem(entries_bqm(source.path, range(size), (rows, columns, table[:, 2]), "BINARY"))
