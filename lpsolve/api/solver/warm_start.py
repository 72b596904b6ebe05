"""What one solve hands to the next: a basis, with the scaling and the pricing weights that belong to it.

A dual steepest-edge weight is the squared length of a row of the basis's inverse. Adding or deleting a nonbasic
column, or a row whose logical variable is basic, leaves the other weights as they are, provided the scaling stays.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from basis.sparse.columns import entry_columns
from basis.sparse.storage import Floats, Ints
from basis.update.select import make_engine
from lpsolve.api.solver.editing import Indices, Mask
from lpsolve.model import Axis, Model, matrix_of
from lpsolve.options import Options
from lpsolve.proof.verdict import crossed_bounds
from lpsolve.result import Basis, BasisStatus
from lpsolve.simplex.simplex import Simplex

WIDEST_EXPONENT = 12  # a new entry with a larger exponent under the old scaling calls for a new scaling
WIDEST_FACTOR = 24  # so does a larger exponent of a new row's or column's factor, which also scales its bounds
AT_BOUND = 1e-7  # a value this near a bound, relatively, is on it: other solvers print about eight digits


class WarmStart(NamedTuple):
    """A basis, with the scaling exponents and pricing weights of its columns and then its rows, if they are known."""

    basis: Basis
    exponents: Ints | None = None
    weights: Floats | None = None

    @classmethod
    def of(cls, simplex: Simplex) -> WarmStart:
        return cls(Basis._unchecked(*simplex.statuses()), simplex.exponents(), simplex.weights())

    def extended(self, axis: Axis, part: Model) -> WarmStart:
        """Add the rows of `part` as basic, which keeps the duals, or its columns as nonbasic, which keeps the point."""
        columns, rows = self.basis.columns, self.basis.rows
        if axis == "row":
            end, added = len(columns) + len(rows), part.shape[0]
            basis = Basis._unchecked(columns, np.concatenate([rows, np.full(added, BasisStatus.BASIC, np.int8)]))
        else:
            end, added = len(columns), part.shape[1]
            basis = Basis._unchecked(np.concatenate([columns, _nearest_zero(part)]), rows)
        if self.exponents is None:
            return WarmStart(basis)
        own = _own_exponents(axis, part, self.exponents)
        if own is None:
            return WarmStart(basis)
        exponents = np.concatenate([self.exponents[:end], own, self.exponents[end:]])
        if self.weights is None:
            return WarmStart(basis, exponents)
        return WarmStart(basis, exponents, np.concatenate([self.weights[:end], np.ones(added), self.weights[end:]]))

    def restricted(self, model: Model, axis: Axis, kept: Mask) -> WarmStart:
        """Keep only some rows or columns. If a basic column or a binding row goes, pivots lose the weights."""
        whole = evicted(model, self.basis, axis, kept)
        columns, rows = whole.columns, whole.rows
        if axis == "row":
            basis, stays = Basis._unchecked(columns, rows[kept]), np.concatenate([np.ones(len(columns), bool), kept])
        else:
            basis, stays = Basis._unchecked(columns[kept], rows), np.concatenate([kept, np.ones(len(rows), bool)])
        if self.exponents is None or whole is not self.basis:
            return WarmStart(basis)
        return WarmStart(basis, self.exponents[stays], None if self.weights is None else self.weights[stays])

    def with_entries(self, rows: Indices, columns: Indices, values: Floats) -> WarmStart:
        """Keep the scaling if the new entries suit it. The weights become estimates, which the simplex corrects."""
        if self.exponents is None:
            return self
        exponents = np.frexp(values)[1] + self.exponents[columns] + self.exponents[len(self.basis.columns) + rows]
        return WarmStart(self.basis) if (np.abs(exponents[values != 0]) > WIDEST_EXPONENT).any() else self


def suits_scaling(rows: Model, exponents: Ints) -> bool:
    """Tell whether these new rows can be scaled well, with the columns scaled as they are."""
    return _own_exponents("row", rows, exponents) is not None


def _own_exponents(axis: Axis, part: Model, exponents: Ints) -> Ints | None:
    """Return the scaling exponents of new rows or columns, or None if they call for a new scaling of the whole."""
    matrix, added = matrix_of(part), part.shape[axis == "col"]
    entries = np.arange(len(matrix.data), dtype=np.int32)
    own, other = matrix.indices, (matrix.indptr.searchsorted(entries, "right") - 1).astype(np.int32)
    if axis == "col":
        own, other = other, own + len(exponents) - matrix.rows
    sizes = np.log2(np.abs(matrix.data)) + exponents[other]
    centres = np.rint(np.bincount(own, sizes, added) / np.maximum(np.bincount(own, minlength=added), 1))
    if (np.abs(sizes - centres[own]) > WIDEST_EXPONENT).any() or (np.abs(centres) > WIDEST_FACTOR).any():
        return None
    return (-centres).astype(np.int32)


def evicted(model: Model, basis: Basis, axis: Axis, kept: Mask) -> Basis:
    """Pivot to a nearby basis in which the rows that are not kept are basic, or such columns are nonbasic."""
    is_basic = (basis.rows if axis == "row" else basis.columns) == BasisStatus.BASIC
    if (is_basic == (axis == "row"))[~kept].all() or crossed_bounds(model):
        return basis
    simplex = Simplex(model, make_engine(model.shape[0]), Options.scaling, Options.pricing)
    simplex.set_basis(basis.columns, basis.rows)
    simplex.evict(axis, ~kept)
    return Basis._unchecked(*simplex.statuses())


def basis_by_name(basis: Basis, old: Model, new: Model) -> Basis:
    """Carry the statuses over to the rows and columns of the same names."""
    basis = evicted(old, basis, "row", _among(old.row_names, new.row_names))
    basis = evicted(old, basis, "col", _among(old.col_names, new.col_names))
    columns = _matched(basis.columns, old.col_names, new.col_names, _nearest_zero(new))
    rows = _matched(basis.rows, old.row_names, new.row_names, np.full(new.shape[0], BasisStatus.BASIC, np.int8))
    return Basis._unchecked(columns, rows)


def basis_near(model: Model, x: Floats) -> Basis:
    """Guess the basis of a point: what is off its bounds is basic. NaN stands for the bound nearest zero."""
    x = np.clip(np.nan_to_num(x, posinf=0, neginf=0), model.col_lower, model.col_upper)
    x[np.isinf(x)] = 0
    matrix = matrix_of(model)
    activity = np.bincount(matrix.indices, matrix.data * x[entry_columns(matrix)], matrix.rows).astype(float)
    columns = _statuses_at(x, model.col_lower, model.col_upper)
    return Basis._unchecked(columns, _statuses_at(activity, model.row_lower, model.row_upper))


def _statuses_at(values: Floats, lower: Floats, upper: Floats) -> NDArray[np.int8]:
    near = AT_BOUND * (1 + np.abs(values))
    statuses = np.full(len(values), BasisStatus.BASIC, np.int8)
    statuses[values >= upper - near] = BasisStatus.AT_UPPER
    statuses[values <= lower + near] = BasisStatus.AT_LOWER
    return statuses


def _nearest_zero(model: Model) -> NDArray[np.int8]:
    """Return the statuses that put each column at the bound nearest zero."""
    is_upper = np.abs(model.col_upper) < np.abs(model.col_lower)
    return np.where(is_upper, BasisStatus.AT_UPPER, BasisStatus.AT_LOWER).astype(np.int8)


def _among(names: Sequence[str], others: Sequence[str]) -> Mask:
    return np.array(list(map(set(others).__contains__, names)), bool)


def _matched(
    statuses: NDArray[np.int8], old: Sequence[str], new: Sequence[str], defaults: NDArray[np.int8]
) -> NDArray[np.int8]:
    known = dict(zip(old, statuses.tolist(), strict=True))
    return np.array(list(map(known.get, new, defaults.tolist())), np.int8)
