"""Take some of the rows or columns of a matrix, or of a model."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from basis.sparse.row_edits import kept_rows
from basis.sparse.storage import Csc, Ints
from lpsolve.model import Axis, Model, SpecialOrderedSet, is_discrete, kept_labels, matrix_of

AXIS_VECTORS = {"row": ("row_lower", "row_upper"), "col": ("c", "col_lower", "col_upper")}


def gather_columns(indptr: Ints, columns: NDArray[np.integer[Any]]) -> tuple[Ints, NDArray[np.intp]]:
    """Return the `indptr` of a matrix made of these columns, and the place that each of its entries comes from."""
    starts = indptr[columns]
    lengths, gathered = indptr[columns + 1] - starts, np.zeros(len(columns) + 1, np.int32)
    np.cumsum(lengths, out=gathered[1:])
    return gathered, np.arange(gathered[-1]) + np.repeat(starts - gathered[:-1], lengths)


def take_columns(matrix: Csc, columns: NDArray[np.integer[Any]]) -> Csc:
    """Return the matrix made of these columns, in this order."""
    indptr, entries = gather_columns(matrix.indptr, columns)
    return Csc(matrix.rows, len(columns), indptr, matrix.indices[entries], matrix.data[entries])


def submodel(model: Model, axis: Axis, kept: NDArray[np.bool_], names: tuple[str, ...] | None = None) -> Model:
    """Keep the marked rows or columns, with their names, labels and places in sets, but without the file's decimals.

    A caller that already has the names of those that stay may pass them.
    """
    matrix = (kept_rows if axis == "row" else _kept_columns)(matrix_of(model), kept)
    fields: dict[str, Any] = {name: getattr(model, name)[kept] for name in AXIS_VECTORS[axis]}
    if axis == "col" and is_discrete(model):
        fields |= {"integrality": model.integrality[kept], "sos": _restricted_sets(model.sos, kept)}
    if labels := kept_labels(model, axis):
        fields[f"_{axis}_labels"] = tuple(compress(labels, kept.tobytes()))
    if names is None:
        names = tuple(compress(getattr(model, f"{axis}_names"), kept.tobytes()))
    return model._replaced(matrix=matrix, _decimals=None, **fields, **name_fields(axis, names))


def name_fields(axis: Axis, names: tuple[str, ...]) -> dict[str, Any]:
    """Return the attributes that give the rows or the columns of a model these names."""
    return {f"{axis}_names": names, f"_packed_{axis}_names": None}


def _kept_columns(matrix: Csc, kept: NDArray[np.bool_]) -> Csc:
    """Return the matrix of the marked columns. Where most stay, a mask is quicker than `take_columns`."""
    lengths = np.diff(matrix.indptr)
    stays, indptr = kept.repeat(lengths), np.r_[0, np.cumsum(lengths[kept])].astype(np.int32)
    return Csc(matrix.rows, len(indptr) - 1, indptr, matrix.indices[stays], matrix.data[stays])


def _restricted_sets(sets: Sequence[SpecialOrderedSet], kept: NDArray[np.bool_]) -> tuple[SpecialOrderedSet, ...]:
    """Return the sets with only the members that stay, under their new numbers."""
    numbers, result = np.cumsum(kept) - 1, []
    for each in sets:
        columns = np.array(each.columns, np.intp)
        stays = kept[columns]
        result.append(SpecialOrderedSet(each.type, numbers[columns[stays]], np.array(each.weights)[stays], each.name))
    return tuple(result)
