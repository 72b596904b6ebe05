"""Solve an integer system in rational numbers: factor it modulo a prime, lift, and reconstruct the fractions.

The lifting (Dixon 1982) goes on only until rational reconstruction (Wang, Guy and Davenport 1982) gives fractions that
solve the system, which is checked by multiplying them out.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from basis.sparse.storage import Ints
from lpsolve.proof.rational.integers import Fractions, Integer, Integers, Tick, from_digits, integer, integers
from lpsolve.proof.rational.lifting import Lifting
from lpsolve.proof.rational.matrix import IntegerMatrix
from lpsolve.proof.rational.modular import ModularLU

FIRST_PRIME = 2_106_540_421  # below 2**31, and not a number that a model is likely to hold, as 2**31 - 1 is
FIRST_DIGITS = 4  # so many are lifted before the first reconstruction, and are enough for small fractions
GROWTH = 1.3  # the digits grow by this factor between reconstructions: more wastes lifting, and less wastes attempts
SPARE_BITS = 16  # a numerator and a denominator must each leave these unused, so that a chance fit is rare


def primes() -> Iterator[int]:
    """Yield the primes from FIRST_PRIME downwards."""
    for number in range(FIRST_PRIME, 2, -2):
        if (number % np.arange(3, math.isqrt(number) + 1, 2)).all():
            yield number


class IntegerLU:
    """A matrix's factors modulo a prime. Columns are taken as they come, and rows preferred in the order `rows`."""

    def __init__(self, matrix: IntegerMatrix, rows: Ints, prime: int, tick: Tick) -> None:
        self.matrix, self.tick = matrix, tick
        residues = (matrix.data % prime).astype(np.int32)
        self.lu = ModularLU(prime, matrix.indptr, matrix.indices, residues, np.argsort(rows).astype(np.int32), tick)
        columns = np.repeat(np.arange(matrix.columns), np.diff(matrix.indptr))
        self._terms = self._in_digits(matrix.indices, columns, matrix.data)

    @property
    def is_regular(self) -> bool:
        """Whether the matrix is nonsingular. True is certain; False is wrong for one prime in billions."""
        return self.lu.rank == self.matrix.rows == self.matrix.columns

    def solve(self, b: Integers, transpose: bool = False) -> Fractions:
        """Return the exact solution of the system, or of its transpose, for the right-hand side b."""
        assert self.is_regular
        rows = np.arange(len(b))
        terms = np.ascontiguousarray(self._terms[:, [1, 0, 2, 3]]) if transpose else self._terms
        lifting = Lifting(self.lu, terms, self._in_digits(rows, rows, b), transpose)
        multiply = self.matrix.transposed_times if transpose else self.matrix.times
        weights = np.random.default_rng(0).integers(1, 256, len(b))
        digits: list[Ints] = []
        mixed: list[int] = []  # a random sum of the unknowns, which has nearly their common denominator
        while True:
            for _ in range(max(FIRST_DIGITS, int(len(digits) * (GROWTH - 1)))):
                self.tick()
                digits.append(lifting.next_digits())
                mixed.append(int(digits[-1] @ weights))
            x = self._reconstruct(digits, mixed)
            if x is not None and np.array_equal(multiply(x.numerators, self.tick), b * x.denominator):
                return x

    def _in_digits(self, rows: np.ndarray, columns: np.ndarray, values: Integers) -> Ints:
        """List the (row, column, level, digit) of each digit of each value. A digit has its value's sign."""
        signs, left = np.where(values < 0, -1, 1), abs(values)
        parts = [np.empty((0, 4), np.int32)]
        while (kept := left != 0).any():
            self.tick()
            rows, columns, signs, left = rows[kept], columns[kept], signs[kept], left[kept]
            digits = signs * (left % self.lu.prime).astype(np.int64)
            parts.append(np.column_stack([rows, columns, np.full(len(rows), len(parts) - 1), digits]).astype(np.int32))
            left = left // self.lu.prime
        return np.concatenate(parts)

    def _reconstruct(self, digits: list[Ints], mixed: list[int]) -> Fractions | None:
        """Return the short fractions that have these digits, or None if there are none."""
        modulus = integer(self.lu.prime) ** len(digits)
        bits = modulus.bit_length() // 2 - SPARE_BITS
        found = fraction_of(from_digits(mixed, self.lu.prime) % modulus, modulus, bits, self.tick)
        if found is None:
            return None
        table, denominator = np.array(digits), found[1]
        numerators = integers([0] * table.shape[1])
        for k in np.flatnonzero(table.any(axis=0)).tolist():
            self.tick()
            residue = from_digits(table[:, k].tolist(), self.lu.prime) * denominator % modulus
            found = fraction_of(residue, modulus, bits + SPARE_BITS, self.tick)
            if found is None or (denominator := denominator * found[1]).bit_length() > bits + SPARE_BITS:
                return None
            if found[1] != 1:
                numerators *= found[1]
            numerators[k] = found[0]
        return Fractions(numerators, denominator)


def fraction_of(residue: Integer, modulus: Integer, bits: int, tick: Tick) -> tuple[Integer, Integer] | None:
    """Find n and d of at most so many bits for which n / d is the residue, by Euclid's algorithm stopped halfway.

    >>> fraction_of(-2 * pow(7, -1, 10007) % 10007, 10007, 4, lambda: None)
    (-2, 7)
    """
    previous, numerator, previous_denominator, denominator = modulus, residue, 0, 1
    while numerator.bit_length() > bits:
        tick()
        quotient, remainder = divmod(previous, numerator)
        previous, numerator = numerator, remainder
        previous_denominator, denominator = denominator, previous_denominator - quotient * denominator
    if denominator.bit_length() > bits:
        return None
    return (numerator, denominator) if denominator > 0 else (-numerator, -denominator)
