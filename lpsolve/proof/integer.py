"""The one rule of what is feasible in a discrete model, on the model as the user gave it.

Whole numbers and zeros are exact. A bound may be missed by the tolerance. So may a row, and by the rounding of its
terms besides; but an integer column times a decimal has none.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from basis.sparse.storage import Floats
from lpsolve.model import INTEGER, SEMICONTINUOUS, Model, relaxation_of
from lpsolve.proof.certificates import Optimality, check_point
from lpsolve.proof.doubt import COMPUTED_DATA
from lpsolve.proof.slacks import row_slacks
from lpsolve.proof.standard_form import Mask, row_terms, variable_name

TIE = 1e-9  # relative: a miss this near the tolerance is the same decimal


class IntegerCheck(NamedTuple):
    """The check of a point: its measures on the relaxation, and what is wrong with it, or None if it is feasible."""

    point: Optimality
    fault: str | None


def check_integer_point(model: Model, x: Floats, tolerance: float) -> IntegerCheck:
    """Measure a point, and say what makes it infeasible, if anything does."""
    point = check_point(relaxation_of(model), x, np.zeros(model.shape[0]))
    fault = discrete_fault(model, x, tolerance)
    if fault is None and not point.violation + COMPUTED_DATA * point.largest_terms <= tolerance:
        misses = misses_of(model, x, tolerance)
        if not misses.max() <= 0:
            fault = f"x misses {variable_name(model, int(misses.argmax()))} by {misses.max():.2g}"
    return IntegerCheck(point, fault)


def misses_of(model: Model, x: Floats, tolerance: float) -> Floats:
    """Return by how much a point misses the bounds of each column and then each row; zero where that is allowed."""
    relaxed, is_whole = relaxation_of(model), model.integrality & INTEGER > 0
    with np.errstate(invalid="ignore"):
        outside = np.maximum(relaxed.col_lower - x, x - relaxed.col_upper)
        of_columns = _beyond(outside, tolerance, COMPUTED_DATA * abs(x) * ~is_whole)
        return np.concatenate([of_columns, row_misses(model, x, is_whole, *row_slacks(model, x), tolerance)])


def row_misses(model: Model, x: Floats, is_exact: Mask, slacks: Floats, is_decimal: Mask, tolerance: float) -> Floats:
    """Return by how much each row is missed, or zero where that is allowed, from what `row_slacks` has found."""
    return _beyond(-slacks.min(0), tolerance, rounding_of_rows(model, x, is_exact, is_decimal))


def rounding_of_rows(model: Model, x: Floats, is_exact: Mask, is_decimal: Mask) -> Floats:
    """Return what each row is allowed for rounding. In a row of decimals, the columns that are exact add nothing.

    A bound with a fraction always adds its last bit, since a longer number may round to a short decimal by chance.
    """
    terms, bounds = row_terms(model, x * ~is_exact), abs(np.array([model.row_lower, model.row_upper]))
    terms = terms if is_decimal.all() else np.where(is_decimal, terms, row_terms(model, x))
    last_bits: Floats = np.where(bounds != np.rint(bounds), np.finfo(float).eps * bounds, 0).max(0)
    return COMPUTED_DATA * terms + last_bits


def _beyond(misses: Floats, tolerance: float, rounding: Floats) -> Floats:
    """Zero the misses that the tolerance and rounding allow. A miss of NaN becomes infinite."""
    is_allowed = (misses <= tolerance * (1 + TIE) + rounding) & np.isfinite(rounding)
    return np.where(is_allowed, 0.0, np.where(np.isnan(misses), np.inf, abs(misses)))


def discrete_fault(model: Model, x: Floats, tolerance: float) -> str | None:
    """Describe the first integer column, semicontinuous column or set that a point breaks, or return None."""
    if (is_wrong := fractional_columns(model, x)).any():
        return f"{_value_of(model, x, int(is_wrong.argmax()))}, which is not a whole number"
    if (is_wrong := stray_semicontinuous_columns(model, x, tolerance)).any():
        return f"{_value_of(model, x, int(is_wrong.argmax()))}, which is neither zero nor within its bounds"
    for k, members in broken_sets(model, x):
        first, last = model.col_names[members[0]], model.col_names[members[-1]]
        return f"special ordered set {model.sos[k].name or k!r} has both {first!r} and {last!r} nonzero"
    return None


def fractional_columns(model: Model, x: Floats) -> Mask:
    """Mark the integer columns whose values are not exactly whole."""
    is_fractional: Mask = (x != np.rint(x)) & (model.integrality & INTEGER > 0)
    return is_fractional


def stray_semicontinuous_columns(model: Model, x: Floats, tolerance: float) -> Mask:
    """Mark the semicontinuous columns that are neither zero nor within the tolerance of their bounds."""
    is_stray: Mask = model.integrality >= SEMICONTINUOUS
    if is_stray.any():
        is_stray &= (x != 0) & ~((model.col_lower - tolerance <= x) & (x <= model.col_upper + tolerance))
    return is_stray


def broken_sets(model: Model, x: Floats) -> Iterator[tuple[int, list[int]]]:
    """Yield the number and the nonzero members of each special ordered set whose nonzeros lie too far apart."""
    for k, ordered_set in enumerate(model.sos):
        places = np.flatnonzero(x[list(ordered_set.columns)])
        if len(places) and places[-1] - places[0] >= ordered_set.type:
            yield k, [ordered_set.columns[place] for place in places.tolist()]


def with_near_integers_rounded(model: Model, x: Floats, tolerance: float) -> Floats:
    """Round the integer columns that are within the tolerance of a whole number, as in another solver's point."""
    with np.errstate(invalid="ignore"):
        return np.where((model.integrality & INTEGER > 0) & (abs(x - np.rint(x)) <= tolerance), np.rint(x), x)


def _value_of(model: Model, x: Floats, j: int) -> str:
    return f"column {model.col_names[j]!r} is {float(x[j])!r}"


def with_choices_fixed(model: Model, x: Floats) -> Model:
    """Return the linear program in which the integer columns, and the zeros that the model chooses, are those of x."""
    codes = model.integrality
    is_fixed = (codes & INTEGER > 0) | ((codes >= SEMICONTINUOUS) & (x == 0))
    for ordered_set in model.sos:
        members = list(ordered_set.columns)
        is_fixed[members] |= x[members] == 0
    lower, upper = np.where(is_fixed, x, model.col_lower), np.where(is_fixed, x, model.col_upper)
    return relaxation_of(model)._replaced(col_lower=lower, col_upper=upper, _decimals=None)
