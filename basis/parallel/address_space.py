"""Find out whether memory can be had under a limit such as `ulimit -v`, before asking code that cannot take a no."""

from __future__ import annotations

import math
import mmap
import sys

MIB = 2**20

if sys.platform == "win32":

    def _soft_limit(name: str) -> float:
        return math.inf

else:
    import resource

    def _soft_limit(name: str) -> float:
        limit = resource.getrlimit(getattr(resource, name))[0]
        return math.inf if limit == resource.RLIM_INFINITY else limit


def is_limited() -> bool:
    """Say whether the process has a limit on its address space or its data."""
    return min(_soft_limit("RLIMIT_AS"), _soft_limit("RLIMIT_DATA")) < math.inf


def stack_bytes() -> int:
    """Return the most that the stack of a new thread takes."""
    limit = _soft_limit("RLIMIT_STACK")
    return int(limit) if limit < math.inf else 8 * MIB


def has_room(size: int) -> bool:
    """Say whether the limits leave so many bytes. The trial touches no memory."""
    try:
        if is_limited():
            mmap.mmap(-1, size, access=mmap.ACCESS_COPY).close()
    except (OSError, MemoryError):
        return False
    return True


def require_room(size: int, purpose: str) -> None:
    """Raise `MemoryError` unless the limits leave so many bytes."""
    if not has_room(size):
        raise MemoryError(
            f"{purpose} needs at least {size // MIB} MiB, which the process's memory limit does not leave"
        )
