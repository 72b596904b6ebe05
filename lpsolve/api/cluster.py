"""Reach a Dask cluster, and say so when it keeps a batch waiting."""

from __future__ import annotations

import math
import threading
import time
import warnings
from typing import Any

CONNECT_SECONDS = 10  # time for a scheduler that was started along with us to come up
PATIENCE_SECONDS = 2  # a longer wait gets a warning: a cluster that is running answers long before


def connect(address: str) -> Any:
    """Return a client of the Dask scheduler at this address, and warn if it is slow to answer."""
    try:
        from distributed import Client
    except ImportError as error:
        raise ImportError("a scheduler's address needs Dask: pip install 'dask[distributed]'") from error
    message = f"no Dask scheduler answers at {address} yet; trying for up to {CONNECT_SECONDS} s"
    reminder = threading.Timer(PATIENCE_SECONDS, warnings.warn, (message, RuntimeWarning))
    reminder.start()
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError as error:
        raise ConnectionError(f"no Dask scheduler answers at {address}: {error.__cause__ or error}") from error
    finally:
        reminder.cancel()


class WorkerWatch:
    """A check that a waiting batch calls, which warns once for each spell in which the cluster has no workers."""

    def __init__(self, client: Any) -> None:
        self.client = client
        self.due = time.monotonic() + PATIENCE_SECONDS
        self.has_warned = False

    def __call__(self) -> None:
        if time.monotonic() < self.due:
            return
        self.due = time.monotonic() + PATIENCE_SECONDS
        try:
            is_empty = not self.client.nthreads()
        except Exception:  # the scheduler has gone, and each model's future will tell of that
            self.due = math.inf
            return
        if is_empty and not self.has_warned:
            message = f"the Dask scheduler at {self.client.scheduler.address} has no workers; waiting for one"
            warnings.warn(message, RuntimeWarning, stacklevel=4)
        self.has_warned = is_empty
