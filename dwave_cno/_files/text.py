"""A text file's lines and numbers, however they were saved, and errors that point at them."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from .._call.checks import excerpt

MOST_VARIABLES = 20_000_000
MOST_COUPLINGS = 500_000_000
_LONGEST_NUMBER = 400  # characters; the largest double has 309 digits

Lines = list[tuple[int, str]]

_LINE = re.compile(r"\S[^\n]*")
_NUMBER = re.compile(r"[+-]?(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][+-]?[0-9]++)?")
_WHOLE = re.compile(r"([+-]?[0-9]++)(?:\.0*+)?")
_NOT_PLAIN = re.compile(r"[^0-9eE+\-.\s]")
_COMMENT = re.compile(r"#|//|%")
_SPACED = re.compile(r"[^\s,]\s++[^\s,]")
_DECIMAL_COMMA = re.compile(r"[0-9],[0-9]")
_MINUS_SIGNS = str.maketrans("−–‐‑", "----")


def as_number(word: str) -> float | None:
    if len(word) > _LONGEST_NUMBER:
        return None
    word = word.translate(_MINUS_SIGNS)
    return float(word) if _NUMBER.fullmatch(word) else None


def words(content: str, most: int = -1) -> list[str]:
    """Split a line of data at its spaces, commas or semicolons, and drop any comment."""
    if _NOT_PLAIN.search(content):
        content = _COMMENT.split(content, maxsplit=1)[0].replace('"', "")
        if ";" in content:
            content = content.replace(",", ".").replace(";", " ")
        elif not _SPACED.search(content):
            content = content.replace(",", " ")
    return content.split(maxsplit=most)


def is_prose(content: str) -> bool:
    """Whether a line is a title, a heading or a remark, and not data with a slip in it."""
    numeric = [as_number(word) is not None for word in words(content, 30)]
    if len(numeric) == 3 and numeric[2]:  # "a b 1"
        return False
    return not any(numeric[:1]) and 2 * sum(numeric) <= len(numeric) and not content[0].isdigit()


class Text:
    def __init__(self, path: Path, content: str) -> None:
        self.path = path
        if "\0" in content:
            raise ValueError(f"{path}: this is not a text file")
        self.content = content.replace("\r\n", "\n").replace("\r", "\n")
        if next(self.each(), None) is None:
            raise self.error(1, "the file is empty")

    def each(self, comments: str = "") -> Iterator[tuple[int, str]]:
        """Yield the lines that hold something, and do not start with one of these marks."""
        number, counted = 1, 0
        for match in _LINE.finditer(self.content):
            number += self.content.count("\n", counted, match.start())
            counted, line = match.end(), match[0].rstrip()
            if line[0] == '"' and line.count('"') == 2:  # as a spreadsheet saves a line of text
                line = line.replace('"', "").strip()
            if line.strip(',;" \t') and line[0].lower() not in comments:
                yield number, line

    @property
    def last_line(self) -> int:
        return self.content.rstrip().count("\n") + 1

    def error(self, line: int, cause: str) -> ValueError:
        return ValueError(f"{self.path}, line {line}: {cause}")

    def number(self, line: int, word: str) -> float:
        value = as_number(word)
        if value is None:
            hint = "; decimal commas need semicolons between the numbers" if "," in word else ""
            raise self.error(line, f"{excerpt(word)} is not a number{hint}")
        if not math.isfinite(value):
            raise self.error(line, f"{excerpt(word)} is too large")
        return value

    def exact(self, line: int, word: str) -> float:
        """As `number`, but one that is written whole comes as an `int`, with all its digits."""
        if len(word) < 16 and word.isascii() and word.isdigit():
            return int(word)
        value, whole = self.number(line, word), _WHOLE.fullmatch(word.translate(_MINUS_SIGNS))
        return int(whole[1]) if whole else value

    def numbers(self, lines: Lines) -> np.ndarray:
        """Return all the numbers on these lines."""
        self.check_decimal_marks(lines)
        chunks = [np.empty(0)]
        for first in range(0, len(lines), 4096):
            chunk = lines[first : first + 4096]
            joined, values = " ".join(content for _, content in chunk), None
            if not _NOT_PLAIN.search(joined):
                with suppress(ValueError):
                    values = np.array(list(map(float, joined.split())))
            if values is None or not np.isfinite(values).all():  # go slowly, to name the line
                values = np.array([self.number(n, word) for n, s in chunk for word in words(s)])
            chunks.append(values)
        return np.concatenate(chunks)

    def table(self, lines: Lines, columns: int) -> np.ndarray:
        """Return lines that each hold this many numbers."""
        for line, content in lines:
            if (found := len(words(content, columns))) != columns:
                self.numbers([(line, " ".join(words(content, columns)[:columns]))])
                amount = found if found < columns else "more"
                raise self.error(line, f"expected {columns} numbers, found {amount}")
        return self.numbers(lines).reshape(-1, columns)

    def check_decimal_marks(self, lines: Lines) -> None:
        """Beside decimal commas, a point may group thousands."""
        if ";" not in self.content:
            return
        data = [(line, _COMMENT.split(s, maxsplit=1)[0]) for line, s in lines if ";" in s]
        if any(_DECIMAL_COMMA.search(content) for _, content in data):
            for line, content in data:
                if re.search(r"[0-9]\.[0-9]", content):
                    cause = "numbers hold both commas and points, so either could mark decimals"
                    raise self.error(line, f"{cause}; save them without thousands separators")

    def count(self, line: int, word: str, what: str, lowest: int, highest: int) -> int:
        value = self.number(line, word)
        if value > highest:
            raise self.error(line, f"{what} is {value:,.15g}, above the limit of {highest:,}")
        if value < lowest or not value.is_integer():
            raise self.error(line, f"{what} must be a whole number from {lowest}, not {value:g}")
        return int(value)

    def indices(
        self, lines: list[tuple[int, str]], values: np.ndarray, first: int, size: int
    ) -> np.ndarray:
        """Check columns of a table that number things from `first`, and return them from 0."""
        outside = (values < first) | (values >= first + size) | (values != np.floor(values))
        if len(wrong := np.argwhere(outside)):
            row, column = wrong[0]
            cause = (
                f"{values[row, column]:g} is not a whole number from {first} to {first + size - 1}"
            )
            raise self.error(lines[row][0], cause)
        return values.astype(np.int64) - first

    def check_count(self, found: int, promised: int, what: str, header_line: int) -> None:
        if found != promised:
            hint = "; is it truncated?" if found < promised else ""
            amount = f"{found:,}" if found < promised + 10 else "more"
            cause = f"this line calls for {promised:,} {what}, but the file has {amount}{hint}"
            raise self.error(header_line, cause)
