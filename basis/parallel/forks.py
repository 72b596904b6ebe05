"""Make a fork wait until no other thread is in the middle of something that the child would inherit locked.

A child has only the thread that forked. It would wait for ever for a module that another thread was importing, for an
object that one had locked, or for a lock of OpenBLAS. OpenBLAS also ends its threads at a fork, which can hang a call
that is under way in the parent.
"""

from __future__ import annotations

import os
import sys
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

PACKAGES = ("basis", "lpsolve")  # whose imports on first use are waited for
PATIENCE_SECONDS = 30.0  # then the fork goes ahead, since the other thread may be waiting for the one that forks
GLANCE_SECONDS = 0.001

_turnstile = threading.RLock()  # held during a fork
_delayers: set[int] = set()  # the threads that a fork must wait for
_locks: set[weakref.ref[threading.Lock]] = set()
_taken: list[threading.Lock] = []  # of those, by the fork


def fork_safe_lock() -> threading.Lock:
    """Make a lock that a child inherits free, with whatever it guards in order."""
    lock = threading.Lock()
    _locks.add(weakref.ref(lock, _locks.discard))
    return lock


@contextmanager
def delaying_forks(delays: bool = True) -> Iterator[None]:
    """Have the forks of other threads wait until the block ends. With False, let them pass within an outer block."""
    delayed = threading.get_ident() in _delayers
    try:
        _set_delaying(delays)
        yield
    finally:
        _set_delaying(delayed)


def _set_delaying(delays: bool) -> None:
    thread = threading.get_ident()
    if not delays:
        _delayers.discard(thread)
    elif thread not in _delayers:
        with _turnstile:
            _delayers.add(thread)


def _is_importing(frame: FrameType | None) -> bool:
    """Say whether a thread's stack has an import that was begun by our code."""
    has_import = False
    while frame is not None:
        if has_import and str(frame.f_globals.get("__name__")).partition(".")[0] in PACKAGES:
            return True
        has_import |= frame.f_code.co_filename == "<frozen importlib._bootstrap>"
        frame = frame.f_back
    return False


def _before_fork() -> None:
    _turnstile.acquire()
    own, deadline = threading.get_ident(), time.monotonic() + PATIENCE_SECONDS

    def wait_while(is_busy: Callable[[], object]) -> None:
        while is_busy() and time.monotonic() < deadline:
            time.sleep(GLANCE_SECONDS)

    wait_while(lambda: _delayers - {own})
    for reference in _locks.copy():
        if (lock := reference()) and lock.acquire(timeout=max(deadline - time.monotonic(), 0)):
            _taken.append(lock)
    wait_while(lambda: any(_is_importing(frame) for thread, frame in sys._current_frames().items() if thread != own))


def _after_fork() -> None:
    while _taken:
        _taken.pop().release()
    _turnstile.release()


def _after_fork_in_child() -> None:
    _delayers.intersection_update({threading.get_ident()})
    _after_fork()


if sys.platform != "win32":
    os.register_at_fork(before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork_in_child)
