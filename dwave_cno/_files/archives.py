"""dimod's `.cqm` and `.dqm` files, which are zip archives behind a header."""

import io
import zipfile
from typing import Any

import dimod

from .content import Problem
from .source import Source, check_unpacked_size


def read_cqm_file(source: Source) -> Problem:
    return Problem(_load(source, dimod.ConstrainedQuadraticModel, ".cqm"))


def read_dqm_file(source: Source) -> Problem:
    return Problem(_load(source, dimod.DiscreteQuadraticModel, ".dqm"))


def _load(source: Source, model: Any, kind: str) -> Any:
    file = io.BytesIO(source.data)
    with source.blamed(kind):
        # A DQM's labels follow its archive, further from the end than zipfile would look.
        archive = source.data[: source.data.rfind(b"PK\x05\x06") + 22]
        size = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(archive)).infolist())
    check_unpacked_size(source.path, size)
    with source.blamed(kind):
        return model.from_file(file)
