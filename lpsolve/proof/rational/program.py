"""A model's decimal data as integers: minimise ``costs @ z`` over ``matrix @ z = 0`` and ``lower <= z <= upper``.

The matrix is [A -I] with each row multiplied by its denominators, so z is still the columns and the rows' activities.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from basis.sparse.columns import entry_columns
from basis.sparse.storage import Floats
from lpsolve.decimals import Place
from lpsolve.model import Model, matrix_of
from lpsolve.proof.rational.integers import Fractions, Integers, Tick, integer, integers
from lpsolve.proof.rational.matrix import IntegerMatrix
from lpsolve.proof.standard_form import bounds_of, scaled_form

Stated: TypeAlias = Mapping[tuple[Place, int, int], Fraction]  # as `lpsolve.stated.stated_values` gives it


class RationalProgram:
    """A model in integers. Each number is what `stated` says, or else the shortest decimal of the model's double.

    `costs` are to be divided by `cost_unit`, which is negative for a maximisation, and the bounds by `bound_unit`.
    An infinite bound is stored as 0. `scaled` and `exponents` are the same program in floating point.
    """

    def __init__(self, model: Model, stated: Stated, tick: Tick) -> None:
        self.model, self.stated, self.tick = model, stated, tick
        self.rows, self.columns = model.shape
        self.variables = self.rows + self.columns
        self.scaled, self.exponents = scaled_form(model)
        self.matrix = self._integer_matrix()
        self.offset = stated.get((Place.OFFSET, 0, 0), Fraction(repr(model.offset)))

        sign = 1 if model.sense == "min" else -1
        costs = self._vector(np.concatenate([model.c, np.zeros(self.rows)]), {Place.COST: 0})
        self.costs, self.cost_unit = sign * costs.numerators, sign * costs.denominator

        both = np.concatenate(bounds_of(model))
        starts = {
            Place.COLUMN_LOWER: 0,
            Place.ROW_LOWER: self.columns,
            Place.COLUMN_UPPER: self.variables,
            Place.ROW_UPPER: self.variables + self.columns,
        }
        bounds = self._vector(np.where(np.isfinite(both), both, 0), starts)
        (self.lower, self.upper), self.bound_unit = np.split(bounds.numerators, 2), bounds.denominator
        self.has_lower, self.has_upper = np.split(np.isfinite(both), 2)
        self.is_fixed = self.has_lower & self.has_upper & (self.lower == self.upper)

    def first_crossed(self) -> int | None:
        """Return the first variable whose finite bounds no value fits, or None."""
        crossed = self.has_lower & self.has_upper & (self.lower > self.upper)
        return int(crossed.argmax()) if crossed.any() else None

    def _decimals(self, values: Floats, stated: Mapping[int, Fraction]) -> tuple[Integers, Integers]:
        """Return the numerators and the denominators of the values' decimals, or of what is stated in their place."""
        distinct, which = np.unique(values, return_inverse=True)
        fractions = list(stated.values())
        for value in distinct.tolist():
            self.tick()
            fractions.append(Fraction(repr(value)))
        which += len(stated)
        which[list(stated)] = range(len(stated))
        return integers(f.numerator for f in fractions)[which], integers(f.denominator for f in fractions)[which]

    def _vector(self, values: Floats, starts: Mapping[Place, int]) -> Fractions:
        """Bring costs or bounds over a common denominator. `starts` says where each part of the model begins."""
        stated = {starts[place] + i + j: value for (place, i, j), value in self.stated.items() if place in starts}
        numerators, denominators = self._decimals(values, stated)
        common = math.lcm(*set(denominators))
        return Fractions(integers(map(integer, numerators * (common // denominators))), integer(common))

    def _integer_matrix(self) -> IntegerMatrix:
        # An entry is known by its place in column order. One that is stated may have rounded to zero, and be missing.
        height = max(self.rows, 1)
        stated = {j * height + i: value for (place, i, j), value in self.stated.items() if place == Place.ENTRY}
        present = entry_columns(self.scaled).astype(np.int64) * height + self.scaled.indices
        places = np.union1d(present, np.array(list(stated), np.int64)) if stated else present
        values = np.zeros(len(places))
        values[places.searchsorted(present)] = np.concatenate([matrix_of(self.model).data, np.full(self.rows, -1.0)])
        numerators, denominators = self._decimals(values, {int(places.searchsorted(k)): v for k, v in stated.items()})
        rows, multiples = (places % height).astype(np.int32), integers([1] * self.rows)
        for i, denominator in zip(rows.tolist(), denominators, strict=True):
            self.tick()
            multiples[i] = math.lcm(multiples[i], denominator)
        indptr = places.searchsorted(np.arange(self.variables + 1, dtype=np.int64) * height).astype(np.int32)
        data = integers(map(integer, numerators * (multiples[rows] // denominators)))
        return IntegerMatrix(self.rows, indptr, rows, data)
