"""Reads text files as people save them, and writes files whole or not at all."""

import codecs
import gzip
import os
import re
import secrets
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

PathLike = str | os.PathLike[str]

MOST_BYTES = 2**30
MOST_VARIABLES = 20_000_000
MOST_COUPLINGS = 500_000_000

_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_NOT_NUMERIC = re.compile(r"[^0-9eE+\-.\s]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Text:
    """A file's non-blank lines, and errors that point at them."""

    def __init__(self, path: PathLike, data: bytes | None = None) -> None:
        self.path = Path(path)
        content = _decode(read_bytes(path) if data is None else data)
        if "\0" in content:
            raise ValueError(f"{self.path}: this is not a text file")
        stripped = map(str.strip, content.replace("\r\n", "\n").replace("\r", "\n").split("\n"))
        self.lines = [(number, line) for number, line in enumerate(stripped, 1) if line]
        if not self.lines:
            raise ValueError(f"{self.path}, line 1: the file is empty")

    def error(self, line: int, cause: str) -> ValueError:
        return ValueError(f"{self.path}, line {line}: {cause}")

    def number(self, line: int, word: str) -> float:
        if not _NUMBER.fullmatch(word):
            hint = "; use a point for decimals and spaces between numbers" if "," in word else ""
            raise self.error(line, f"{excerpt(word)} is not a number{hint}")
        if not np.isfinite(float(word)):
            raise self.error(line, f"{excerpt(word)} is too large")
        return float(word)

    def count(self, line: int, word: str, what: str, lowest: int, highest: int) -> int:
        value = self.number(line, word)
        if value > highest:
            raise self.error(line, f"{what} is {word}, above the limit of {highest:,}")
        if value < lowest or not value.is_integer():
            raise self.error(line, f"{what} must be a whole number from {lowest}, not {word}")
        return int(value)

    def numbers(self, lines: list[tuple[int, str]]) -> np.ndarray:
        """Return all the numbers on these lines."""
        chunks = [np.empty(0)]
        for first in range(0, len(lines), 4096):
            chunk = lines[first : first + 4096]
            joined = " ".join(content for _, content in chunk)
            try:
                values = None if _NOT_NUMERIC.search(joined) else np.array(joined.split(), float)
            except ValueError:
                values = None
            if values is None or not np.isfinite(values).all():  # go slowly, to name the line
                values = np.array([self.number(n, word) for n, s in chunk for word in s.split()])
            chunks.append(values)
        return np.concatenate(chunks)

    def table(self, lines: list[tuple[int, str]], columns: int) -> np.ndarray:
        """Return lines that each hold this many numbers."""
        values = self.numbers(lines)
        for line, content in lines:
            if (found := len(content.split())) != columns:
                raise self.error(line, f"expected {columns} numbers, found {found}")
        return values.reshape(-1, columns)

    def indices(
        self, lines: list[tuple[int, str]], values: np.ndarray, first: int, size: int
    ) -> np.ndarray:
        """Check columns of a table that number things from `first`, and return them from 0."""
        wrong = (values < first) | (values >= first + size) | (values != np.floor(values))
        for row, column in np.argwhere(wrong)[:1]:
            cause = (
                f"{values[row, column]:g} is not a whole number from {first} to {first + size - 1}"
            )
            raise self.error(lines[row][0], cause)
        return values.astype(np.int64) - first

    def check_count(self, found: int, promised: int, what: str, header_line: int) -> None:
        if found != promised:
            hint = "; is it truncated?" if found < promised else ""
            cause = f"this line calls for {promised:,} {what}, but the file has {found:,}{hint}"
            raise self.error(header_line, cause)


def excerpt(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:40] + "...")


def read_bytes(path: PathLike) -> bytes:
    """Return a file's content, unpacked if it is gzipped."""
    too_large = ValueError(f"{path}: the content is above the limit of {MOST_BYTES:,} bytes")
    with open(path, "rb") as file:
        if os.fstat(file.fileno()).st_size > MOST_BYTES:
            raise too_large
        zipped = file.peek(2)[:2] == b"\x1f\x8b"
        stream = gzip.GzipFile(fileobj=file) if zipped else file
        try:
            if zipped and file.seekable():  # measure it first, without keeping what is unpacked
                if stream.seek(MOST_BYTES + 1) > MOST_BYTES:
                    raise too_large
                stream.seek(0)
            data = bytearray()
            while chunk := stream.read(2**22):
                data += chunk
                if len(data) > MOST_BYTES:
                    raise too_large
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise ValueError(f"{path}: the gzip stream is damaged or truncated ({error})") from None
    return bytes(data)


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and len(data) > 1 and (data[0] == 0) != (data[1] == 0):
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.removeprefix(codecs.BOM_UTF8).decode("latin-1")
    return text.lstrip("\ufeff").rstrip("\x1a")


def plain_name(path: PathLike) -> Path:
    """Return a path without any `.gz`."""
    path = Path(path)
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path, and move it over `path` only if the block succeeds."""
    if Path(path).exists() and not Path(path).is_file():
        yield Path(path)  # a pipe or a device, which must not be replaced
        return
    target = Path(path).resolve()
    temporary = target.with_name(f".{secrets.token_hex(4)}-{target.name}")
    try:
        yield temporary
        if target.exists():
            temporary.chmod(target.stat().st_mode)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")
