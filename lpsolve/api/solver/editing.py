"""Changed copies of a model. Each shares the arrays that stay the same, so earlier results keep their models."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from basis.sparse.columns import entry_columns
from basis.sparse.row_edits import stacked
from basis.sparse.storage import MAX_INDEX, Csc, Floats
from lpsolve.api.solver.names import NameIndex
from lpsolve.model import Axis, Model, compressed, is_discrete, kept_labels, matrix_of
from lpsolve.submodel import AXIS_VECTORS, name_fields, submodel

Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


def with_values(model: Model, where: Indices, **values: NDArray[Any]) -> Model:
    """Assign to some entries of the vectors named."""
    vectors = {name: getattr(model, name).copy() for name in values}
    for name, vector in vectors.items():
        vector[where] = values[name]
    return model._replaced(_decimals=None, **vectors)


def with_entries(model: Model, rows: Indices, columns: Indices, values: Floats) -> Model:
    """Assign to entries of the matrix. A zero removes its entry, and of repeated places the last one counts."""
    old = matrix_of(model)
    rows, columns = np.concatenate([old.indices, rows]), np.concatenate([entry_columns(old), columns])
    places, last = np.unique((columns.astype(np.int64) * old.rows + rows)[::-1], return_index=True)
    last = len(rows) - 1 - last
    matrix = compressed(model.shape, rows[last], places // max(old.rows, 1), np.concatenate([old.data, values])[last])
    return model._replaced(matrix=matrix, _decimals=None)


def extended(model: Model, axis: Axis, part: Model, given: Sequence[str] | None, names: NameIndex) -> Model:
    """Append the rows, or the columns, of `part`."""
    old, new = matrix_of(model), matrix_of(part)
    if sum(model.shape) + sum(part.shape) + model.nonzeros + part.nonzeros > MAX_INDEX:
        raise OverflowError("the model would be too large for 32-bit indices")
    if axis == "row":
        matrix = stacked(old, new)
    else:
        indptr = np.concatenate([old.indptr, new.indptr[1:] + old.indptr[-1]])
        indices, data = np.concatenate([old.indices, new.indices]), np.concatenate([old.data, new.data])
        matrix = Csc(old.rows, old.columns + new.columns, indptr, indices, data)
    fields: dict[str, Any] = {
        name: np.concatenate([getattr(model, name), getattr(part, name)]) for name in AXIS_VECTORS[axis]
    }
    if axis == "col" and (is_discrete(model) or is_discrete(part)):
        fields["integrality"] = np.concatenate([model.integrality, part.integrality])
    labels = kept_labels(model, axis), kept_labels(part, axis)
    if given is not None or _has_names(model, axis) or any(labels):
        added = new.rows if axis == "row" else new.columns
        fields.update(name_fields(axis, names.extended(getattr(model, f"{axis}_names"), given, added)))
    if any(labels):  # what came without a label goes by its name
        all_names, size = fields[f"{axis}_names"], model.shape[axis == "col"]
        fields[f"_{axis}_labels"] = (labels[0] or all_names[:size]) + (labels[1] or all_names[size:])
    return model._replaced(matrix=matrix, _decimals=None, **fields)


def restricted(model: Model, axis: Axis, kept: Mask, names: NameIndex) -> Model:
    """Keep only some rows, or some columns, each with its name."""
    return submodel(model, axis, kept, names.restricted(getattr(model, f"{axis}_names"), kept))


def have_same_names(a: Model, b: Model) -> bool:
    """Tell whether two models have the same names, without the cost of spelling out default ones."""
    axes: list[Axis] = ["row", "col"]
    named = [axis for axis in axes if _has_names(a, axis) or _has_names(b, axis)]
    return a.shape == b.shape and all(getattr(a, f"{axis}_names") == getattr(b, f"{axis}_names") for axis in named)


def _has_names(model: Model, axis: Axis) -> bool:
    """Tell whether an axis has its names stored. If not, it has the default ones, which suit any size."""
    return f"{axis}_names" in model.__dict__ or getattr(model, f"_packed_{axis}_names") is not None
