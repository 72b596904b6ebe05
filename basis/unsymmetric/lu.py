"""A sparse LU factorization that can be updated, on the engines that drive the simplex."""

from __future__ import annotations

import contextlib
import math
import operator
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from basis.lu.singular import SingularMatrixError
from basis.ordering.unsymmetric import Ordering, one_block
from basis.parallel.blas import prepare_blas
from basis.parallel.forks import fork_safe_lock
from basis.sparse.arguments import as_column, as_flag, as_right_side, as_sparse_side, as_square, in_range
from basis.sparse.canonical import view_csc
from basis.sparse.norms import largest
from basis.sparse.storage import Csc, Floats, Ints, MatrixLike, as_csc
from basis.unsymmetric.updatable import Updatable
from basis.update.select import make_engine

if TYPE_CHECKING:
    import scipy.sparse as sp
    from scipy.sparse.linalg import LinearOperator

    from basis.unsymmetric.factors import Factors
    from basis.unsymmetric.sherman_morrison import ShermanMorrison

OrderingName = Literal["auto", "p3", "p4", "markowitz"]
UpdateName = Literal["auto", "bartels-golub", "saunders"]
T = TypeVar("T")

LU_MULTIPLIER_BOUND = 100  # for an update; it is stricter than that of the simplex, which checks its own results


def factor(B: MatrixLike, ordering: OrderingName = "auto", update: UpdateName = "auto") -> LU:
    """Factor a square matrix, so as to solve with it and to change it.

    Parameters
    ----------
    B : sparse matrix or array_like, shape (n, n)
        It is copied. Duplicate entries are summed.
    ordering : {"auto", "p3", "p4", "markowitz"}
        How the pivots are chosen.
    update : {"auto", "bartels-golub", "saunders"}
        How the factors follow `LU.replace_column`.

    Raises
    ------
    SingularMatrixError
        If `B` is singular to within rounding error. It tells the rank and the dependent columns.

    Examples
    --------
    >>> lu = factor([[1, 0], [2, 1]])
    >>> lu.solve([1, 3]).tolist()
    [1.0, 1.0]
    >>> lu.replace_column(1, [1, 3])
    >>> lu.solve([1, 3]).tolist()
    [0.0, 1.0]
    """
    return LU(B, ordering, update)


def markowitz(B: MatrixLike) -> Ordering:
    """Order a matrix by always taking, among pivots that are large enough, one of nearly least (r - 1)(c - 1).

    Here r and c count the nonzeros left in the pivot's row and column. This is the order that
    ``factor(B, "markowitz")`` takes: it depends on the values, and ends with partial pivoting once the rest is dense.

    Parameters
    ----------
    B : sparse matrix or array_like, shape (n, n)
        The matrix to order.

    Raises
    ------
    SingularMatrixError
        If `B` is singular to within rounding error.

    Examples
    --------
    >>> markowitz([[4, 1, 1, 1], [1, 4, 0, 0], [1, 0, 4, 0], [1, 0, 0, 4]]).fill
    0
    """
    matrix = as_square(B, "B")
    rows, columns, _ = Updatable(matrix, make_engine(matrix.rows, "markowitz", "bartels-golub")).export_pivots(True)
    return one_block(matrix, rows, columns, matrix.rows)


