"""Starts another Python that imports what this one would, and nothing from the working folder."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

_PYTHON = re.compile(r"(python|pypy)[\d.]*[a-z]?(\.exe)?", re.IGNORECASE)
# The path is set after start-up, which would otherwise run any `sitecustomize.py` on it.
_BOOT = "import json, runpy, sys; sys.path[:] = json.loads(sys.argv.pop()); "


def start_python(
    code: str | Path, needs: ModuleType, settings: dict[str, str] | None = None, **options: Any
) -> Any:
    """Run a statement or a script, and return its `Popen`. Raise `OSError` if none starts.

    The working folder stays on the path only if the package `needs` was imported from it.
    `settings` are further environment variables. Ctrl-C does not reach the process.
    """
    flags = ["-P", *["-s"] * sys.flags.no_user_site, *["-E"] * sys.flags.ignore_environment]
    flags += ["-B"] * sys.dont_write_bytecode
    if isinstance(code, Path):
        code = f"runpy.run_path({str(code)!r}, run_name='__main__')"
    words = [*flags, "-c", _BOOT + code, json.dumps(_import_path(needs))]
    stated = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"} | (settings or {})
    environment["PYTHONPATH"] = os.pathsep.join(filter(os.path.isabs, stated))
    if sys.platform == "win32":
        options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    else:
        options["process_group"] = 0
    failure = OSError(f"no Python interpreter was found, and sys.executable is {sys.executable!r}")
    for interpreter in _interpreters():
        try:
            return subprocess.Popen([interpreter, *words], env=environment, **options)
        except OSError as error:
            failure = error
    raise failure


def _interpreters() -> list[Path]:
    """Inside uWSGI or another application, `sys.executable` is that program, or `None`."""
    if getattr(sys, "frozen", False):
        return []
    own = [Path(sys.executable)] if sys.executable else []
    version = f"{sys.version_info.major}.{sys.version_info.minor}"
    names = f"bin/python{version}", "Scripts/python.exe", "python.exe"
    found = [path for path in own if _PYTHON.fullmatch(path.name)]
    found += [Path(prefix, name) for prefix in (sys.prefix, sys.base_exec_prefix) for name in names]
    found += [path for path in own if path.is_relative_to(sys.prefix)]  # a wrapper
    return [path for path in found if path.is_file()]


def _import_path(needs: ModuleType) -> list[str]:
    home = os.path.realpath(Path(needs.__path__[0]).parent)
    try:
        here = os.path.realpath(os.getcwd())
    except OSError:  # it has been deleted
        here = ""
    path = [entry for entry in map(str, sys.path) if os.path.isabs(entry)]
    path = [entry for entry in path if here == home or os.path.realpath(entry) != here]
    return path if home in map(os.path.realpath, path) else [*path, home]
