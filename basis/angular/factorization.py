"""Factor a square block-angular matrix, solve with it and replace its columns, in one process or in many."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.linalg import LinAlgError
from numpy.typing import ArrayLike

from basis.angular.handle import Handle
from basis.angular.network import Network
from basis.angular.partitioning import LINKING, Partition, as_labels, from_labels, partition
from basis.parallel.forks import fork_safe_lock
from basis.sparse.arguments import as_column, as_flag, as_right_side, in_range
from basis.sparse.storage import Csc, Floats, Ints, MatrixLike, as_csc

if TYPE_CHECKING:
    import scipy.sparse as sp

LEAST_PIVOT = 1e-11  # a smaller share of the leaving column in the entering one cannot be told from zero
STALE_DRIFT = 1e-9  # the backward error of an uncorrected solve beyond which updated factors are made anew
CHECKSUM_BITS = 20  # sums of up to 2**31 such numbers are exact in a double


class AngularFactors:
    """The triangular factor U of a block-angular ``B = Q @ U``, kept beside B in place of Q. Made by `factor`."""

    def __init__(self, handle: Handle, shape: tuple[int, int], method: str, network: Network | None) -> None:
        self._handle, self._network = handle, network
        self._rows, self._order = shape
        self._lock = fork_safe_lock()  # the solves share their work space
        self._factorizations = 0
        self._refactor(cholesky=method == "bch")

    @property
    def column_blocks(self) -> Ints:
        """The block of each column; -1 if it is linking, and -2 if another process holds it."""
        with self._lock:
            return self._handle.column_blocks()

    @property
    def stats(self) -> dict[str, Any]:
        """Counts of `factorizations`, `updates`, their `cases`, `corrections`, `operations` and numbers `sent`."""
        with self._lock:
            cases = self._handle.case_counts()
            return {
                "factorizations": self._factorizations,
                "updates": sum(cases.values()),
                "cases": cases,
                "corrections": self._handle.accuracy[2],
                "operations": self._handle.operations,
                "sent": self._network.sent if self._network else 0,
            }

    def solve(self, b: ArrayLike, transpose: bool = False) -> Floats:
        """Solve ``B @ x = b``, or ``B.T @ x = b``, for a vector or for each column of a matrix.

        Over MPI a vector indexed by rows holds this process's rows. One indexed by columns has full length,
        and only the entries of the linking columns and of this process's own are read or set.

        Raises
        ------
        numpy.linalg.LinAlgError
            If B is so ill-conditioned that corrections do not converge, even with fresh factors.
        """
        with _together(self._network) as shared:
            transpose = as_flag(transpose, "transpose")
            sides = as_right_side(b, self._order if transpose else self._rows)
            shared += [transpose, sides.shape[1:]]
        with self._lock:
            if sides.ndim == 1:
                return self._solve(sides, transpose)
            result = np.empty((self._rows if transpose else self._order, sides.shape[1]))
            for k in range(sides.shape[1]):
                result[:, k] = self._solve(np.ascontiguousarray(sides[:, k]), transpose)
            return result

    def replace_column(self, j: int, a: MatrixLike) -> None:
        """Replace column j by `a` with the block update `bup`. It is linking if it has entries in several blocks.

        Parameters
        ----------
        j : int
            The column to replace.
        a : array_like or sparse matrix, shape (m,) or (m, 1)
            Over MPI, this process's rows of it.

        Raises
        ------
        numpy.linalg.LinAlgError
            If the result would be singular. The matrix then stays as it was.
        """
        with _together(self._network) as shared:
            j, column = operator.index(j), as_column(a, self._rows, "a")
            if not 0 <= j < self._order:
                raise IndexError(f"j must be a column from 0 to {self._order - 1}, not {j}")
            shared.append(j)
        with self._lock:
            pivot = self._handle.prepare(j, column)
            if self._refresh():
                pivot = self._handle.prepare(j, column)
                self._refresh()
            if not pivot > LEAST_PIVOT:
                raise LinAlgError(f"replacing column {j} would make the matrix singular")
            self._handle.exchange(j, column)
            self._fresh = False

    def triangular(self) -> tuple[sp.csr_array, Ints]:
        """Return U, with a positive diagonal, and `columns`, such that ``B[:, columns] = Q @ U``.

        Over MPI these are the rows and columns of U for this process's blocks and the linking columns.
        """
        import scipy.sparse as sp

        with self._lock:
            count = int(self._handle.column_blocks().max(initial=-1)) + 1
            parts = [self._handle.triangle(k) for k in (*range(count), LINKING)]
        columns = np.concatenate([positions for positions, _ in parts])
        links = len(parts[-1][0])
        signed = [np.sign(rows.diagonal())[:, None] * rows for _, rows in parts]
        diagonal = sp.block_diag([sp.coo_array(rows[:, : len(rows)]) for rows in signed])
        border = np.vstack([rows[:, len(rows) :] for rows in signed[:-1]] + [np.zeros((links, links))])
        left = sp.coo_array((len(columns), len(columns) - links))
        return sp.csr_array(diagonal + sp.hstack([left, sp.coo_array(border)])), columns

    def _solve(self, side: Floats, transpose: bool) -> Floats:
        x = self._handle.solve(side, transpose)
        if self._refresh():
            x = self._handle.solve(side, transpose)
            self._refresh()
        overflows = np.count_nonzero(~np.isfinite(x))
        if self._network and self._network.add_up(np.array([float(overflows)]))[0] > overflows:
            raise OverflowError("on another process, the solution is too large for floating point")
        return in_range(x)

    def _refresh(self) -> bool:
        """Factor anew if the last solve found the factors stale, and say so. Raise if fresh ones failed it."""
        drift, lost, _ = self._handle.accuracy
        if not (lost or (drift > STALE_DRIFT and not self._fresh)):
            return False
        was_fresh = self._fresh
        self._refactor(cholesky=False)
        if was_fresh:
            raise LinAlgError("the matrix is too ill-conditioned or badly scaled for the seminormal equations")
        return True

    def _refactor(self, cholesky: bool) -> None:
        self._factorizations += 1
        self._fresh = not cholesky  # as accurate as factors can be made
        if not self._handle.factor(cholesky):
            hint = ", or too ill-conditioned for method='bch'" if cholesky else ""
            raise LinAlgError(f"the matrix is singular to within rounding error{hint}")

    def __reduce__(self) -> Any:
        raise TypeError("block-angular factors cannot be pickled or copied: factor the matrix again")

    def __repr__(self) -> str:
        return f"<AngularFactors: order {self._order}, {np.count_nonzero(self.column_blocks == LINKING)} linking>"


def factor(
    B: MatrixLike,
    blocks: Partition | ArrayLike | None = None,
    *,
    method: Literal["qr", "bch"] = "qr",
    threads: int = 1,
    comm: Any = None,
    linking: ArrayLike = (),
) -> AngularFactors:
    """Factor a square matrix made of diagonal blocks and a few linking columns, in any order.

    Parameters
    ----------
    B : sparse matrix or array_like, shape (m, m)
        With `comm`, this process's rows of it.
    blocks : Partition or array_like of int, optional
        The block of each row; by default what `partition` finds. Rows with equal integers, -1 too, share a block.
    method : {"qr", "bch"}
        Givens rotations, or the block Cholesky factorization of ``B.T @ B``, which is quicker but breaks down at
        a condition number near 1e7. Factors that prove inaccurate are made anew by rotations.
    threads : int
        Threads that share the blocks. The results do not depend on it.
    comm : mpi4py communicator, optional
        The processes that share the blocks. All must then make the same calls.
    linking : array_like of int
        Columns to treat as linking, besides those that span blocks. With `comm` it must name all of them.

    Raises
    ------
    numpy.linalg.LinAlgError
        If `B` is singular to within rounding error.

    Examples
    --------
    >>> factors = factor([[2, 0, 1], [0, 1, 1], [0, 3, 1]], blocks=[0, 1, 1])
    >>> factors.solve([3, 2, 4]).round(12).tolist()
    [1.0, 1.0, 1.0]
    >>> factors.replace_column(2, [0, 1, 0])
    >>> factors.solve([2, 2, 3]).round(12).tolist(), factors.stats["cases"]["III"]
    ([1.0, 1.0, 1.0], 1)
    """
    network = None if comm is None else Network(comm)
    with _together(network) as shared:
        if method not in ("qr", "bch"):
            raise ValueError(f"method must be 'qr' or 'bch', not {method!r}")
        if operator.index(threads) < 1:
            raise ValueError(f"threads must be at least 1, not {threads}")
        matrix = as_csc(B, "B")
        found, links = _as_partition(blocks, matrix), _as_columns(linking, matrix.columns)
        if network and len(unnamed := np.setdiff1d(found.linking, links)):
            raise ValueError(f"column {unnamed[0]} has entries in several blocks, so linking must name it")
        shared += [method, matrix.columns, links]
    _check_columns(matrix, links, network)
    handle = Handle(found.row_blocks, matrix.columns, min(threads, matrix.rows), network)
    handle.assign(matrix, links)
    return AngularFactors(handle, (matrix.rows, matrix.columns), method, network)


@contextmanager
def _together(network: Network | None) -> Iterator[list[object]]:
    """Check arguments so that all processes fail together. What is put in the list must be equal on all."""
    shared: list[object] = []
    try:
        yield shared
    except (TypeError, ValueError, IndexError, OverflowError) as error:
        if network:
            network.agree(error, None)
        raise
    if network:
        network.agree(None, shared)


def _as_partition(blocks: Partition | ArrayLike | None, matrix: Csc) -> Partition:
    if blocks is None:
        return partition(matrix)
    labels = blocks.row_blocks if isinstance(blocks, Partition) else blocks
    return from_labels(matrix, as_labels(labels, matrix.rows, "row"))


def _as_columns(linking: ArrayLike, order: int) -> list[int]:
    columns = np.asarray(linking)
    if columns.ndim != 1 or (columns.size and columns.dtype.kind not in "iu"):
        raise TypeError("linking must be a sequence of column numbers")
    if columns.size and not 0 <= columns.min() <= columns.max() < order:
        raise ValueError(f"linking must hold columns from 0 to {order - 1}")
    return [int(j) for j in np.unique(columns)]


def _check_columns(matrix: Csc, links: list[int], network: Network | None) -> None:
    """B must be square, and each column that is not linking held by one process. A checksum spares sending a list."""
    holders = (np.diff(matrix.indptr) > 0).astype(np.float64)
    local = np.ones(matrix.columns, bool)
    local[links] = False
    marks = np.random.default_rng(0).integers(1, 2**CHECKSUM_BITS, np.count_nonzero(local))
    sums = np.array([matrix.rows, holders[local].sum(), (holders[local] * marks).sum()])
    rows, held, checksum = network.add_up(sums) if network else sums
    if rows != matrix.columns:
        raise ValueError(f"B must be square, not of shape ({int(rows)}, {matrix.columns})")
    if held < len(marks):
        raise LinAlgError("the matrix is singular: it has an empty column")
    if held > len(marks) or checksum != marks.sum():
        raise ValueError("some column has entries on several processes, so linking must name it")
