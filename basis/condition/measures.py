"""How sensitive a linear system is, and how stable its factorization was (Wilkinson 1961; Stern 1994, chapter 9)."""

from __future__ import annotations

import math
from functools import partial
from typing import Any, Literal, Protocol

import numpy as np

from basis.condition.estimate import LinearMap, estimate_condition
from basis.lu.singular import SingularMatrixError
from basis.sparse.arguments import as_square
from basis.sparse.columns import column_peaks, entry_columns
from basis.sparse.norms import largest
from basis.sparse.storage import Floats, MatrixLike, as_csc
from basis.unsymmetric.lu import factor


class Solvable(Protocol):
    """Any factorization in this package, or an object that solves like one."""

    def solve(self, b: Floats, /, *, transpose: bool = False) -> Floats: ...


def solves_of(factors: Solvable, order: int) -> tuple[LinearMap, LinearMap]:
    """The solve and the transposed solve."""
    if not callable(getattr(factors, "solve", None)):
        raise TypeError(f"factors must have a method solve(b, transpose=False), which {type(factors).__name__} lacks")
    if (shape := tuple(getattr(factors, "shape", (order, order)))) != (order, order):
        raise ValueError(f"factors must be of A's shape {(order, order)}, not {shape}")
    return factors.solve, partial(factors.solve, transpose=True)


def norm(A: MatrixLike, p: float | Literal["fro"] = 1) -> float:
    """The largest sum of sizes in a column (``p=1``) or in a row (``p=inf``), or the Frobenius norm (``p="fro"``).

    Examples
    --------
    >>> binomial = [[1, 1, 0], [1, 2, 1], [1, 3, 3]]
    >>> norm(binomial), norm(binomial, np.inf)
    (6.0, 7.0)
    """
    matrix = as_csc(A)
    sizes = abs(matrix.data)
    if p == "fro":
        peak = largest(sizes) or 1.0  # squares could overflow
        return peak * float(np.linalg.norm(sizes / peak))
    if p not in (1, math.inf):
        raise ValueError(f"p must be 1, inf or 'fro', not {p!r}")
    lines = entry_columns(matrix) if p == 1 else matrix.indices
    return float(np.bincount(lines, sizes).max(initial=0))


def condition_number(A: MatrixLike, p: float = 1, *, factors: Solvable | None = None) -> float:
    """Estimate ``norm(A, p) * norm(inverse of A, p)`` from about ten solves. It is infinite if `A` is singular.

    The estimate is a lower bound: usually exact, and seldom low by more than a factor of three.

    Parameters
    ----------
    A : sparse matrix or array_like, shape (n, n)
        A square matrix.
    p : {1, inf}
        Which norm to use.
    factors : optional
        A factorization of `A`, to save making one.

    Examples
    --------
    >>> binomial = [[1, 1, 0], [1, 2, 1], [1, 3, 3]]
    >>> round(condition_number(binomial)), round(condition_number(binomial, np.inf))
    (48, 49)
    """
    if p not in (1, math.inf):
        raise ValueError(f"p must be 1 or inf, not {p!r}")
    matrix = as_square(A, "A")
    try:
        solve, solve_transposed = solves_of(factor(matrix) if factors is None else factors, matrix.rows)
        if p == math.inf:  # the 1-norm of the transpose
            solve, solve_transposed = solve_transposed, solve
        return estimate_condition(norm(matrix, p), solve, solve_transposed, matrix.rows)
    except (SingularMatrixError, OverflowError):
        return math.inf


def growth(A: MatrixLike, lu: Any) -> float:
    """The largest term subtracted during an elimination, over the largest entry of `A`.

    The backward error of a solve is about the rounding unit times this. Under partial pivoting it is Wilkinson's
    ``max|U| / max|A|``; under threshold pivoting it counts large multipliers too.

    Parameters
    ----------
    A : sparse matrix or array_like, shape (n, n)
        The matrix that was factored.
    lu : LU or DenseLU
        Its factors.

    Examples
    --------
    >>> from basis import gauss
    >>> A = [[1, 0, 1], [-1, 1, 1], [-1, -1, 1]]
    >>> growth(A, gauss(A))
    4.0
    """
    if not (hasattr(lu, "L") and hasattr(lu, "U")):
        raise TypeError(f"lu must have factors L and U, which {type(lu).__name__} lacks")
    matrix, lower, upper = as_square(A, "A"), as_csc(lu.L, "lu.L"), as_csc(lu.U.T, "lu.U")
    if lower.rows != matrix.rows:
        raise ValueError(f"lu is of order {lower.rows}, but A of order {matrix.rows}")
    return largest(column_peaks(lower) * column_peaks(upper)) / largest(matrix.data) if matrix.data.size else 1.0
