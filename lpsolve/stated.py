"""Read the exact numbers that a model's file stated, from the remarks that `lpsolve.decimals` describes."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from lpsolve.decimals import DOUBLE_DIGITS, REMARK, Place, Role
from lpsolve.model import Model

if TYPE_CHECKING:
    from fractions import Fraction

LONGEST_SPELLING = 4000  # digits, and size of exponent: Python refuses longer integers, whose cost is quadratic


def stated_values(model: Model) -> dict[tuple[Place, int, int], Fraction]:
    r"""Map each (place, row, column) to the file's exact value, where the double's shortest spelling may differ.

    An index that a place does not have is 0. Infinite bounds are left out. An entry may be listed that the matrix
    lacks, if it rounded to zero. A model that came from no file has no such values.

    >>> import io, lpsolve
    >>> text = "ROWS\n G R\nCOLUMNS\n X R 1\nRHS\n R 0.1\nRANGES\n R 0.2\nENDATA"
    >>> model = lpsolve.read(io.StringIO(text))
    >>> float(model.row_upper[0]), stated_values(model)[Place.ROW_UPPER, 0, 0]
    (0.30000000000000004, Fraction(3, 10))
    """
    values: dict[tuple[Place, int, int], Fraction] = {}
    later = []
    for key, role, value in _finite_remarks(model):
        if role == Role.LATER_TERM:
            later.append((key, value))
        elif role == Role.SPELLING or key not in values:
            values[key] = value
    for key, value in later:
        values[key] += value
    return values


def with_exact_ranges(model: Model) -> Model:
    """Add in exact arithmetic each MPS range that is spelled with more digits than any double needs.

    Some pairs of bounds are no sum of two doubles apart, and this is how the MPS writer states them.
    """
    if model._decimals is None:
        return model
    remarks = np.frombuffer(model._decimals.remarks, REMARK)
    ranges = np.flatnonzero(remarks["role"] == Role.LATER_TERM).tolist()
    spellings = model._decimals.spellings.splitlines() if ranges else []
    long = [
        k for k in ranges if len(re.split(rb"[eEdD]", spellings[k])[0].replace(b".", b"").lstrip(b"0")) > DOUBLE_DIGITS
    ]
    if not long:
        return model
    values = stated_values(model)
    bounds = {Place.ROW_LOWER: model.row_lower.copy(), Place.ROW_UPPER: model.row_upper.copy()}
    for place, _, row, _, _ in remarks[long].tolist():
        bounds[place][row] = values.get((place, row, 0), bounds[place][row])
    return model._replaced(row_lower=bounds[Place.ROW_LOWER], row_upper=bounds[Place.ROW_UPPER])


def _finite_remarks(model: Model) -> Iterator[tuple[tuple[Place, int, int], int, Fraction]]:
    if model._decimals is None:
        return
    bounds = {
        Place.ROW_LOWER: model.row_lower,
        Place.ROW_UPPER: model.row_upper,
        Place.COLUMN_LOWER: model.col_lower,
        Place.COLUMN_UPPER: model.col_upper,
    }
    remarks = np.frombuffer(model._decimals.remarks, REMARK).tolist()
    spellings = model._decimals.spellings.decode().splitlines()
    for (place, role, row, column, value), spelling in zip(remarks, spellings, strict=True):
        if math.isfinite(value) and (place not in bounds or math.isfinite(bounds[place][row + column])):
            yield (Place(place), row, column), role, _fraction(value, spelling)


def _fraction(value: float, spelling: str) -> Fraction:
    from fractions import Fraction

    spelling = spelling.lower().replace("d", "e")
    if not 0 < len(spelling) <= LONGEST_SPELLING or abs(int(spelling.partition("e")[2] or 0)) > LONGEST_SPELLING:
        return Fraction(repr(value))
    return Fraction(spelling) * int(math.copysign(1, value))
