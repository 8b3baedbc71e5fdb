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

from numba.core import caching, compiler, serialize

from . import shipped
from .folders import cache_folders, read_private, write_private
from .sources import digest_of


class KernelCache(caching.NullCache):
    """A damaged file or a full disk costs only a compilation."""

    takes_shipped = True  # `precompile` wants kernels for the host's own CPU

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name, self._module = function.__name__, function.__module__

    def load_overload(self, signature: Any, context: Any) -> Any:
        places = [(folder, context.codegen().magic_tuple()[1:]) for folder in cache_folders()]
        if self.takes_shipped and shipped.is_wanted() and shipped.baseline():
            places.append((shipped.FOLDER, (shipped.baseline(), "")))
        for folder, cpu in places:
            with suppress(Exception):  # unpickling can raise anything
                name = self._file_name(signature, cpu)
                content = read_private(folder, name)
                if content[:32] == _checksum(name, content[32:]):
                    return compiler.CompileResult._rebuild(context, *pickle.loads(content[32:]))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        content = serialize.dumps(result._reduce())
        for folder in cache_folders():
            with suppress(OSError):
                name = self._file_name(signature, result.target_context.codegen().magic_tuple()[1:])
                return write_private(folder, name, _checksum(name, content) + content)
        return None

    def _file_name(self, signature: Any, cpu: tuple[Any, ...]) -> str:
        source = digest_of(Path(getattr(sys.modules[self._module], "__file__", "")))
        key = source, signature, cpu, shipped.tools()
        return f"{self._name}.{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.kernel"


def _checksum(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()
