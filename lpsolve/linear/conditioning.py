"""The condition number of a basis, for `Result.quality`."""

from __future__ import annotations

import numpy as np

from basis.condition.estimate import estimate_condition
from basis.sparse.columns import entry_columns
from basis.update.select import make_engine
from lpsolve.model import Model, matrix_of
from lpsolve.result import Basis
from lpsolve.simplex.simplex import Simplex


def basis_condition(model: Model, basis: Basis) -> float:
    """Estimate the condition number, in the 1-norm, of the basic columns of the unscaled [A -I]."""
    rows, columns = model.shape
    simplex = Simplex(model, make_engine(rows), "max-min", "auto")
    simplex.set_basis(basis.columns, basis.rows)
    simplex.run("auto", 1.0, 0, lambda *progress: 0)  # no iterations: this only factors
    matrix = matrix_of(model)
    sums = np.bincount(entry_columns(matrix), abs(matrix.data), columns)
    norm = np.r_[sums, np.ones(rows)][simplex.basic_variables()].max(initial=0)
    return estimate_condition(norm, simplex.solve_basis, lambda b: simplex.solve_basis(b, True), rows)
