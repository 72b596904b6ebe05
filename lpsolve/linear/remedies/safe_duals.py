"""Move huge duals so that rounding cannot hide the sign of a reduced cost (after Jansson 2004).

A chain of rows can force columns onto their bounds, with duals that grow by a factor at each link. Every optimal basis
then has them, and the reduced costs that should be zero are noise of any size. But a column that is on a bound may have
any reduced cost of the right sign. A small linear program finds the least relative change of the duals that lifts each
such reduced cost clear of its rounding error. Its entries are shares of a sum's terms, so it is well scaled.
"""

from __future__ import annotations

import numpy as np

from basis.sparse.columns import entry_columns
from basis.sparse.matrix import transposed
from basis.sparse.storage import Csc, Floats
from lpsolve.linear.remedies.corrections import Corrector
from lpsolve.model import Model, matrix_of
from lpsolve.proof.standard_form import Mask, sums_at
from lpsolve.proof.verdict import Verdict, check
from lpsolve.result import Status

ROUNDING = 2.0**-52  # of a reduced cost's terms: what rounding the duals to doubles, twice, may add to it
MARGIN = 1e-13  # of those terms: well above what the proof, or a plain sum in doubles, takes for rounding
MOST_CHANGE = 1e6  # of a dual, in such margins
ON_BOUND = 1e-12  # a value that is relatively so near to a bound is put on it


def with_safe_duals(model: Model, corrector: Corrector, claim: Verdict) -> Verdict | None:
    """Return the same optimum with duals that settle it, or None if no small change of the duals does."""
    a, options, answer = matrix_of(model), corrector.run.options, claim.answer
    owners, sign = entry_columns(a), 1 if model.sense == "min" else -1
    products = a.data * answer.duals[a.indices]
    terms = abs(model.c) + sums_at(owners, abs(products), a.columns)

    near = ON_BOUND * (1 + abs(answer.x))
    at_lower, at_upper = answer.x - model.col_lower <= near, model.col_upper - answer.x <= near
    is_inside, right_sign = ~(at_lower | at_upper), sign * (1.0 * at_lower - at_upper)  # which is 0 for a fixed column
    clearance = right_sign * claim.point.reduced_costs
    is_huge = np.maximum(-clearance, 0) + ROUNDING * terms > options.optimality_tolerance * np.maximum(abs(model.c), 1)
    is_hidden = is_huge & (right_sign != 0) & (clearance < MARGIN * terms)
    if not is_hidden.any() or (is_huge & is_inside).any():
        return None

    # A row with a column that is off its bounds keeps its dual, since that column's reduced cost must stay zero.
    may_move = (answer.duals != 0) & (sums_at(a.indices, is_inside[owners].astype(float), a.rows) == 0)
    terms[terms == 0] = 1
    room = clearance / (MARGIN * terms)
    is_guarded = (right_sign != 0) & (room < MOST_CHANGE)
    shares = a._replace(data=-(right_sign / terms)[owners] * products)
    changes = _least_changes(
        corrector, shares, may_move, is_guarded, np.where(is_hidden, 1, np.minimum(room, 0)) - room
    )
    if changes is None:
        return None
    x = np.where(is_hidden, np.where(at_lower, model.col_lower, model.col_upper), answer.x)
    verdict = check(model, answer._replace(x=x, duals=answer.duals + MARGIN * changes * answer.duals), options)
    return verdict if verdict.is_settled else None


def _least_changes(corrector: Corrector, shares: Csc, rows: Mask, columns: Mask, gains: Floats) -> Floats | None:
    """Minimise the 1-norm of t, which is zero outside `rows`, such that ``t @ shares >= gains`` in `columns`."""
    by_row = transposed(shares)
    owners, moved = entry_columns(by_row), np.flatnonzero(rows)
    kept = rows[owners] & columns[by_row.indices]
    counts = np.bincount(owners[kept], minlength=len(rows))[moved]
    places, entries = (np.cumsum(columns, dtype=np.int32) - 1)[by_row.indices[kept]], by_row.data[kept]
    ends = np.cumsum(np.r_[0, counts, counts], dtype=np.int32)
    rises_and_falls = Csc(int(columns.sum()), 2 * len(moved), ends, np.tile(places, 2), np.r_[entries, -entries])
    least = corrector.approach(Model(1, rises_and_falls, gains[columns], np.inf, 0, MOST_CHANGE), None, "none")
    if least.status is not Status.OPTIMAL:
        return None
    changes = np.zeros(len(rows))
    changes[moved] = least.x[: len(moved)] - least.x[len(moved) :]
    return changes
