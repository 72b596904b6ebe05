"""Which rows or columns a user means by an index, a name, a sequence of either, a slice or a boolean mask."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lpsolve.api.choices import checked_indices, items_of, with_names_looked_up
from lpsolve.api.solver.editing import Indices
from lpsolve.api.solver.names import NameIndex
from lpsolve.labels import Key, Order, any_labelled, as_pandas, is_labelled, keys_of, require_one_order
from lpsolve.model import NOUNS, Axis, Model, aligned_with, keys_at, order_of

Selection: TypeAlias = int | str | slice | Iterable[int | str] | NDArray[Any]


def selected(model: Model, axis: Axis, selection: Selection, names: NameIndex) -> Indices:
    """Return the numbers of the selected rows or columns, in the order of the selection."""
    size, noun = model.shape[axis == "col"], NOUNS[axis]
    if isinstance(selection, slice):
        return np.arange(*selection.indices(size))
    if isinstance(selection, np.ndarray) and selection.dtype.kind in "iub":
        chosen = np.atleast_1d(selection)
    else:
        items = _items(selection, noun)
        chosen = with_names_looked_up(items, lambda name: names.number(getattr(model, f"{axis}_names"), name), noun)
    if chosen.ndim != 1 or (chosen.size and chosen.dtype.kind not in "iub"):
        raise TypeError(f"{noun}s are selected by integers, names, a slice or a boolean mask")
    if chosen.dtype.kind == "b":
        if len(chosen) != size:
            raise IndexError(f"the mask has {len(chosen)} entries, but there are {size} {noun}s")
        return np.flatnonzero(aligned_with(model, axis, selection, "the mask") if is_labelled(selection) else chosen)
    return checked_indices(chosen, size, noun)


def aligned_with_selection(model: Model, axis: Axis, selection: Selection, where: Indices, **vectors: Any) -> list[Any]:
    """Put labelled vectors, with a value for each selected row or column, into the order of the selection."""
    if not any_labelled(*vectors.values()):
        return list(vectors.values())
    order = order_of(model, axis, where.tolist(), _own_keys(model, axis, selection, where))
    return [order.aligned(values, name) for name, values in vectors.items()]


def aligned_with_entries(model: Model, rows: Selection, columns: Selection, i: Indices, j: Indices, values: Any) -> Any:
    """Put a value for each entry (i[k], j[k]) into that order. A label may name its row, its column or the pair."""
    if not any_labelled(rows, columns, values):
        return values
    require_one_order(("rows", rows, 0), ("columns", columns, 0))
    if len(i) == 1 != len(j):
        return aligned_with_selection(model, "col", columns, j, values=values)[0]
    if len(j) == 1 != len(i):
        return aligned_with_selection(model, "row", rows, i, values=values)[0]
    if not is_labelled(values):
        return values
    by_row, by_column = keys_at(model, "row", i.tolist()), keys_at(model, "col", j.tolist())
    own = [*_own_keys(model, "row", rows, i), *_own_keys(model, "col", columns, j)]
    if (index := as_pandas(values).index).nlevels == 2 and not own:
        values = as_pandas(values).set_axis([_pair(row, column) for row, column in index])
    pairs = [Key("the entries", tuple(map(_pair, a.labels, b.labels))) for a in by_row for b in by_column]
    return Order(len(i), [*own, *pairs, *by_row, *by_column]).aligned(values, "values")


def _pair(row: object, column: object) -> str:
    return str((str(row), str(column)))


def _own_keys(model: Model, axis: Axis, selection: Any, where: Indices) -> list[Key]:
    """Return the labels that a selection lends to what it selects, if it is a Series."""
    if is_labelled(selection) and any(isinstance(item, bool | np.bool_) for item in np.asarray(selection)[:1]):
        selection = as_pandas(aligned_with(model, axis, selection, "the mask")).take(where)
    return keys_of("the selection", selection, None)


def _items(selection: Any, noun: str) -> list[Any]:
    """List the indices, names or truth values of a selection, in their order."""
    if isinstance(selection, set | frozenset):
        raise TypeError(f"a set has no order: select {noun}s by a list, such as sorted(the_set)")
    if isinstance(selection, np.ndarray) or getattr(selection, "ndim", None) == 1:
        selection = np.asarray(selection).tolist()
    items = items_of(selection)
    if len({isinstance(item, bool | np.bool_) for item in items}) > 1:
        raise TypeError(f"a mask of {noun}s cannot be mixed with indices or names")
    return items
