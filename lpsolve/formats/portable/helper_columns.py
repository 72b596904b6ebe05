"""Columns that stand for what not every solver reads: the two bounds of a row, and the objective's constant.

A ranged or free row l <= a'x <= u is written as a'x - s = 0 with l <= s <= u. The constant is the cost of a column that
is fixed at 1. A comment lets our reader undo both.
"""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from basis.sparse.storage import Csc
from lpsolve.decimals import REMARK, Decimals, Place
from lpsolve.formats.text.naming import unused
from lpsolve.formats.text.source import Source
from lpsolve.model import Model, matrix_of
from lpsolve.submodel import submodel

HELPERS_COMMENT = (
    "lpsolve helpers: the last columns hold the bounds of ranged rows and the constant; their names start "
)


class HelperNames(NamedTuple):
    """The names of helper columns after their prefix, as templates for the index of the row or column they serve."""

    constant: str
    range: str
    twin: str


LONG_NAMES = HelperNames("constant", "row{}", "int{}")
SHORT_NAMES = HelperNames("one", "r{:x}", "i{:x}")  # these fit the eight characters of fixed MPS


def helper_prefix(model: Model) -> str:
    """Return a prefix for the names of helpers, with which no name of the model starts."""
    names = (*model.col_names, *model.row_names, model.objective_name)
    return unused("~", {match[0] for name in names if name[:1] == "~" and (match := re.match(r"~\d*", name))})


def with_helpers(model: Model, names: HelperNames) -> tuple[Model, list[str]]:
    """Return the model with helper columns, and the comment that marks them. An empty sum needs a column to name."""
    lower, upper = model.row_lower, model.row_upper
    is_plain = np.isfinite(lower) & ((upper == lower) | (upper == np.inf)) | np.isfinite(upper) & (lower == -np.inf)
    ranged, has_constant = np.flatnonzero(~is_plain), model.offset != 0 or model.shape[1] == 0
    if not (has_constant or len(ranged)):
        return model, []
    prefix, matrix, ones = helper_prefix(model), matrix_of(model), np.ones(int(has_constant))
    added = [names.constant] * has_constant + [names.range.format(row) for row in ranged]
    counts = np.r_[0 * ones, np.ones(len(ranged))]
    indptr = np.r_[matrix.indptr, matrix.indptr[-1] + np.cumsum(counts)].astype(np.int32)
    indices, data = np.r_[matrix.indices, ranged].astype(np.int32), np.r_[matrix.data, -np.ones(len(ranged))]
    return model._replaced(
        matrix=Csc(matrix.rows, matrix.columns + len(added), indptr, indices, data),
        c=np.r_[model.c, model.offset * ones, np.zeros(len(ranged))],
        col_lower=np.r_[model.col_lower, ones, lower[ranged]],
        col_upper=np.r_[model.col_upper, ones, upper[ranged]],
        col_names=(*model.col_names, *(prefix + name for name in added)),
        integrality=np.r_[model.integrality, np.zeros(len(added), np.int8)],
        row_lower=np.where(is_plain, lower, 0.0),
        row_upper=np.where(is_plain, upper, 0.0),
        offset=0.0,
        _decimals=None,
    ), [HELPERS_COMMENT + prefix]


def without_helpers(model: Model, source: Source) -> Model:
    """Turn the helper columns back into row bounds and a constant, unless an edit has given them another meaning."""
    comment = source.comment(re.escape(HELPERS_COMMENT) + r"(\S+)")
    if not comment:
        return model
    prefix, names, matrix = comment[1], model.col_names, matrix_of(model)
    first = len(names) - sum(name.startswith(prefix + "r") for name in names)  # the first range column
    kept = first - (first > 0 and names[first - 1] in (prefix + LONG_NAMES.constant, prefix + SHORT_NAMES.constant))
    entries, constant = matrix.indptr[first], slice(kept, first)
    rows = matrix.indices[entries:]
    ranges_hold = (
        all(name.startswith(prefix + "r") for name in names[first:])
        and (np.diff(matrix.indptr[first:]) == 1).all()
        and (matrix.data[entries:] == -1).all()
        and len(np.unique(rows)) == len(rows)
        and not (model.c[first:].any() or model.row_lower[rows].any() or model.row_upper[rows].any())
    )
    is_one = (model.col_lower[constant] == 1).all() and (model.col_upper[constant] == 1).all()
    is_linear = not model.integrality[kept:].any() and all(max(s.columns, default=-1) < kept for s in model.sos)
    if not (ranges_hold and is_one and is_linear and matrix.indptr[kept] == entries and model.offset == 0):
        return model
    row_lower, row_upper = model.row_lower.copy(), model.row_upper.copy()
    row_lower[rows], row_upper[rows] = model.col_lower[first:], model.col_upper[first:]
    folded = model._replaced(
        row_lower=row_lower,
        row_upper=row_upper,
        offset=float(model.c[constant].sum()),
        _decimals=model._decimals and _moved_remarks(model._decimals, kept, first, rows),
    )
    return leading_part(folded, matrix.rows, kept)


def leading_part(model: Model, rows: int, columns: int) -> Model:
    """Return the model of the first rows and columns."""
    part = submodel(model, "col", np.arange(model.shape[1]) < columns)
    part = submodel(part, "row", np.arange(model.shape[0]) < rows)
    return part._replaced(_decimals=model._decimals and _remarks_within(model._decimals, rows, columns))


def _remarks_within(decimals: Decimals, rows: int, columns: int) -> Decimals:
    """Void the remarks on later rows and columns. An index that a place does not have is 0."""
    remarks = np.frombuffer(decimals.remarks, REMARK).copy()
    has_row = np.isin(remarks["place"], (Place.ENTRY, Place.ROW_LOWER, Place.ROW_UPPER))
    has_column = np.isin(remarks["place"], (Place.ENTRY, Place.COST, Place.COLUMN_LOWER, Place.COLUMN_UPPER))
    remarks["value"][has_row & (remarks["row"] >= rows) | has_column & (remarks["column"] >= columns)] = np.inf
    return Decimals(remarks.tobytes(), decimals.spellings)


def _moved_remarks(decimals: Decimals, kept: int, first: int, rows: np.ndarray) -> Decimals:
    """Move the remarks on the bounds and costs of helper columns to the rows and the constant."""
    remarks = np.frombuffer(decimals.remarks, REMARK).copy()
    places, columns = remarks["place"], remarks["column"]
    bound = (places >= Place.COLUMN_LOWER) & (columns >= first)
    constant = (places == Place.COST) & (columns >= kept) & (columns < first)
    remarks["row"][bound] = rows[columns[bound] - first]
    places[bound] += Place.ROW_LOWER - Place.COLUMN_LOWER
    places[constant] = Place.OFFSET
    columns[bound | constant] = 0
    return Decimals(remarks.tobytes(), decimals.spellings)
