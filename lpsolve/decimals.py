"""The decimal numbers that a model's file stated, for exact arithmetic.

The shortest spelling of a double, ``Fraction(repr(value))``, is the file's decimal in all but two cases: a number
written with more than 15 digits (or too small for a normal double), and a sum, such as a right-hand side plus its range
or a column named twice in one row of an LP file. For those alone a reader leaves remarks in ``model._decimals``, and
`lpsolve.stated.stated_values` turns them into fractions.
"""

from __future__ import annotations

from enum import IntEnum
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

REMARK = np.dtype([("place", "i4"), ("role", "i4"), ("row", "i4"), ("column", "i4"), ("value", "f8")])
DOUBLE_DIGITS = 17  # enough to spell any double


class Place(IntEnum):
    """The part of a model that a number belongs to."""

    ENTRY = 0
    COST = 1
    OFFSET = 2
    ROW_LOWER = 3
    ROW_UPPER = 4
    COLUMN_LOWER = 5
    COLUMN_UPPER = 6


class Role(IntEnum):
    """A place's value is its last SPELLING, or else its first FIRST_TERM, plus all its LATER_TERMs."""

    SPELLING = 0
    FIRST_TERM = 1
    LATER_TERM = 2


class Decimals(NamedTuple):
    """A reader's remarks on the numbers of one file.

    `remarks` is an array of REMARK. `spellings` has a line for each: the number's text without its sign, or nothing if
    the double tells it.
    """

    remarks: bytes
    spellings: bytes


def without_column_bounds(
    decimals: Decimals | None, lower: NDArray[np.bool_], upper: NDArray[np.bool_]
) -> Decimals | None:
    """Forget the spelling of the marked bounds, which are no longer the file's."""
    if decimals is None:
        return None
    remarks = np.frombuffer(decimals.remarks, REMARK)
    is_kept = np.ones(len(remarks), bool)
    for place, is_marked in ((Place.COLUMN_LOWER, lower), (Place.COLUMN_UPPER, upper)):
        here = remarks["place"] == place
        is_kept[here] = ~is_marked[remarks["column"][here]]
    return Decimals(remarks[is_kept].tobytes(), b"".join(compress(decimals.spellings.splitlines(True), is_kept)))
