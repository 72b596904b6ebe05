"""Dense LU factorizations by the methods of Gauss and of Doolittle."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from basis.lu.dense_elimination import DenseElimination
from basis.lu.singular import SingularMatrixError
from basis.ordering.unsymmetric import as_square
from basis.sparse.storage import Floats, Ints, MatrixLike, as_floats

Pivoting = Literal["partial", "complete", "none"]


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
        from scipy.linalg import solve_triangular

        x = as_right_side(b, len(self.rows))
        if x.size == 0:
            return x
        if transpose:
            x[self.rows] = solve_triangular(self.L.T, solve_triangular(self.U.T, x[self.columns], lower=True))
        else:
            x[self.columns] = solve_triangular(self.U, solve_triangular(self.L, x[self.rows], lower=True))
        return x


def gauss(A: MatrixLike, pivoting: Pivoting = "partial") -> DenseLU:
    """Factor a dense matrix by Gaussian elimination.

    Parameters
    ----------
    A : array_like or sparse matrix, shape (n, n)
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
    work = _Work(_checked(A, pivoting))
    return work.result(work.elimination.gauss(pivoting != "none", pivoting == "complete"), pivoting)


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
    work = _Work(matrix, gauss(matrix, pivoting) if pivoting == "complete" else None)
    return work.result(work.elimination.doolittle(pivoting == "partial"), pivoting)


def as_right_side(b: ArrayLike, order: int, name: str = "b") -> Floats:
    """Check and copy a vector, or a matrix of them."""
    array = as_floats(b.toarray() if hasattr(b, "toarray") else b, name)
    if array.ndim not in (1, 2) or len(array) != order:
        raise ValueError(f"{name} must have shape ({order},) or ({order}, k), not {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but has NaN or an infinity")
    return array


def _checked(A: MatrixLike, pivoting: str) -> Floats:
    if pivoting not in ("partial", "complete", "none"):
        raise ValueError(f"pivoting must be 'partial', 'complete' or 'none', not {pivoting!r}")
    return as_square(A, "A").to_scipy().toarray(order="C")


class _Work:
    """A copy of a matrix, perhaps in the order of another factorization, on its way to being factors."""

    def __init__(self, matrix: Floats, like: DenseLU | None = None) -> None:
        self.rows = like.rows if like else np.arange(len(matrix), dtype=np.int32)
        self.columns = like.columns if like else self.rows.copy()
        self.matrix = np.ascontiguousarray(matrix[np.ix_(self.rows, self.columns)])
        # Noise is n rounding errors in the matrix whose rows, then columns, are scaled to a largest entry of 1.
        row_size = np.abs(matrix).max(axis=1, initial=0)
        column_size = (np.abs(matrix) / np.where(row_size > 0, row_size, 1)[:, None]).max(axis=0, initial=0)
        row_noise = len(matrix) * np.finfo(np.float64).eps * row_size
        self.elimination = DenseElimination(self.matrix, self.rows, self.columns, row_noise, column_size)

    def result(self, pivots: int, pivoting: str) -> DenseLU:
        if not np.isfinite(self.matrix).all():
            raise OverflowError("the factors overflow; scale the matrix first")
        if pivots < len(self.rows):
            if pivoting == "none":
                raise np.linalg.LinAlgError(f"pivot {pivots} is zero; this matrix needs pivoting, or is singular")
            raise SingularMatrixError(pivots, self.columns[pivots:])
        return DenseLU(np.tril(self.matrix, -1) + np.eye(pivots), np.triu(self.matrix), self.rows, self.columns)
