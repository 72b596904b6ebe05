"""The elastic program (Chinneck and Dravnieks 1991): each row gets two columns that let it miss, at a cost of 1.

It always has an optimum. If that is positive, its duals are Farkas multipliers of the model.
"""

from __future__ import annotations

import numpy as np

from basis.sparse.storage import Csc, Floats
from lpsolve.model import Model, matrix_of
from lpsolve.result import Basis, BasisStatus


def elastic_model(model: Model, units: Floats) -> Model:
    """After the model's columns come those that raise each row by its unit, and then those that lower it."""
    a, (rows, columns) = matrix_of(model), model.shape
    every_row = np.arange(rows, dtype=np.int32)
    matrix = Csc(
        rows,
        columns + 2 * rows,
        np.concatenate([a.indptr, len(a.data) + 1 + np.arange(2 * rows, dtype=np.int32)]),
        np.concatenate([a.indices, every_row, every_row]),
        np.concatenate([a.data, units, -units]),
    )
    costs = np.repeat([0, 1], [columns, 2 * rows])
    lower, upper = np.append(model.col_lower, np.zeros(2 * rows)), np.append(model.col_upper, np.full(2 * rows, np.inf))
    return Model(costs, matrix, model.row_lower, model.row_upper, lower, upper)


def elastic_start(basis: Basis) -> Basis:
    """A basis of the model as one of its elastic program, where it is dual feasible."""
    return Basis(np.append(basis.columns, np.full(2 * len(basis.rows), BasisStatus.AT_LOWER)), basis.rows)
