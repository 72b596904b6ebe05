"""Spell numbers without loss, and whole arrays at once, so that a writer runs no Python code per entry."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from basis.sparse.storage import Floats

if TYPE_CHECKING:
    from fractions import Fraction

Strings: TypeAlias = NDArray[np.object_]

LINES_AT_ONCE = 1 << 16  # keeps the text in memory small beside the model


def shortest(value: float) -> str:
    """Spell the shortest decimal that reads back as `value`. Infinity is 1e30, which every reader knows.

    >>> shortest(3.0), shortest(0.1), shortest(-float("inf"))
    ('3', '0.1', '-1e+30')
    """
    return repr(min(max(float(value), -1e30), 1e30) if abs(value) == np.inf else float(value)).removesuffix(".0")


def spelled_fraction(value: Fraction) -> str:
    """Spell a fraction of any length. `str` refuses an integer of more than 4300 digits."""
    return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}".removesuffix("/1")


def strings(items: Iterable[str]) -> Strings:
    return np.fromiter(items, object)


def spelled(values: Floats, spell: Callable[[float], str] = shortest) -> Strings:
    """Spell an array of numbers. Each distinct value is spelled once, and most models have few."""
    distinct, which = np.unique(values + 0.0, return_inverse=True)  # adding zero makes -0 into 0
    return strings(map(spell, distinct.tolist()))[which]


def joined(*fields: str | Strings) -> Iterator[str]:
    """Yield the text of a table whose line k has item k of every array, with the strings between them."""
    count = next(len(field) for field in fields if not isinstance(field, str))
    for start in range(0, count, LINES_AT_ONCE):
        table = np.empty((min(LINES_AT_ONCE, count - start), len(fields)), object)
        for k, field in enumerate(fields):
            table[:, k] = field if isinstance(field, str) else field[start : start + LINES_AT_ONCE]
        yield "".join(table.ravel().tolist())
