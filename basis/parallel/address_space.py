"""Find out whether memory can be had under a limit such as `ulimit -v`, before asking code that cannot take a no."""

from __future__ import annotations

import mmap
import sys

MIB = 2**20
USUAL_STACK_BYTES = 8 * MIB

if sys.platform == "win32":

    def is_limited() -> bool:
        return False

    def stack_bytes() -> int:
        return USUAL_STACK_BYTES

else:
    from resource import RLIM_INFINITY, RLIMIT_AS, RLIMIT_DATA, RLIMIT_STACK, getrlimit

    def is_limited() -> bool:
        """Say whether the process has a limit on its address space or its data."""
        return getrlimit(RLIMIT_AS)[0] != RLIM_INFINITY or getrlimit(RLIMIT_DATA)[0] != RLIM_INFINITY

    def stack_bytes() -> int:
        """Return the most that the stack of a new thread takes."""
        limit = getrlimit(RLIMIT_STACK)[0]
        return USUAL_STACK_BYTES if limit == RLIM_INFINITY else limit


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
