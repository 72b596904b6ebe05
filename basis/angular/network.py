"""The one way in which processes that share a basis talk: they add up short arrays."""

from __future__ import annotations

from typing import Any

import numpy as np

from basis.sparse.storage import Floats


class Network:
    """Wraps an mpi4py communicator. Every process must make the same calls in the same order."""

    def __init__(self, comm: Any) -> None:
        if not all(hasattr(comm, name) for name in ("Reduce", "Bcast", "Get_rank", "Get_size", "allgather")):
            raise TypeError(f"comm must be an mpi4py communicator, such as MPI.COMM_WORLD, not {type(comm).__name__}")
        self.comm = comm
        self.process: int = comm.Get_rank()
        self.processes: int = comm.Get_size()
        self.sent = 0

    def add_up(self, values: Floats) -> Floats:
        """The sum over all processes. Process 0 adds and tells the others, so that all get the very same bits."""
        total = np.empty_like(values)
        self.comm.Reduce(values, total, root=0)
        self.comm.Bcast(total, root=0)
        self.sent += len(values)
        return total

    def agree(self, error: Exception | None, shared: object) -> None:
        """Raise on every process if one has an `error`, or if `shared` differs, so that none is left waiting."""
        reports = self.comm.allgather((None if error is None else str(error), shared))
        if error is not None:
            raise error
        for process, (message, _) in enumerate(reports):
            if message is not None:
                raise ValueError(f"on process {process}: {message}")
        if any(other != shared for _, other in reports):
            raise ValueError("the processes disagree on an argument that must be the same for all")
