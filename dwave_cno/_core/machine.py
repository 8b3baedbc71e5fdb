"""Refuses work that cannot fit in memory, before the system has to."""

import os
from contextlib import suppress
from pathlib import Path

# Measured while dimod builds a model from arrays.
BYTES_PER_COUPLING = 72


def available() -> int:
    limits = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for container_limit in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(ValueError, OSError):
            limits.append(int(Path("/sys/fs/cgroup", container_limit).read_text()))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min((limit for limit in limits if limit > 0), default=16 * 2**30)


def shortfall(needed: int) -> str | None:
    """Describe the problem, if this many bytes are too many."""
    if needed <= 0.8 * available():
        return None
    return f"needs about {needed / 1e9:,.1f} GB, and this machine has {available() / 1e9:,.1f} GB"
