"""LP files, through dimod's reader."""

import re

import dimod

from .content import Problem
from .source import Source

_SENSE = re.compile(
    r"^[ \t]*+(m(?:ax|in)(?:imi[sz]e|imum)?|subject to|s\.?t\.?)(?=\s|$)",
    re.IGNORECASE | re.MULTILINE,
)
_END = re.compile(r"^[ \t]*+end[ \t]*+$", re.IGNORECASE | re.MULTILINE)


def read_lp(source: Source) -> Problem:
    text = source.text
    content = re.sub(r"\\.*", "", text.content.replace("−", "-").replace("\xa0", " "))
    start, end = _SENSE.search(content), _END.search(content)
    if not start:
        raise text.error(text.last_line, "the file has no 'Minimize' or 'Maximize' line")
    if not end:
        raise text.error(text.last_line, "the file ends without 'End'; is it truncated?")
    # The reader would take 1,5 for a number and a name.
    if comma := re.search(r"(?<![^\s+\-=<>])\d++,\d", content[: end.start()][start.start() :]):
        line = content.count("\n", 0, start.start() + comma.start()) + 1
        raise text.error(line, "an LP file needs points for decimals, not commas")
    sense = start[1].lower()[:3]
    heading = {"max": "Maximize", "min": "Minimize"}.get(sense, "Minimize\nSubject To")
    with source.blamed("LP"):
        cqm = dimod.lp.loads(f"{heading}{content[start.end() : end.end()]}\n".encode())
    return Problem(cqm, sign=-1 if sense == "max" else 1, has_sense=True)
