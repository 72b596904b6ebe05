"""What all callers of SciPy's OpenBLAS share: its number of threads and its pool of buffers."""

from __future__ import annotations

import ctypes
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from basis.parallel.address_space import MIB, is_limited, require_room

WHEEL_BUFFER_BYTES = 33 * MIB  # in the OpenBLAS of SciPy's wheels
USUAL_BUFFER_BYTES = 129 * MIB  # in one that is built with the default settings

_shared: list[SharedBlas] = []  # threads may race to add one, and the first counts


class SharedBlas:
    """The number of threads is the whole process's, so of limits that overlap in time the least holds."""

    def __init__(self, get: Callable[[], int], put: Callable[[int], object], fill_pool: Callable[[int], None]) -> None:
        self.get, self._put, self._fill_pool = get, put, fill_pool
        self._lock = threading.Lock()
        self._users: list[tuple[int, int]] = []  # the identity of each one's thread, and its limit
        self._unlimited = 1
        self._buffers = 0  # that the pool is known to have

    @contextmanager
    def used(self, threads: int) -> Iterator[None]:
        """Hold a block to so many threads, and see that a buffer is there for it. Forks must be delayed meanwhile."""
        user = threading.get_ident(), threads
        with self._lock:
            self._provide_buffers(len(self._users) + 1)
            if not self._users:
                self._unlimited = self.get()
            self._users.append(user)
            self._apply()
        try:
            yield
        finally:
            with self._lock:
                self._users.remove(user)
                self._apply()

    def forget_other_threads(self) -> None:
        """Lift the limits of the threads that a forked child lacks."""
        if self._users:
            self._users = [user for user in self._users if user[0] == threading.get_ident()]
            self._apply()

    def _provide_buffers(self, users: int) -> None:
        """While the pool is filled, each of the other users may take a buffer too."""
        if users > self._buffers and is_limited():
            require_room((2 * users - 1 - self._buffers) * buffer_bytes(), "the work space of SciPy's BLAS")
            self._fill_pool(users)
            self._buffers = users

    def _apply(self) -> None:
        if (wanted := min([self._unlimited, *(threads for _, threads in self._users)])) != self.get():
            self._put(wanted)


def buffer_bytes() -> int:
    """Return the size of one buffer, without loading the library."""
    import scipy

    is_wheel = scipy.show_config("dicts")["Build Dependencies"]["blas"]["name"] == "scipy-openblas"
    return WHEEL_BUFFER_BYTES if is_wheel else USUAL_BUFFER_BYTES


def shared_blas() -> SharedBlas:
    """Return the process's one `SharedBlas`, and load the library if need be."""
    if not _shared:
        _shared.append(_connect())
        if sys.platform != "win32":
            os.register_at_fork(after_in_child=_shared[0].forget_other_threads)
    return _shared[0]


def _connect() -> SharedBlas:
    """Find OpenBLAS's functions. Another BLAS is left to itself."""
    from scipy.linalg import cython_blas

    library = ctypes.PyDLL(cython_blas.__file__)  # its symbols include those of the libraries that it links
    for prefix in ("scipy_openblas", "openblas"):
        if hasattr(library, f"{prefix}_set_num_threads"):
            get, put = library[f"{prefix}_get_num_threads"], library[f"{prefix}_set_num_threads"]
            return SharedBlas(get, put, partial(_fill_pool, library))
    return SharedBlas(lambda: 1, lambda _: None, lambda _: None)


def _fill_pool(library: ctypes.CDLL, buffers: int) -> None:
    """Take so many buffers at once, and give them back. OpenBLAS keeps them mapped for its later calls."""
    if hasattr(library, "blas_memory_alloc"):
        library.blas_memory_alloc.restype = ctypes.c_void_p
        for buffer in [library.blas_memory_alloc(0) for _ in range(buffers)]:
            library.blas_memory_free(ctypes.c_void_p(buffer))
