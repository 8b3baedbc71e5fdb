"""A digest of everything that a kernel's machine code can depend on.

Numba freezes constants and inlines helpers, from whichever module they come. So the digest covers
the kernel's own module, and every module of this package that it imports, however indirectly.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(rb"\nfrom (\.+)([\w.]*) import (\([^)]*|.*)")


@cache
def digest_of(module: Path) -> bytes:
    """Raise `OSError` if there is no source, as in a frozen application."""
    reached = [module]
    for path in reached:  # the list grows on the way
        reached += [other for other in _read(path)[1] if other not in reached]
    return hashlib.sha256(b"".join(_read(path)[0] for path in reached)).digest()


@cache
def _read(path: Path) -> tuple[bytes, list[Path]]:
    """Return a module's own digest, and the modules that it imports."""
    source, imported = path.read_bytes(), list[Path]()
    for dots, name, members in _IMPORT.findall(source):
        target = path.parents[len(dots) - 1].joinpath(*name.decode().split("."))
        if target.is_dir():
            names = "__init__", *re.findall(r"\w+", members.decode())
            imported += filter(Path.exists, (target / f"{member}.py" for member in names))
        else:
            imported.append(target.with_suffix(".py"))
    return hashlib.sha256(source).digest(), imported
