"""The elastic program (Chinneck and Dravnieks 1991): each row gets two columns that let it miss, at a cost of 1.

It always has an optimum. If that is positive, its duals are Farkas multipliers of the model.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from basis.sparse.storage import Csc, Floats
from lpsolve.model import Model, is_discrete, matrix_of
from lpsolve.result import Basis, BasisStatus


def with_elastic_columns(model: Model, rows: NDArray[np.integer[Any]], entries: Floats, penalties: Floats) -> Model:
    """Append a nonnegative column for each of these rows, with one entry there. Only the penalties are minimised."""
    a, added = matrix_of(model), len(rows)
    matrix = Csc(
        a.rows,
        a.columns + added,
        np.concatenate([a.indptr, len(a.data) + 1 + np.arange(added, dtype=np.int32)]),
        np.concatenate([a.indices, rows.astype(np.int32)]),
        np.concatenate([a.data, entries]),
    )
    return Model(
        np.append(np.zeros(a.columns), penalties),
        matrix,
        model.row_lower,
        model.row_upper,
        np.append(model.col_lower, np.zeros(added)),
        np.append(model.col_upper, np.full(added, np.inf)),
        integrality=np.append(model.integrality, np.zeros(added)) if is_discrete(model) else None,
        sos=model.sos,
    )


def elastic_model(model: Model, units: Floats) -> Model:
    """Make the elastic program: the model's columns, those that raise each row by its unit, and those that lower it."""
    rows = np.tile(np.arange(len(units)), 2)
    return with_elastic_columns(model, rows, np.concatenate([units, -units]), np.ones(len(rows)))


def elastic_start(basis: Basis) -> Basis:
    """Extend a basis of the model to one of its elastic program, where it is dual feasible."""
    return Basis(np.append(basis.columns, np.full(2 * len(basis.rows), BasisStatus.AT_LOWER)), basis.rows)
