"""dimod's coordinate lists."""

import re

import numpy as np

from .entries import entries_bqm
from .problem import Problem
from .text import Text

VARTYPE = re.compile(r"#.*?vartype\s*[:=]\s*(\S*)", re.IGNORECASE)


def read_coo(text: Text) -> Problem:
    headers = [(n, match[1].upper()) for n, s in text.lines if (match := VARTYPE.match(s))]
    line, vartype = headers[-1] if headers else (text.lines[0][0], "")
    if vartype not in ("SPIN", "BINARY") or any(other != vartype for _, other in headers):
        raise text.error(line, "expected one header, '# vartype=SPIN' or '# vartype=BINARY'")
    lines = [(line, content) for line, content in text.lines if not content.startswith("#")]
    table = text.table(lines, 3)
    labels, ends = np.unique(text.indices(lines, table[:, :2], 0, 2**53), return_inverse=True)
    return Problem(
        entries_bqm(text, labels.tolist(), (*ends.reshape(-1, 2).T, table[:, 2]), vartype)
    )
