"""The kernels that were compiled when the package was built, and whether they suit this machine."""

import json
import platform
import sys
from contextlib import suppress
from functools import cache

import llvmlite
import numba
from llvmlite import binding

from .sources import PACKAGE

FOLDER = PACKAGE / "_compiled"
MANIFEST = "built_for.json"
# For each kind of machine: LLVM's name of the CPU to build for, and what a host must then have.
_X86_64_V3 = "x86-64-v3", "avx avx2 bmi bmi2 cx16 f16c fma lzcnt movbe popcnt sse4.2 xsave"
_BASELINES = dict.fromkeys(("x86_64", "amd64"), _X86_64_V3)
_BASELINES |= dict.fromkeys(("aarch64", "arm64"), ("generic", ""))


def tools() -> dict[str, str]:
    """Return what machine code depends on, apart from its source and its CPU."""
    return {
        "system": f"{sys.platform} {platform.machine()}",
        "Python": f"{sys.implementation.cache_tag}{getattr(sys, 'abiflags', '')}",
        "numba": numba.__version__,
        "llvmlite": llvmlite.__version__,
    }


@cache
def baseline() -> str | None:
    """Name the CPU that shipped kernels are built for, if this one can run their code."""
    name, needed = _BASELINES.get(platform.machine().lower(), (None, ""))
    with suppress(RuntimeError):  # LLVM cannot always tell
        if not needed or all(map(binding.get_host_cpu_features().get, needed.split())):
            return name
    return None


def is_wanted() -> bool:
    """A caller who has told numba which CPU to compile for gets that one."""
    asked = numba.config.CPU_NAME, numba.config.CPU_FEATURES
    return asked == (None, None) and (baseline() == "generic" or bool(numba.config.ENABLE_AVX))


def mismatch() -> str:
    """Say why a kernel could not be loaded from the shipped ones."""
    try:
        built = json.loads((FOLDER / MANIFEST).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return "none were compiled when the package was built"
    for name, version in tools().items():
        if built.get(name) != version:
            return f"the shipped ones are for {name} {built.get(name)}, and this is {version}"
    if not (baseline() and is_wanted()):
        return "the shipped ones are for another CPU"
    return "the shipped ones do not match this source"
