"""Name the row or column that makes a start infeasible. In a partial start, NaN stands for any value within bounds."""

from __future__ import annotations

import numpy as np

from basis.sparse.columns import entry_columns
from basis.sparse.storage import Floats
from lpsolve.model import Model, matrix_of, relaxation_of
from lpsolve.proof.integer import discrete_fault, fractional_columns, with_near_integers_rounded
from lpsolve.proof.verdict import Answer
from lpsolve.result import Status

FOREIGN_TOLERANCE = 1e-5  # the widest that other solvers allow by default: a smaller miss is mended without a word
SHOWN_ROWS = 5  # so many rows of a conflict are named, and its message stays one line


def fault_of(model: Model, values: Floats, tolerance: float) -> str | None:
    """Describe a miss of a bound, a whole number, a row or a set, or return None if there is none."""
    relaxed, is_missing = relaxation_of(model), np.isnan(values)
    if found := _worst_miss(values, values, relaxed.col_lower, relaxed.col_upper, tolerance):
        return f"column {model.col_names[found[0]]!r} is {found[1]}"
    x = with_near_integers_rounded(model, np.where(is_missing | (abs(values) <= tolerance), 0, values), tolerance)
    if (is_fractional := fractional_columns(model, x)).any():
        j = int(is_fractional.argmax())
        return f"column {model.col_names[j]!r} is {values[j]:.12g}, which is not a whole number"
    lower, upper = np.where(is_missing, [relaxed.col_lower, relaxed.col_upper], values)
    if found := _worst_miss(*_activities(model, lower, upper), model.row_lower, model.row_upper, tolerance):
        return f"row {model.row_names[found[0]]!r} is {'at best ' * bool(is_missing.any())}{found[1]}"
    return discrete_fault(model, x, tolerance)  # a missing value meets sets and semicontinuity as zero


def rows_in_conflict(model: Model, answer: Answer) -> str | None:
    """Name the rows of a Farkas proof, those with the largest multipliers first. Return None without a proof."""
    if answer.status is not Status.INFEASIBLE or answer.certificate is None or not answer.certificate.any():
        return None
    count = np.count_nonzero(answer.certificate)
    rows = np.argsort(-abs(answer.certificate), kind="stable")[: min(count, SHOWN_ROWS)]
    names = ", ".join(f"row {model.row_names[i]!r}" for i in rows.tolist())
    others = f" and {count - SHOWN_ROWS} more" if count > SHOWN_ROWS else ""
    return f"with its integer values, no point meets {names}{others}"


def _activities(model: Model, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Compute the least and the most that each row can be within these bounds."""
    a = matrix_of(model)
    columns = entry_columns(a)
    with np.errstate(over="ignore", invalid="ignore"):
        terms = a.data * lower[columns], a.data * upper[columns]
    least, most = (np.bincount(a.indices, end(*terms), a.rows).astype(float) for end in (np.minimum, np.maximum))
    return least, most


def _worst_miss(least: Floats, most: Floats, lower: Floats, upper: Floats, tolerance: float) -> tuple[int, str] | None:
    """Find the range that lies farthest outside its bounds, relative to their size, and put that into words."""
    with np.errstate(invalid="ignore"):
        misses = np.nan_to_num(
            [(lower - most) / np.maximum(abs(lower), 1), (least - upper) / np.maximum(abs(upper), 1)]
        )
    if not (misses > tolerance).any():
        return None
    is_above, k = divmod(int(misses.argmax()), len(lower))
    if is_above:
        return k, f"{least[k]:.12g}, above its upper bound {upper[k]:.12g}"
    return k, f"{most[k]:.12g}, below its lower bound {lower[k]:.12g}"
