"""Long integers, in NumPy arrays of objects: FLINT's if python-flint is installed, and else Python's slower ones."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from basis.sparse.storage import Floats, Ints

try:
    import flint
except ImportError:
    flint = None  # type: ignore[assignment, unused-ignore]

Integer: TypeAlias = Any
Integers: TypeAlias = NDArray[np.object_]
Tick: TypeAlias = Callable[[], None]  # called between short steps of long work; it raises to end the work

MANTISSA_BITS = 62  # `approximate` keeps this many leading bits, which is more than a double holds
LARGEST_EXPONENT = 400  # `approximate` shifts by no more, which leaves room for a square


def integer(value: int) -> Integer:
    return flint.fmpz(value) if flint else value


def integers(values: Iterable[Integer]) -> Integers:
    return np.fromiter(values, object)


def from_digits(digits: list[int], base: int) -> Integer:
    """Return the number that has these digits, the least significant first."""
    if flint:
        return flint.fmpz_poly(digits)(base)
    while len(digits) > 1:
        digits = [low + high * base for low, high in zip(digits[::2], [*digits[1::2], 0], strict=False)]
        base *= base if len(digits) > 1 else 1
    return digits[0]


class Fractions(NamedTuple):
    """A rational vector. The denominator is positive."""

    numerators: Integers
    denominator: Integer

    def rounded(self, tick: Tick) -> Floats:
        """Return the nearest double to each fraction."""
        result, denominator = np.zeros(len(self.numerators)), int(self.denominator)
        for k in np.flatnonzero(self.numerators).tolist():
            tick()
            result[k] = quotient(int(self.numerators[k]), denominator)
        return result


def quotient(numerator: int, denominator: int) -> float:
    """Divide two integers of any length. A quotient that no double holds becomes infinite."""
    try:
        return numerator / denominator
    except OverflowError:
        return math.inf if numerator > 0 else -math.inf


def bit_lengths(values: Integers) -> NDArray[np.int64]:
    return np.fromiter((value.bit_length() for value in values), np.int64)


def approximate(values: Integers, exponents: Ints | NDArray[np.int64]) -> Floats:
    """Return ``values * 2**exponents`` as doubles. What is out of range becomes merely huge, or zero."""
    dropped = np.maximum(bit_lengths(values) - MANTISSA_BITS, 0)
    leading = np.fromiter((int(value >> bits) for value, bits in zip(values, dropped.tolist(), strict=True)), float)
    shifts = np.clip(dropped + exponents, -LARGEST_EXPONENT, LARGEST_EXPONENT).astype(np.int32)
    return np.asarray(np.ldexp(leading, shifts))
