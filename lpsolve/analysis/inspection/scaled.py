"""A model's numbers as the simplex sees them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from basis.sparse.columns import entry_columns
from basis.sparse.storage import Floats
from basis.update.select import make_engine
from lpsolve.model import Model, matrix_of
from lpsolve.simplex.simplex import Simplex


class Scaled(NamedTuple):
    """A model's numbers. `rhs` and `bounds` have the lower sides in their first row and the upper in their second."""

    matrix: Floats
    costs: Floats
    rhs: Floats
    bounds: Floats


def as_given(model: Model) -> Scaled:
    """Return a model's numbers unscaled."""
    rhs, bounds = np.array([model.row_lower, model.row_upper]), np.array([model.col_lower, model.col_upper])
    return Scaled(matrix_of(model).data, model.c, rhs, bounds)


@np.errstate(over="ignore")
def as_scaled(model: Model, scaling: str) -> Scaled:
    """Return a model's numbers under the scaling that the simplex chooses for it without presolve."""
    simplex = Simplex(model, make_engine(model.shape[0]), scaling, "auto")
    columns, rows = np.split(simplex.exponents(), [model.shape[1]])
    matrix, given = matrix_of(model), as_given(model)
    return Scaled(
        np.ldexp(given.matrix, rows[matrix.indices] + columns[entry_columns(matrix)]),
        np.ldexp(given.costs, columns) / abs(simplex.cost_unit),
        np.ldexp(given.rhs, rows),
        np.ldexp(given.bounds, -columns),
    )
