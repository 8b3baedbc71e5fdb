"""Keeps compiled kernels on disk, one whole file for each variant.

Numba's own cache shares an index between variants. A failed write, or two processes at once, can
leave that index pointing at the wrong code. It also never reads a folder that it cannot write.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, compiler, serialize

_PACKAGE = Path(__file__).parent.parent


def folders() -> Iterator[Path]:
    """All are read, and the first that allows it is written."""
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, "dwave_cno")
        return
    yield _PACKAGE / "__pycache__"
    with suppress(RuntimeError):  # there is no home folder
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "dwave_cno")


class KernelCache(caching.NullCache):
    """A damaged file or a full disk costs only a compilation."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        name = self._file_name(signature, context)
        for folder in folders():
            with suppress(Exception):  # unpickling can raise anything
                content = (folder / name).read_bytes()
                if content[:32] == hashlib.sha256(content[32:]).digest():
                    context.refresh()
                    return compiler.CompileResult._rebuild(context, *pickle.loads(content[32:]))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        name = self._file_name(signature, result.target_context)
        content = serialize.dumps(result._reduce())
        for folder in folders():
            temporary = folder / f"{name}.{os.urandom(4).hex()}"
            with suppress(OSError):
                try:
                    folder.mkdir(parents=True, exist_ok=True)
                    temporary.write_bytes(hashlib.sha256(content).digest() + content)
                    return os.replace(temporary, folder / name)
                finally:
                    temporary.unlink(missing_ok=True)
        return None

    def _file_name(self, signature: Any, context: Any) -> str:
        key = signature, context.codegen().magic_tuple(), numba.__version__, sys.version_info[:2]
        return f"{self._name}.{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.kernel"
