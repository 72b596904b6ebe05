"""The dual of a linear program as a model of its own, with the maps that carry answers and bases between the two.

Write the primal as min c'x over L <= Ax <= U and l <= x <= u, and anchor each column at a bound x0: the lower if it
is finite, else the upper, else zero. The dual (Dantzig 1963) is

    max (b - A x0)'y - (u - l)'w + c'x0    over    A'y - w <= c,

where a row becomes >= for a column anchored at its upper bound, = for a free column, and free for a fixed one.
There is one y for each row, positive for its bound b = L and negative for b = U. A ranged row has both, the negative
one placed after all the first; the w >= 0, one for each column with two different finite bounds, come last.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from basis.sparse.matrix import transposed
from basis.sparse.storage import MAX_INDEX, Csc, Floats
from lpsolve.model import Model, matrix_of
from lpsolve.proof.verdict import Answer
from lpsolve.result import Basis, BasisStatus, Status

AT_LOWER, BASIC, AT_UPPER, FREE = (np.int8(status) for status in BasisStatus)


class Dual:
    """`model` is the dual of `primal`, whose bounds must not cross. It has the other sense and the same optimum.

    Examples
    --------
    >>> Dual(Model([3, 2], [[1, 1], [1, 3], [1, 0]], -np.inf, [4, 6, 3], sense="max")).model
    <Model: min, 2 rows, 3 columns, 5 nonzeros>
    """

    def __init__(self, primal: Model) -> None:
        self.primal = primal
        self._sign = 1.0 if primal.sense == "min" else -1.0
        self._ranged = _two_sided(primal.row_lower, primal.row_upper)
        self._boxed = _two_sided(primal.col_lower, primal.col_upper)
        self._anchor = _anchor(primal.col_lower, primal.col_upper)
        cost = self._sign * primal.c
        lowest, highest = _multiplier_bounds(primal.col_lower, primal.col_upper)  # of c - A'y + w
        y_lower, y_upper = _multiplier_bounds(primal.row_lower, primal.row_upper)
        ranged, boxed = len(self._ranged), len(self._boxed)
        self.model = Model._unchecked(
            matrix=self._dual_matrix(),
            c=self._sign * self._dual_costs(),
            row_lower=cost - highest,
            row_upper=cost - lowest,
            col_lower=np.concatenate([y_lower, np.full(ranged, -np.inf), np.zeros(boxed)]),
            col_upper=np.concatenate([y_upper, np.zeros(ranged), np.full(boxed, np.inf)]),
            sense="max" if primal.sense == "min" else "min",
            offset=float((primal.c * self._anchor).sum()) + primal.offset,
            name=primal.name,
            objective_name=primal.objective_name,
        )

    def answer(self, found: Answer) -> Answer:
        """Return the primal's answer, from the dual's. An infeasible dual decides nothing, and counts as a failure."""
        status, farkas = found.status, None
        if status is Status.UNBOUNDED and found.certificate is not None:
            status, farkas = Status.INFEASIBLE, self._multipliers(found.certificate)
        elif status in (Status.INFEASIBLE, Status.UNBOUNDED):
            status = Status.NUMERICAL_FAILURE
        x, duals = self._anchor + self._sign * found.duals, self._sign * self._multipliers(found.x)
        return Answer(status, x, duals, self.primal_basis(found.basis), farkas)

    def ray(self, farkas: Floats) -> Floats:
        """Return an improving direction of the primal, which may yet be infeasible, from the dual's Farkas vector."""
        return -farkas

    def primal_basis(self, basis: Basis) -> Basis:
        """Return the complementary basis: what is basic in the dual is at its bound in the primal."""
        primal, rows = self.primal, self.primal.shape[0]
        y, second_y, w = np.split(basis.columns == BASIC, [rows, rows + len(self._ranged)])
        column_status = np.where(basis.rows == BASIC, _resting(primal.col_lower, primal.col_upper), BASIC)
        column_status[self._boxed[w]] = AT_UPPER
        row_status = np.where(y, _resting(primal.row_lower, primal.row_upper), BASIC)
        row_status[self._ranged[second_y]] = AT_UPPER
        return Basis(column_status, row_status)

    def dual_basis(self, basis: Basis) -> Basis:
        """Return the basis of the dual that is complementary to one of the primal."""
        second_y, w = basis.rows[self._ranged] == AT_UPPER, basis.columns[self._boxed] == AT_UPPER
        y, logical = basis.rows != BASIC, basis.columns != BASIC
        y[self._ranged[second_y]] = logical[self._boxed[w]] = False
        model = self.model
        return Basis(
            np.where(np.concatenate([y, second_y, w]), BASIC, _resting(model.col_lower, model.col_upper)),
            np.where(logical, BASIC, _resting(model.row_lower, model.row_upper)),
        )

    def _multipliers(self, x: Floats) -> Floats:
        """Return a multiplier for each row of the primal, from a point or a ray of the dual."""
        rows = self.primal.shape[0]
        y = x[:rows].copy()
        y[self._ranged] += x[rows : rows + len(self._ranged)]
        return y

    def _dual_matrix(self) -> Csc:
        first, boxed = transposed(matrix_of(self.primal)), self._boxed.astype(np.int32)
        lengths = np.diff(first.indptr)
        is_ranged = np.zeros(len(lengths), bool)
        is_ranged[self._ranged] = True
        again = np.repeat(is_ranged, lengths)
        ends = np.cumsum(np.concatenate([[0], lengths, lengths[self._ranged], np.ones(len(boxed), np.int32)]))
        if ends[-1] + len(ends) + first.rows > MAX_INDEX:
            raise OverflowError("the dual is too large for 32-bit indices")
        indices = np.concatenate([first.indices, first.indices[again], boxed])
        data = np.concatenate([first.data, first.data[again], np.full(len(boxed), -1.0)])
        return Csc(first.rows, len(ends) - 1, ends.astype(np.int32), indices, data)

    def _dual_costs(self) -> Floats:
        primal, matrix = self.primal, matrix_of(self.primal)
        terms = matrix.data * np.repeat(self._anchor, np.diff(matrix.indptr))
        activity = np.bincount(matrix.indices, terms, matrix.rows)
        first = _anchor(primal.row_lower, primal.row_upper) - activity
        widths = primal.col_upper[self._boxed] - primal.col_lower[self._boxed]
        return np.concatenate([first, (primal.row_upper - activity)[self._ranged], -widths])


def _two_sided(lower: Floats, upper: Floats) -> NDArray[np.intp]:
    return np.flatnonzero(np.isfinite(lower) & np.isfinite(upper) & (lower != upper))


def _anchor(lower: Floats, upper: Floats) -> Floats:
    return np.where(np.isfinite(lower), lower, np.where(np.isfinite(upper), upper, 0.0))


def _resting(lower: Floats, upper: Floats) -> NDArray[np.int8]:
    """Return the status of a nonbasic variable at its anchor."""
    return np.where(np.isfinite(lower), AT_LOWER, np.where(np.isfinite(upper), AT_UPPER, FREE))


def _multiplier_bounds(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Return bounds for the signs that the multiplier of the anchor's bound may take."""
    has_lower = np.isfinite(lower)
    may_fall = (lower == upper) | (~has_lower & np.isfinite(upper))
    return np.where(may_fall, -np.inf, 0.0), np.where(has_lower, np.inf, 0.0)