class LU:
    """A square matrix B and its factors, as made by `factor`.

    A change that would make B singular raises `SingularMatrixError` and leaves B as it was. B is factored afresh
    whenever that is cheaper or safer than updating. Threads may share an `LU`, and take turns.

    Attributes
    ----------
    shape : tuple of int
        That of B.
    """

    def __init__(self, B: MatrixLike, ordering: OrderingName = "auto", update: UpdateName = "auto") -> None:
        if ordering not in ("auto", "p3", "p4", "markowitz"):
            raise ValueError(f"ordering must be auto, p3, p4 or markowitz, not {ordering!r}")
        matrix = as_square(view_csc(B, "B"), "B")
        self.shape = matrix.rows, matrix.columns
        self._choices = ordering, update
        self._lock = fork_safe_lock()
        self._start(matrix)

    def _start(self, matrix: Csc) -> None:
        self._lu = Updatable(matrix, make_engine(matrix.rows, *self._choices, LU_MULTIPLIER_BOUND))
        self._changes: ShermanMorrison | None = None  # from the first rank-one change on, `_lu` stands still
        self._factors: Factors | None = None

    def __repr__(self) -> str:
        return f"<LU of order {self.shape[0]}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return LU, (self.matrix(), *self._choices)

    @overload
    def solve(self, b: sp.sparray | sp.spmatrix, transpose: bool = False) -> Any: ...
    @overload
    def solve(self, b: ArrayLike, transpose: bool = False) -> Floats: ...
    def solve(self, b: Any, transpose: bool = False) -> Any:
        """Solve ``B @ x = b``, or ``B.T @ x = b``.

        Parameters
        ----------
        b : array_like or sparse matrix, shape (n,) or (n, k)
            One right-hand side, or one in each column.
        transpose : bool
            Solve with ``B.T``.

        Returns
        -------
        ndarray or sparse array
            Of the shape of `b`, and sparse if `b` is; the work then follows the nonzeros, not n.

        Raises
        ------
        OverflowError
            If the solution is too large for floating point.
        """
        transpose = as_flag(transpose, "transpose")
        if hasattr(b, "tocsc"):
            return self._solve_sparse(b, transpose)
        b = as_right_side(b, self.shape[0])
        with self._lock:
            if self._changes is None:
                return _solve_dense(self._lu, b, transpose)
            return self._with_changes(lambda changes: changes.solve(b, transpose))

    def _solve_sparse(self, b: Any, transpose: bool) -> Any:
        import scipy.sparse as sp

        sides = as_sparse_side(b, self.shape[0], "b")
        with self._lock:
            if self._changes is None:
                x = sp.csc_array(self._lu.solve_sparse(sides, transpose), shape=(sides.rows, sides.columns))
                in_range(x.data)
                x.sort_indices()
            else:
                x = sp.csc_array(self._with_changes(lambda changes: changes.solve(_dense(sides), transpose)))
        return x if b.ndim == 2 else x.tocoo().reshape(b.shape)

    def replace_column(self, j: int, a: MatrixLike) -> None:
        """Make `a` column `j` of B.

        Parameters
        ----------
        j : int
            Negative values count from the end.
        a : array_like or sparse matrix, shape (n,) or (n, 1)
            The new column.
        """
        order, j = self.shape[0], operator.index(j)
        if not -order <= j < order:
            raise IndexError(f"column {j} is out of range for a matrix of order {order}")
        column = as_column(a, order, "a")
        with self._lock:
            self._factors = None
            if self._changes is None:
                self._lu.replace_column(j % order, column)
            else:
                self._change(lambda changes: changes.replace_column(j % order, _dense(column)[:, 0]))

    def add_outer(self, u: MatrixLike, v: MatrixLike) -> None:
        """Add ``outer(u, v)`` to B by the formula of Sherman and Morrison, without forming that product.

        Parameters
        ----------
        u, v : array_like or sparse matrix, shape (n,) or (n, 1)
            Entry (i, j) of B gains ``u[i] * v[j]``.

        Examples
        --------
        >>> lu = factor([[1, 0], [2, 1]])
        >>> lu.add_outer([1, 2], [3, 4])
        >>> lu.solve(np.eye(2)).tolist()
        [[2.25, -1.0], [-2.0, 1.0]]
        """
        left, right = (_dense(as_column(x, self.shape[0], name))[:, 0] for x, name in ((u, "u"), (v, "v")))
        if math.isinf(largest(left) * largest(right)):
            raise OverflowError("outer(u, v) is too large for floating point")
        if left.any() and right.any():
            with self._lock:
                self._factors = None
                self._change(lambda changes: changes.add_outer(left, right))

    def _change(self, change: Callable[[ShermanMorrison], None]) -> None:
        self._with_changes(change)
        if self._changes is not None and self._changes.is_due():
            with contextlib.suppress(SingularMatrixError):  # too near it for a factorization, but accepted already
                self._absorb_changes()

    def _with_changes(self, action: Callable[[ShermanMorrison], T]) -> T:
        """Act on the rank-one changes; if they have spoilt the solves, on fresh factors."""
        from basis.unsymmetric.sherman_morrison import InaccurateError, ShermanMorrison

        if self._changes is not None:
            try:
                return action(self._changes)
            except InaccurateError:
                self._absorb_changes()
        changes = ShermanMorrison(self._lu.export_matrix().to_scipy(), partial(_solve_dense, self._lu))
        result = action(changes)
        self._changes = changes if changes.changes else None
        return result

    def _absorb_changes(self) -> None:
        if self._changes is not None:
            self._start(as_csc(self._changes.matrix(), "B"))

    def matrix(self) -> sp.csc_array:
        """Return a copy of B as it now is."""
        with self._lock:
            return self._changes.matrix() if self._changes else self._lu.export_matrix().to_scipy()

    def slogdet(self) -> tuple[float, float]:
        """Return the sign of B's determinant and the logarithm of its size. Neither needs a new factorization.

        Examples
        --------
        >>> sign, logarithm = factor([[0, 2], [4, 0]]).slogdet()
        >>> round(sign * math.exp(logarithm), 9)
        -8.0
        """
        from basis.unsymmetric.factors import read_determinant

        with self._lock:
            sign, logarithm = read_determinant(self._lu)
            for change in self._changes.changes if self._changes else ():
                sign *= math.copysign(1, change.denominator)
                logarithm += math.log(abs(change.denominator))
        return sign, logarithm

    def inverse(self) -> LinearOperator[np.float64]:
        """Return the inverse of B as a SciPy `LinearOperator`, such as a preconditioner. It follows later changes."""
        prepare_blas()
        from scipy.sparse.linalg import LinearOperator

        forward, backward = self.solve, partial(self.solve, transpose=True)
        return LinearOperator(self.shape, forward, backward, forward, np.float64, backward)

    def _read_factors(self) -> Factors:
        from basis.unsymmetric.factors import read_factors

        with self._lock:
            self._absorb_changes()
            self._factors = self._factors or read_factors(self._lu)
            return self._factors

    @property
    def L(self) -> sp.csc_array:
        """The unit lower triangle of ``B[rows][:, columns] == L @ U``. After a change, B is first factored afresh."""
        return self._read_factors().L

    @property
    def U(self) -> sp.csc_array:
        """The upper triangle; see `L`."""
        return self._read_factors().U

    @property
    def rows(self) -> Ints:
        """The row of each pivot; see `L`."""
        return self._read_factors().rows

    @property
    def columns(self) -> Ints:
        """The column of each pivot; see `L`."""
        return self._read_factors().columns

    @property
    def stats(self) -> dict[str, Any]:
        """The `ordering` and `update` in use, the counts of `factorizations` and `updates`, and the `fill` ratio.

        The counts start again when changes made by `add_outer` are taken into the factors.
        """
        with self._lock:
            return self._lu.engine.statistics()


def _solve_dense(lu: Updatable, b: Floats, transpose: bool) -> Floats:
    x = b.T.copy()
    lu.solve_dense(x, transpose)
    return in_range(x.T)


def _dense(csc: Csc) -> Floats:
    return csc.to_scipy().toarray()
