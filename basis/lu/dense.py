"""Dense LU factorizations by the methods of Gauss and of Doolittle (Stern 1994, chapter 2)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from basis.lu.dense_elimination import DenseElimination
from basis.lu.singular import SingularMatrixError
from basis.parallel.blas import prepare_blas, using_blas
from basis.scaling.scale import scale
from basis.sparse.arguments import as_flag, as_right_side, as_square, in_range
from basis.sparse.storage import Floats, Ints, MatrixLike

Pivoting = Literal["partial", "complete", "none"]

SUSPECT = 1e8  # an ill-conditioned leading part can magnify the noise in a pivot this much
MARGIN = 1e3  # by which pivots must clear the noise under a second scaling, to overrule the first


@dataclass(frozen=True, eq=False)
class DenseLU:
    """The factors of ``A[rows][:, columns] == L @ U``.

    Attributes
    ----------
    L, U : ndarray
        Lower triangular with a unit diagonal, and upper triangular.
    rows, columns : ndarray
        The row and the column of each pivot.
    """

    L: Floats
    U: Floats
    rows: Ints
    columns: Ints

    def solve(self, b: ArrayLike, transpose: bool = False) -> Floats:
        """Solve ``A @ x = b``, or ``A.T @ x = b``, for a vector or for each column of a matrix."""
        prepare_blas()
        from scipy.linalg import solve_triangular

        x, transpose = as_right_side(b, len(self.rows)), as_flag(transpose, "transpose")
        substitute = partial(solve_triangular, check_finite=False)
        if x.size == 0:
            return x
        with using_blas():
            if transpose:
                x[self.rows] = substitute(self.L.T, substitute(self.U.T, x[self.columns], lower=True))
            else:
                x[self.columns] = substitute(self.U, substitute(self.L, x[self.rows], lower=True))
        return in_range(x)


def gauss(A: MatrixLike, pivoting: Pivoting = "partial") -> DenseLU:
    """Factor a dense matrix by Gaussian elimination.

    Parameters
    ----------
    A : array_like or sparse matrix, shape (n, n)
        A sparse one is made dense.
    pivoting : {"partial", "complete", "none"}
        The pivot is the largest entry left in its column, the largest left in the matrix, or the diagonal one.

    Raises
    ------
    SingularMatrixError
        If `A` is singular to within rounding error.
    numpy.linalg.LinAlgError
        If a pivot is zero and `pivoting` is "none".

    Examples
    --------
    >>> gauss([[2, 1, 3], [2, 3, 6], [4, 4, 6]], pivoting="none").U.tolist()
    [[2.0, 1.0, 3.0], [0.0, 2.0, 3.0], [0.0, 0.0, -3.0]]
    """
    return _factor(_checked(A, pivoting), pivoting, lambda work: work.gauss(pivoting != "none", pivoting == "complete"))


def doolittle(A: MatrixLike, pivoting: Pivoting = "partial") -> DenseLU:
    """Factor a dense matrix by Doolittle's method: each entry of the factors is one sum, kept in extended precision.

    Parameters and errors are those of `gauss`. The method never forms the matrix that complete pivoting searches,
    so that order of pivots comes from a run of `gauss`.

    Examples
    --------
    >>> doolittle([[2, 1, 3], [2, 3, 6], [4, 4, 6]]).solve([1, 2, 6]).tolist()
    [1.0, 2.0, -1.0]
    """
    matrix = _checked(A, pivoting)
    order = gauss(matrix, pivoting) if pivoting == "complete" else None
    return _factor(matrix, pivoting, lambda work: work.doolittle(pivoting == "partial"), order)


def _checked(A: MatrixLike, pivoting: str) -> Floats:
    if pivoting not in ("partial", "complete", "none"):
        raise ValueError(f"pivoting must be 'partial', 'complete' or 'none', not {pivoting!r}")
    return as_square(A, "A").to_scipy().toarray(order="C")


def _factor(
    matrix: Floats, pivoting: str, method: Callable[[DenseElimination], int], like: DenseLU | None = None
) -> DenseLU:
    """Run a method on a copy of the matrix, perhaps in the order of another factorization."""
    order, failures = len(matrix), []
    for balance in False, True:
        rows = like.rows.copy() if like else np.arange(order, dtype=np.int32)
        columns = like.columns.copy() if like else rows.copy()
        work = np.ascontiguousarray(matrix[np.ix_(rows, columns)])
        row_noise, column_noise = _noise(matrix, balance)
        pivots = method(DenseElimination(work, rows, columns, row_noise, column_noise))
        if not np.isfinite(work).all():
            raise OverflowError("the factors overflow; scale the matrix first")
        is_suspect = pivots < order or np.any(abs(work.diagonal()) < SUSPECT * row_noise[rows] * column_noise[columns])
        if is_suspect and pivoting == "partial" and not balance:
            gauss(matrix, "complete")  # raises if the matrix is singular, which partial pivoting may not show
        if pivots == order:
            return DenseLU(np.tril(work, -1) + np.eye(order), np.triu(work), rows, columns)
        failures.append(SingularMatrixError(pivots, columns[pivots:]))
    error = max(failures, key=lambda failure: failure.rank)
    if pivoting == "none":
        raise np.linalg.LinAlgError(f"pivot {error.rank} is zero; this matrix needs pivoting, or is singular")
    raise error


def _noise(matrix: Floats, balance: bool) -> tuple[Floats, Floats]:
    """By row and by column: n rounding errors in the matrix whose rows, then columns, are scaled to a largest entry
    of 1. `balance` first undoes any bad scaling of the columns, which would pass for a lack of pivots."""
    sizes = np.abs(matrix)
    row_size = (sizes * scale(matrix, "variance").column_factors if balance else sizes).max(axis=1, initial=0)
    column_size = (sizes / np.where(row_size > 0, row_size, 1)[:, None]).max(axis=0, initial=0)
    return (MARGIN if balance else 1) * len(matrix) * np.finfo(np.float64).eps * row_size, column_size
