"""Some of a model's inequalities as a model of their own, with the same names and the same decimal numbers."""

from __future__ import annotations

from itertools import compress

import numpy as np

from basis.sparse.columns import entry_columns
from lpsolve.decimals import REMARK, Decimals, Place
from lpsolve.model import Model, matrix_of
from lpsolve.proof.standard_form import Mask, bounds_of, with_bounds
from lpsolve.submodel import submodel


def subsystem(model: Model, keeps_lower: Mask, keeps_upper: Mask, keeps_column: Mask | bool = False) -> Model:
    """Keep only the marked bounds, and no objective. The two masks are over the columns and then the rows.

    A column in no kept row stays only if its kept bounds meet, or by `keeps_column`.
    """
    a, (lower, upper) = matrix_of(model), bounds_of(model)
    lower, upper = np.where(keeps_lower, lower, -np.inf), np.where(keeps_upper, upper, np.inf)
    rows = (keeps_lower | keeps_upper)[a.columns :]
    columns = (lower >= upper)[: a.columns] | keeps_column
    columns[entry_columns(a)[rows[a.indices]]] = True
    decimals = model._decimals and _kept_decimals(model._decimals, rows, columns)
    part = submodel(submodel(with_bounds(model, lower, upper), "row", rows), "col", columns)
    return costless(part)._replaced(
        sense="min", objective_name="", _row_labels=None, _col_labels=None, _decimals=decimals
    )


def costless(model: Model) -> Model:
    """Return the model without its objective, so that a solve only decides whether it is feasible."""
    return model._replaced(c=np.zeros(model.shape[1]), offset=0.0, _decimals=None)


def _kept_decimals(decimals: Decimals, rows: Mask, columns: Mask) -> Decimals:
    """Keep and renumber the remarks on a part. `columns` gains those whose entry in a kept row rounded to zero."""
    remarks = np.frombuffer(decimals.remarks, REMARK).copy()
    has_row = np.isin(remarks["place"], (Place.ENTRY, Place.ROW_LOWER, Place.ROW_UPPER))
    has_column = np.isin(remarks["place"], (Place.ENTRY, Place.COLUMN_LOWER, Place.COLUMN_UPPER))
    kept = has_row | has_column
    kept[has_row] &= rows[remarks["row"][has_row]]
    columns[remarks["column"][kept & has_row & has_column]] = True
    kept[has_column] &= columns[remarks["column"][has_column]]
    for field, has, mask in (("row", has_row, rows), ("column", has_column, columns)):
        remarks[field][has] = (np.cumsum(mask) - 1)[remarks[field][has]]
    return Decimals(remarks[kept].tobytes(), b"".join(compress(decimals.spellings.splitlines(keepends=True), kept)))
