"""Pseudo-Boolean problems in the OPB format, with products of up to two literals."""

import re
from collections.abc import Iterator

import dimod

from .content import Problem
from .source import Source
from .text import Text

_TOKEN = re.compile(r"[<>]?=|;|[A-Za-z]++:|[^\s;<>=]++|\S")
_LITERAL = re.compile(r"(~?)([A-Za-z_][^\s*]*)")
_SENSES = {">=": ">=", "<=": "<=", "=": "=="}


def read_opb(source: Source) -> Problem:
    text, cqm, sign = source.text, dimod.CQM(), 1
    stated = re.search(r"#constraint=\s*+(\d{1,15})", text.content[:10_000])
    objective = False
    for line, tokens in _statements(text):
        if tokens[0].lower() in ("min:", "max:"):
            if objective:
                raise text.error(line, "the file has a second objective")
            objective, sign = True, 1 if tokens[0].lower() == "min:" else -1
            cqm.set_objective(sign * _sum(text, line, tokens[1:]))
        elif len(tokens) >= 2 and tokens[-2] in _SENSES:
            side, rhs = _sum(text, line, tokens[:-2]), text.number(line, tokens[-1])
            label = f"c{len(cqm.constraints) + 1}"
            cqm.add_constraint_from_model(side, _SENSES[tokens[-2]], rhs, label)
        else:
            raise text.error(
                line, "expected 'min:', or a constraint that ends in '>= n;' or '= n;'"
            )
        if stated and len(cqm.constraints) > int(stated[1]) + 10:
            break
    if stated:
        text.check_count(len(cqm.constraints), int(stated[1]), "constraints", 1)
    if not objective and not cqm.constraints:
        raise text.error(text.last_line, "the file holds neither an objective nor a constraint")
    return Problem(cqm, sign=sign, has_sense=True)


def _statements(text: Text) -> Iterator[tuple[int, list[str]]]:
    """Yield the words up to each semicolon, with the line on which they start."""
    first, tokens = 0, list[str]()
    for line, content in text.each("*#"):
        remark = (
            not tokens
            and content[0].isalpha()
            and not re.search(r"[;=]|^m(in|ax):", content, re.IGNORECASE)
        )
        for token in (
            [] if remark else _TOKEN.findall(re.sub(r"\s[#*]\s.*|(?<=;)\s*+[#*].*", "", content))
        ):
            first = first if tokens else line
            if token != ";":
                tokens.append(token)
            elif tokens:
                yield first, tokens
                tokens = []
    if tokens:
        raise text.error(first, "this statement does not end in ';'; is the file truncated?")


def _sum(text: Text, line: int, tokens: list[str]) -> dimod.BinaryQuadraticModel:
    terms: list[tuple[float, dict[str, set[str]]]] = []
    for token in tokens:
        if terms and (literal := _LITERAL.fullmatch(token)):
            terms[-1][1].setdefault(literal[2], set()).add(literal[1])
        else:
            terms.append((text.number(line, token), {}))
    total = dimod.BQM(dimod.BINARY)
    for value, factors in terms:
        if not 1 <= len(factors) <= 2:
            raise text.error(line, f"a term has {len(factors)} variables; a CQM takes one or two")
        # Each factor is constant + slope · x. That of x ~x is 0.
        forms = [
            (v, 0, 0) if len(marks) > 1 else (v, 1, -1) if "~" in marks else (v, 0, 1)
            for v, marks in factors.items()
        ]
        (u, a, b), (v, c, d) = [*forms, (forms[0][0], 1, 0)][:2]
        total.offset += value * a * c
        total.add_linear_from([(u, value * b * c), (v, value * a * d)])
        if b * d:
            total.add_quadratic(u, v, value * b * d)
    return total
