"""Max-SAT problems in DIMACS's CNF and weighted CNF formats.

The energy is the weight of the clauses that fail. A hard clause outweighs all soft ones.
"""

import itertools
import math
from collections.abc import Hashable, Iterator
from typing import Any

import dimod

from .._call import machine
from .._call.checks import excerpt
from .content import Problem, Sample
from .entries import count_variables
from .source import Source
from .text import MOST_COUPLINGS, MOST_VARIABLES, is_prose, words

# Each positive literal doubles a clause's terms, so a clause with more is cut into a chain.
_MOST_POSITIVE = 5
_BYTES_PER_TERM = 400

Clause = tuple[float | None, list[int]]  # its weight, or None if it is hard, and its literals


def read_cnf(source: Source) -> Problem:
    size, clauses = _clauses(source)
    soft = sum(weight or 0.0 for weight, _ in clauses)
    if soft > 1e15 and any(weight is None for weight, _ in clauses):
        raise ValueError(f"{source.path}: the weights add up to over 1e15, too much to keep exact")
    pieces = sum(
        2 ** min(count, _MOST_POSITIVE) * (1 + count // 4)
        for count in (sum(x > 0 for x in c) for _, c in clauses)
    )
    if problem := machine.shortfall(pieces * _BYTES_PER_TERM):
        raise ValueError(f"{source.path}: the polynomial of these clauses {problem}")
    terms: dict[frozenset[Hashable], float] = {frozenset([v]): 0.0 for v in range(1, size + 1)}
    for number, (weight, literals) in enumerate(clauses, 1):
        for on, off in _failures(number, literals):
            for count in range(len(off) + 1):
                for chosen in itertools.combinations(off, count):
                    term = frozenset([*on, *chosen])
                    terms[term] = terms.get(term, 0.0) + (-1) ** count * (
                        soft + 1 if weight is None else weight
                    )
    polynomial = dimod.BinaryPolynomial(
        {term: bias for term, bias in terms.items() if bias or len(term) == 1}, "BINARY"
    )

    def explain(sample: Sample) -> dict[str, Any]:
        failed = {
            k: weight
            for k, (weight, literals) in enumerate(clauses, 1)
            if not any(sample[abs(x)] == (x > 0) for x in literals)
        }
        hard = {f"hard clause {k}": 1 for k, weight in failed.items() if weight is None}
        cost = sum(weight or 0.0 for weight in failed.values())
        return {
            "objective": int(cost) if cost % 1 == 0 else cost,
            "unsatisfied": len(failed),
            "feasible": not hard,
            "violated": hard,
            "sample": {str(v): sample[v] for v in range(1, size + 1)},
        }

    return Problem(polynomial, explain=explain, has_sense=True)


def _failures(number: int, literals: list[int]) -> Iterator[tuple[list[Hashable], list[Hashable]]]:
    """Yield which variables must be on, and which off, for each piece of a clause to fail.

    A link that is on passes the duty to the next piece. At best, only a failed clause fails.
    """
    on: list[Any] = sorted({-x for x in literals if x < 0})
    off: list[Any] = sorted({x for x in literals if x > 0})
    if set(on) & set(off):
        return
    while len(off) > _MOST_POSITIVE:
        link = ("link", number, len(off))
        yield on, [*off[-(_MOST_POSITIVE - 1) :], link]
        del off[-(_MOST_POSITIVE - 1) :]
        on = [link]
    yield on, off


def _clauses(source: Source) -> tuple[int, list[Clause]]:
    text, size, promised, top, header_line = source.text, None, None, math.inf, 1
    weighted = source.extension != ".cnf"
    clauses, pending = list[Clause](), list[str]()
    for line, content in text.each("c#"):
        if content[0] == "%":  # SATLIB ends its files so
            break
        found = words(content)
        if content[0] in "pP" and found[0].lower() == "p" and promised is None and not clauses:
            weighted = len(found) > 1 and found[1].lower() == "wcnf"
            if len(found) not in (4, 4 + weighted) or found[1].lower() not in ("cnf", "wcnf"):
                raise text.error(
                    line, f"expected 'p cnf variables clauses', found {excerpt(content)}"
                )
            size, header_line = count_variables(text, line, found[2]), line
            promised = text.count(line, found[3], "the number of clauses", 0, MOST_COUPLINGS)
            top = text.number(line, found[4]) if len(found) == 5 else top
        elif found and (found[0].lower() == "h" or not is_prose(content) or pending):
            for word in found:
                if word != "0" or (weighted and not pending):
                    pending.append(word)
                    continue
                weight = (
                    (top if pending[0].lower() == "h" else text.number(line, pending[0]))
                    if weighted
                    else 1.0
                )
                literals = [text.number(line, literal) for literal in pending[weighted:]]
                if weight < 0 or any(
                    x % 1 or not 0 < abs(x) <= (MOST_VARIABLES if size is None else size)
                    for x in literals
                ):
                    raise text.error(
                        line, "a clause has a negative weight, or a literal that is no variable"
                    )
                clauses.append((None if weight >= top else weight, list(map(int, literals))))
                pending = []
            if promised is not None and len(clauses) > promised + 10:
                break
    if pending or (promised is None and not (clauses and weighted)):
        cause = (
            "the last clause does not end in 0; is the file truncated?"
            if pending
            else "the file has no 'p cnf' line"
        )
        raise text.error(text.last_line, cause)
    if promised is not None:
        text.check_count(len(clauses), promised, "clauses", header_line)
    largest = max((abs(x) for _, literals in clauses for x in literals), default=0)
    return count_variables(text, header_line, str(size or largest)), clauses
