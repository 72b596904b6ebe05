"""A model as ``[A -I] @ z = 0`` with bounds on z: its variables are the columns, and then the rows' activities."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from basis.scaling.exponents import METHODS, scaling_exponents
from basis.sparse.columns import entry_columns
from basis.sparse.storage import Csc, Floats, Ints
from lpsolve.model import Model, matrix_of
from lpsolve.result import Basis, BasisStatus

Statuses = NDArray[np.int8]
Mask = NDArray[np.bool_]


def bounds_of(model: Model) -> tuple[Floats, Floats]:
    """Return the lower and the upper bounds of all variables: the columns, and then the rows."""
    return np.concatenate([model.col_lower, model.row_lower]), np.concatenate([model.col_upper, model.row_upper])


def statuses_of(basis: Basis) -> Statuses:
    """Return the statuses of all variables: the columns, and then the rows."""
    return np.concatenate([basis.columns, basis.rows])


def scaled_form(model: Model) -> tuple[Csc, Ints]:
    """Return [A -I] with A scaled, and the exponents. A variable is two to its exponent times the scaled one."""
    a = matrix_of(model)
    rows, columns = scaling_exponents(a, METHODS["max-min"])
    logicals = np.arange(a.rows, dtype=np.int32)
    matrix = Csc(
        a.rows,
        a.columns + a.rows,
        np.concatenate([a.indptr, len(a.data) + 1 + logicals]),
        np.concatenate([a.indices, logicals]),
        np.concatenate([np.ldexp(a.data, rows[a.indices] + columns[entry_columns(a)]), np.full(a.rows, -1.0)]),
    )
    return matrix, np.concatenate([columns, -rows])


def basis_of(statuses: Statuses, columns: int) -> Basis:
    """Split the statuses of all variables into a basis of a model with this many columns."""
    return Basis(statuses[:columns], statuses[columns:])


def variable_name(model: Model, k: int) -> str:
    """Name variable k for a message, as in "column 'x'" or "row 'demand'"."""
    columns = model.shape[1]
    return f"column {model.col_names[k]!r}" if k < columns else f"row {model.row_names[k - columns]!r}"


def placed(statuses: Statuses, lower: Floats, upper: Floats) -> Statuses:
    """Give each nonbasic variable a status that its bounds allow. FREE is at zero, which may be between two bounds."""
    has_lower, has_upper = lower > -np.inf, upper < np.inf
    is_free = statuses == BasisStatus.FREE
    at_zero = (is_free & (lower < 0) & (upper > 0)) | ~(has_lower | has_upper)
    at_upper = has_upper & ((statuses == BasisStatus.AT_UPPER) | ~has_lower | (is_free & (upper <= 0)))
    cases = [statuses == BasisStatus.BASIC, at_zero, at_upper]
    choices = [BasisStatus.BASIC, BasisStatus.FREE, BasisStatus.AT_UPPER]
    return np.select(cases, choices, BasisStatus.AT_LOWER).astype(np.int8)


def with_bounds(model: Model, lower: Floats, upper: Floats) -> Model:
    """Return the model with these bounds, which are over all variables as `bounds_of` gives them."""
    n = model.shape[1]
    return model._replaced(
        col_lower=lower[:n], col_upper=upper[:n], row_lower=lower[n:], row_upper=upper[n:], _decimals=None
    )


def widened(model: Model, widths: Floats) -> Model:
    """Move the lower and the upper bounds out by at least the two rows of `widths`."""
    lower, upper = bounds_of(model)
    lower = np.where(widths[0] > 0, np.nextafter(lower - np.maximum(widths[0], 0), -np.inf), lower)
    upper = np.where(widths[1] > 0, np.nextafter(upper + np.maximum(widths[1], 0), np.inf), upper)
    return with_bounds(model, lower, upper)


def sums_at(places: Ints, values: Floats, size: int) -> Floats:
    """Add up the values that fall on each of `size` places."""
    return np.asarray(np.bincount(places, values, size), float)


def row_terms(model: Model, x: Floats) -> Floats:
    """Return ``abs(A) @ abs(x)``, to which the rounding error of each row's activity is proportional."""
    a = matrix_of(model)
    return sums_at(a.indices, abs(a.data * x[entry_columns(a)]), a.rows)
