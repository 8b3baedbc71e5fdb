"""qbsolv's QUBO files."""

from .entries import entries_bqm, header_words, refuse_repeats, without_comments
from .problem import Problem
from .text import MOST_COUPLINGS, MOST_VARIABLES, Text, excerpt


def read_qubo(text: Text) -> Problem:
    (line, first), *lines = without_comments(text, "c#")
    words = header_words(text, line, first, "p qubo topology nodes diagonals couplers")
    if [word.lower() for word in words[:2]] != ["p", "qubo"]:
        raise text.error(line, f"expected a 'p qubo' line, found {excerpt(first)}")
    size = text.count(line, words[3], "the number of variables", 0, MOST_VARIABLES)
    diagonals = text.count(line, words[4], "the number of diagonals", 0, MOST_VARIABLES)
    couplers = text.count(line, words[5], "the number of couplers", 0, MOST_COUPLINGS)
    table = text.table(lines, 3)
    rows, columns = text.indices(lines, table[:, :2], 0, size).T
    text.check_count(int((rows == columns).sum()), diagonals, "diagonal entries", line)
    text.check_count(int((rows != columns).sum()), couplers, "couplers", line)
    refuse_repeats(text, lines, rows, columns)
    return Problem(entries_bqm(text, range(size), (rows, columns, table[:, 2]), "BINARY"))
