"""The checks that the library's public functions share: of their arguments, and of the solutions they return."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from basis.sparse.canonical import view_csc
from basis.sparse.storage import Csc, Floats, MatrixLike, as_csc, as_floats, checked_copy


def as_square(matrix: MatrixLike, name: str) -> Csc:
    """Like `as_csc`, for a matrix that must be square."""
    csc = as_csc(matrix, name)
    if csc.rows != csc.columns:
        raise ValueError(f"{name} must be square, not of shape {(csc.rows, csc.columns)}")
    return csc


def as_right_side(b: ArrayLike, order: int, name: str = "b") -> Floats:
    """Check and copy a vector, or a matrix of them. A sparse one is made dense."""
    if hasattr(b, "tocsc"):
        return as_sparse_side(b, order, name).to_scipy().toarray(order="C").reshape(np.shape(b))
    array = as_floats(b, name)
    _check_side(array.shape, order, name)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but has NaN or an infinity")
    return array


def as_sparse_side(b: Any, order: int, name: str) -> Csc:
    """Check a sparse vector, or a matrix of them. The result may share its arrays with `b`."""
    _check_side(b.shape, order, name)
    return view_csc(b if b.ndim == 2 else checked_copy(b, name).reshape((order, 1)), name)


def as_column(a: MatrixLike, order: int, name: str) -> Csc:
    """Check one column, sparse or dense. The result may share its arrays with `a`."""
    is_sparse = hasattr(a, "tocsc")
    given = a if is_sparse else as_floats(a, name)
    if given.shape not in ((order,), (order, 1)):
        raise ValueError(f"{name} must have shape ({order},) or ({order}, 1), not {given.shape}")
    if is_sparse:
        return as_sparse_side(a, order, name)
    values = given.ravel()
    indices = (values != 0).nonzero()[0]
    nonzeros = as_right_side(values[indices], len(indices), name)
    return Csc(order, 1, np.array([0, len(indices)], np.int32), indices.astype(np.int32), nonzeros)


def as_flag(value: object, name: str) -> bool:
    """Refuse all but truth values: the "N" by which SciPy's solvers mean no transpose would count as true."""
    if not isinstance(value, int | np.bool_ | np.integer):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def in_range(x: Floats) -> Floats:
    """Return a solution, unless it has overflowed."""
    if not np.isfinite(x).all():
        raise OverflowError("the solution is too large for floating point")
    return x


def _check_side(shape: tuple[int, ...], order: int, name: str) -> None:
    if len(shape) not in (1, 2) or shape[0] != order:
        raise ValueError(f"{name} must have shape ({order},) or ({order}, k), not {shape}")
