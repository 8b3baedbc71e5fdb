"""Cuts an LP file into sections, and those into tokens."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .text import Lines, Text

_HEADINGS = {
    "minimize": r"min(?:imi[sz]e|imum)?",
    "maximize": r"max(?:imi[sz]e|imum)?",
    "rows": r"subject\s+to|such\s+that|s\.t\.?|st\.?|lazy\s+constraints|user\s+cuts",
    "bounds": r"bounds?",
    "other": r"general\s+constraints?|gen\s*cons|pwl(?:obj)?",
    "general": r"gen(?:erals?)?|int(?:egers?)?",
    "binary": r"bin(?:ary|aries)?",
    "semi": r"semi-continuous|semis?",
    "sos": r"sos[12]?",
    "end": r"end",
}
_HEADING = re.compile(
    "(?:" + "|".join(f"(?P<{k}>{v})" for k, v in _HEADINGS.items()) + r")(?=[\s:]|$)", re.IGNORECASE
)
_LETTER = r"[^\s+\-*^<>=:\[\];≤≥]"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?)"
    r"|(?P<sense><=|=<|>=|=>|==|[<>=≤≥])"
    rf"|(?P<name>(?![/,.]){_LETTER}(?:{_LETTER}|;(?={_LETTER})|\[[^\s\[\]*^]*+\])*+)"
    r"|(?P<mark>->|\S)"
)
_GOES_ON = re.compile(r"\s*(?:[-+*^<>=≤≥]|free\s*$|:\s*\S)", re.IGNORECASE)
_UNFINISHED = tuple("+-*<>=:[≤≥")


class Token(NamedTuple):
    kind: str  # number, sense, name, mark, or end
    text: str
    line: int


class Section(NamedTuple):
    kind: str
    line: int
    lines: Lines

    def tokens(self) -> Iterator[Token]:
        line = self.line
        for line, content in self.lines:
            for match in _TOKEN.finditer(content):
                yield Token(match.lastgroup or "", match[0], line)
        while True:
            yield Token("end", "", line)


def sections(text: Text) -> list[Section]:
    """Whatever stands above the first heading or below `End` is a remark."""
    lines = _without_comments(text)
    found, names, margin = list[Section](), set[str](), 0
    for line, written in lines:
        content, indent = written.strip(), len(written) - len(written.lstrip())
        match = _HEADING.match(content)
        kind, rest = (match.lastgroup or "", content[match.end() :]) if match else ("", "")
        if not found:
            if kind in ("minimize", "maximize", "rows"):
                found, margin = [Section(kind, line, [(line, rest.lstrip(" \t:"))])], indent
            continue
        last = found[-1]
        if match and match[0] in names and not (kind == "end" and line == lines[-1][0]):
            # A variable bears a heading's name. Only the layout can tell which this is.
            if indent > margin:
                match = None
            elif last.kind in ("general", "binary"):
                cause = (
                    f"{match[0]!r} could be a variable or a heading; indent or rename the variable"
                )
                raise text.error(line, cause)
        opening = kind == "rows" and len(found) == 1 and last.kind != "rows"
        if match and not (_GOES_ON.match(rest) and not opening) and not _is_unfinished(last):
            if kind == "end":
                return found
            found.append(Section(kind, line, [(line, rest.lstrip(" \t:"))]))
        else:
            last.lines.append((line, content))
            names.update(word for word in _SHORT_WORD.findall(content) if _HEADING.match(word))
    if not found:
        raise text.error(text.last_line, "the file has no 'Minimize' or 'Maximize' line")
    if ";" in found[0].lines[0][1]:
        raise text.error(found[0].line, "this is lp_solve's format; save it as CPLEX LP or as MPS")
    raise text.error(text.last_line, "the file ends without 'End'; is it truncated?")


_SHORT_WORD = re.compile(
    r"(?<![^\s+\-*\[0-9])[beigmps][a-z]{1,8}(?![^\s+\-*^<>=\]])", re.IGNORECASE
)


def _is_unfinished(section: Section) -> bool:
    content = section.lines[-1][1]
    empty_objective = section.kind in ("minimize", "maximize") and content.endswith(":")
    return content.endswith(_UNFINISHED) and not empty_objective


def _without_comments(text: Text) -> Lines:
    content = text.content.replace("−", "-").replace("\xa0", " ")
    content = re.sub(r"\\\*[^\\]*\*\\|\\.*", lambda found: "\n" * found[0].count("\n"), content)
    return [(k, line) for k, line in enumerate(content.split("\n"), 1) if line.strip()]
