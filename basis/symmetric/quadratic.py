"""Quadratic programs with equality constraints (Stern 1994, chapter 5), solved through their conditions of optimality.

Those form a symmetric but indefinite system, so LU solves it; Cholesky shows that the solution is a minimum.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from basis.condition.measures import condition_number, norm
from basis.condition.refinement import refine
from basis.condition.residual import residual
from basis.lu.singular import SingularMatrixError
from basis.scaling.scale import scale
from basis.sparse.arguments import as_right_side, in_range
from basis.sparse.columns import column_peaks
from basis.sparse.storage import Csc, Floats, MatrixLike, as_csc
from basis.symmetric.cholesky import NotPositiveDefiniteError, as_symmetric, cholesky
from basis.symmetric.qr import independent_rows
from basis.unsymmetric.lu import factor

if TYPE_CHECKING:
    import scipy.sparse as sp

SINGULAR_CONDITION = 1e15  # a few rounding errors in a singular W or A leave a condition number above this
SEMIDEFINITE_SHIFT = 1e-9  # of the diagonal: makes a semidefinite W definite by more than any rounding error
PENALTIES = (1e1, 1e4, 1e7)  # times the norm of W; a larger one would drown W's digits


@dataclass(frozen=True, eq=False)
class QuadraticSolution:
    """The minimum of a quadratic program.

    Attributes
    ----------
    x : ndarray
        The point of the minimum.
    multipliers : ndarray
        ``W @ x + c == A.T @ multipliers``: each is the objective's rate of change with its entry of b.
    objective : float
        The objective's value there.
    """

    x: Floats
    multipliers: Floats
    objective: float


def quadratic_program(W: MatrixLike, c: ArrayLike, A: MatrixLike, b: ArrayLike) -> QuadraticSolution:
    """Minimize ``x @ W @ x / 2 + c @ x`` subject to ``A @ x == b``.

    Parameters
    ----------
    W : sparse matrix or array_like, shape (n, n)
        Symmetric, and positive definite at least on the null space of `A`.
    c : array_like, shape (n,)
        The linear part of the objective.
    A : sparse matrix or array_like, shape (m, n)
        The constraints, which must be independent.
    b : array_like, shape (m,)
        Their right-hand sides.

    Raises
    ------
    SingularMatrixError
        If the rows of `A` are dependent.
    numpy.linalg.LinAlgError
        If there is no unique minimum.

    Examples
    --------
    >>> solution = quadratic_program([[1, 0], [0, 3]], [0, 0], [[1, 1]], [4])
    >>> solution.x.tolist(), solution.multipliers.tolist(), solution.objective
    ([3.0, 1.0], [3.0], 6.0)
    """
    import scipy.sparse as sp

    hessian, constraints = as_symmetric(W, "W").to_scipy(), as_csc(A).to_scipy()
    rows, columns = constraints.shape
    if columns != hessian.shape[0]:
        raise ValueError(f"A must have {hessian.shape[0]} columns to match W, not {columns}")
    costs, bounds = _vector(c, columns, "c"), _vector(b, rows, "b")
    blocks: Any = [[hessian, constraints.T], [constraints, None]]
    conditions = as_csc(sp.bmat(blocks))
    both = _solve_conditions(conditions, np.concatenate([-costs, bounds]))
    if both is None:
        independent_rows(as_csc(constraints))
    if both is None or not _is_convex(hessian, constraints):
        raise np.linalg.LinAlgError("there is no unique minimum: W is not positive definite on the null space of A")
    x = in_range(both)[:columns]
    return QuadraticSolution(x, -both[columns:], float(x @ (hessian @ x / 2 + costs)))


def _vector(values: ArrayLike, size: int, name: str) -> Floats:
    if np.shape(values) != (size,):
        raise ValueError(f"{name} must have shape ({size},), not {np.shape(values)}")
    return as_right_side(values, size, name)


def _solve_conditions(matrix: Csc, b: Floats) -> Floats | None:
    """Solve the conditions of optimality, or return None if their matrix is singular under each of two scalings.

    The second scaling does not depend on the units of W and A.
    """
    solution = _solve_refined(matrix, b)
    if solution is not None:
        return solution
    scaling = scale(matrix, "variance")
    solution = _solve_refined(as_csc(scaling.matrix), b * scaling.row_factors)
    return None if solution is None else scaling.column_factors * solution


def _solve_refined(matrix: Csc, b: Floats) -> Floats | None:
    """Solve under one scaling, or return None if the matrix is singular, or could be but for rounding errors."""
    scaling = scale(matrix, "infinity")
    scaled, b = as_csc(scaling.matrix), b * scaling.row_factors
    try:
        lu = factor(scaled)
    except SingularMatrixError:
        return None
    if condition_number(scaled, factors=lu) > SINGULAR_CONDITION:
        return None
    return scaling.column_factors * refine(lu.solve(b), lambda x: lu.solve(residual(scaled, x, b))).x


def _is_convex(hessian: sp.csc_array, constraints: sp.csc_array) -> bool:
    """Say whether W is semidefinite on A's null space: it is so everywhere, or a penalty on A x makes it definite."""
    import scipy.sparse as sp

    absent = np.diff(hessian.indptr) == 0
    if _is_definite(hessian + sp.diags(SEMIDEFINITE_SHIFT * abs(hessian.diagonal()) + absent)):
        return True
    unit_rows = sp.csr_array(constraints)
    unit_rows.data /= np.repeat(column_peaks(as_csc(constraints.T)), np.diff(unit_rows.indptr))
    penalty = norm(hessian) * (unit_rows.T @ unit_rows)
    return any(_is_definite(hessian + weight * penalty) for weight in PENALTIES)


def _is_definite(matrix: MatrixLike) -> bool:
    try:
        cholesky((matrix + matrix.T) / 2)
    except NotPositiveDefiniteError:
        return False
    return True
