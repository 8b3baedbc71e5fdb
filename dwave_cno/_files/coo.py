"""dimod's coordinate lists."""

import re

import numpy as np

from .content import Problem
from .entries import body, entries_bqm
from .source import Source

VARTYPE = re.compile(
    r"^[ \t\"]*+#.{0,200}?vartype[ \t]*+[:=][ \t]*+(\w*)", re.IGNORECASE | re.MULTILINE
)


def read_coo(source: Source) -> Problem:
    text = source.text
    stated = {word.upper() for word in VARTYPE.findall(text.content)} | {source.vartype} - {None}
    if stated not in ({"SPIN"}, {"BINARY"}):
        found = "the vartypes given disagree or are unknown" if stated else "the vartype is missing"
        remedy = "pass vartype=SPIN or vartype=BINARY, or put it in one '# vartype=...' header"
        raise text.error(1, f"{found}; {remedy}")
    lines = body(text.each("#"))
    if not lines and next(text.each("#"), None):
        raise text.error(text.last_line, "the file holds no lines of 'i j bias'")
    table = text.table(lines, 3)
    labels, ends = np.unique(text.indices(lines, table[:, :2], 0, 2**53), return_inverse=True)
    entries = *ends.reshape(-1, 2).T, table[:, 2]
    return Problem(entries_bqm(source.path, labels.tolist(), entries, stated.pop()))
