"""Keeps compiled kernels on disk, one whole file for each variant.

Numba's own cache shares an index between variants. A failed write, or two processes at once, can
leave that index pointing at the wrong code. It also never reads a folder that it cannot write.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, serialize

from .folders import cache_folders, read_private, write_private
from .sources import digest_of


class KernelCache(caching.NullCache):
    """A damaged file or a full disk costs only a compilation."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name, self._module = function.__name__, function.__module__

    def load_overload(self, signature: Any, context: Any) -> Any:
        for folder in cache_folders():
            with suppress(Exception):  # unpickling can raise anything
                name = self._file_name(signature, context)
                content = read_private(folder, name)
                if content[:32] == _checksum(name, content[32:]):
                    context.refresh()
                    return compiler.CompileResult._rebuild(context, *pickle.loads(content[32:]))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        content = serialize.dumps(result._reduce())
        for folder in cache_folders():
            with suppress(OSError):
                name = self._file_name(signature, result.target_context)
                return write_private(folder, name, _checksum(name, content) + content)
        return None

    def _file_name(self, signature: Any, context: Any) -> str:
        source = digest_of(Path(getattr(sys.modules[self._module], "__file__", "")))
        tools = numba.__version__, llvmlite.__version__, np.__version__, sys.version_info[:2]
        key = source, signature, context.codegen().magic_tuple(), tools
        return f"{self._name}.{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.kernel"


def _checksum(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()
