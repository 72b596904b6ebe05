"""Load and call SciPy's BLAS and LAPACK without the risk of a hang.

SciPy's wheels bring OpenBLAS. It maps a buffer for each of its threads when it is loaded, and one for each caller on
first use. If the system refuses one, it asks again for ever, and no signal handler of Python's can run. So under a
limit on memory the room is checked first.
"""

from __future__ import annotations

import importlib
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from basis.parallel.address_space import MIB, has_room, is_limited, require_room, stack_bytes
from basis.parallel.forks import delaying_forks, fork_safe_lock
from basis.parallel.openblas import buffer_bytes, shared_blas

LIBRARY_BYTES = 80 * MIB  # of `scipy.linalg` and all that it imports, without the buffers
THREADS_VARIABLE = "OPENBLAS_NUM_THREADS"

_loading = fork_safe_lock()


def prepare_blas() -> None:
    """Make it safe to import whatever brings in `scipy.linalg`, or raise `MemoryError`."""
    if "scipy.linalg" in sys.modules or not is_limited():
        return
    with _loading:
        if "scipy.linalg" not in sys.modules:
            _load_within_limit()


def _load_within_limit() -> None:
    """Where there is no room for a thread on each processor, have OpenBLAS start none."""
    require_room(LIBRARY_BYTES, "SciPy's BLAS")  # even to ask which one it is takes an import
    require_room(LIBRARY_BYTES + buffer_bytes(), "SciPy's BLAS")
    setting = os.environ.get(THREADS_VARIABLE)
    if not has_room(LIBRARY_BYTES + ((os.cpu_count() or 1) + 1) * (buffer_bytes() + stack_bytes())):
        os.environ[THREADS_VARIABLE] = "1"
    try:
        importlib.import_module("scipy.linalg")
    finally:
        if setting is None:
            os.environ.pop(THREADS_VARIABLE, None)
        else:
            os.environ[THREADS_VARIABLE] = setting


@contextmanager
def using_blas(threads: int = sys.maxsize) -> Iterator[None]:
    """Let a block call BLAS on at most so many threads, or raise `MemoryError`. Forks wait for its polls or its end."""
    prepare_blas()
    blas = shared_blas()
    with delaying_forks(), blas.used(threads):
        yield
