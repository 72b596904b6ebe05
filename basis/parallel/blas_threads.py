"""Limit the threads of SciPy's BLAS, through threadpoolctl, for callers whose limits may overlap in time."""

from __future__ import annotations

import os
import sys
import threading

import scipy.linalg  # threadpoolctl finds only the libraries that are loaded
from threadpoolctl import LibController, ThreadpoolController


class ThreadLimit:
    """A library has one number of threads. The least of the limits in force holds, and the last to end restores it."""

    def __init__(self, library: LibController) -> None:
        self._library, self._lock = library, threading.Lock()
        self._holders: list[tuple[int, int]] = []  # the identity of each one's thread, and its limit
        self._original = self._present = 1
        # threadpoolctl lets the last thread that set OpenBLAS's number keep all others from changing it.
        self._allow_any_thread = getattr(library, "clear_controlling_thread", lambda force: None)

    def hold(self, threads: int) -> None:
        """Put a limit in force. Forks must be delayed during this call, and during `release`."""
        with self._lock:
            if not self._holders:
                self._original = self._present = self._library.num_threads
            self._holders.append((threading.get_ident(), threads))
            self._apply()

    def release(self, threads: int) -> None:
        """Lift a limit that this thread holds."""
        with self._lock:
            self._holders.remove((threading.get_ident(), threads))
            self._apply()

    def forget_other_threads(self) -> None:
        """Lift the limits of the threads that a forked child lacks."""
        if self._holders:
            self._holders = [holder for holder in self._holders if holder[0] == threading.get_ident()]
            self._apply()

    def _apply(self) -> None:
        wanted = self._original
        for _, threads in self._holders:
            wanted = min(wanted, threads)
        if wanted != self._present:
            self._allow_any_thread(True)
            self._library.set_num_threads(wanted)
            self._allow_any_thread(False)
            self._present = wanted


def _scipy_blas() -> LibController | None:
    """Return the BLAS that SciPy's wheel brings, or else the system's. Those in other packages' wheels are not ours."""
    package = os.path.dirname(os.path.realpath(scipy.__file__))
    loaded = ThreadpoolController().select(user_api="blas").lib_controllers
    own = [library for library in loaded if library.filepath.startswith(package)]
    system = [library for library in loaded if not library.filepath.startswith(os.path.dirname(package))]
    return next(iter(own + system), None)


LIBRARY = _scipy_blas()  # None for one that threadpoolctl does not know, such as Apple's Accelerate
_shared = ThreadLimit(LIBRARY)
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_shared.forget_other_threads)


def thread_limit() -> ThreadLimit | None:
    """Return the limit of SciPy's BLAS. It is the whole process's, but MKL and OpenMP have one for each thread."""
    if LIBRARY is None:
        return None
    is_per_thread = LIBRARY.internal_api == "mkl" or getattr(LIBRARY, "threading_layer", None) == "openmp"
    return ThreadLimit(LIBRARY) if is_per_thread else _shared
