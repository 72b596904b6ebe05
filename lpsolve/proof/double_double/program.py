"""A model's decimal data in double-double: minimise ``costs @ z`` over ``scaled @ z = 0`` and ``lower <= z <= upper``.

All of it is scaled by powers of two. A variable of the model is `units` times its z.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from basis.sparse.columns import entry_columns
from basis.sparse.storage import Csc, Floats
from lpsolve.model import Model, matrix_of
from lpsolve.options import Options
from lpsolve.proof.double_double.arithmetic import decimal_pairs, subtract_product
from lpsolve.proof.doubt import COMPUTED_DATA
from lpsolve.proof.standard_form import bounds_of, scaled_form, sums_at

PRECISION = 1e-28  # the error of a double-double sum, relative to its terms, with four digits to spare
SHARE_OF_TOLERANCE = 0.01  # at most this share of a tolerance is put down to the rounding of data


class Uncertainty(NamedTuple):
    """The relative error of data that were computed, and so rounded, and the most that it excuses in each variable.

    Data that are all short decimals are taken as exact, and excuse nothing.
    """

    relative: float
    most: Floats

    def noise(self, sensitivity: Floats) -> Floats:
        """Return the size up to which a number counts as zero, given how it follows relative changes of the data."""
        return PRECISION * sensitivity + np.minimum(self.relative * sensitivity, self.most)


class DoubleDoubleProgram:
    """A model in scaled standard form. Costs and bounds have two rows: the doubles, and what those leave out."""

    def __init__(self, model: Model, options: Options) -> None:
        self.model, self.sign = model, 1 if model.sense == "min" else -1
        self.rows, self.columns = model.shape
        self.variables = self.rows + self.columns
        self.scaled, exponents = scaled_form(model)
        self.units = np.ldexp(1.0, exponents)
        self._owners, self._sizes = entry_columns(self.scaled), abs(self.scaled.data)

        a = matrix_of(model)
        entries, knows_entries = decimal_pairs(a.data)
        costs, knows_costs = decimal_pairs(np.concatenate([self.sign * model.c, np.zeros(self.rows)]))
        bounds, knows_bounds = decimal_pairs(np.concatenate(bounds_of(model)))  # at once, so that equal ones stay so
        lower, upper = np.hsplit(bounds, 2)
        self._tails = np.concatenate([entries[1] * (self.scaled.data[: len(a.data)] / a.data), np.zeros(self.rows)])
        self.costs, self.lower, self.upper = costs * self.units, lower / self.units, upper / self.units
        self.has_lower, self.has_upper = np.isfinite(self.lower[0]), np.isfinite(self.upper[0])
        self.is_fixed = self.lower[0] == self.upper[0]

        # An error in a column's value is multiplied by its entries on its way into the rows, and so is one in a dual.
        column_norms = np.maximum(np.bincount(entry_columns(a), abs(a.data), a.columns), 1)
        row_norms = np.maximum(np.bincount(a.indices, abs(a.data), a.rows), 1)
        self.primal_uncertainty = Uncertainty(
            0.0 if knows_entries and knows_bounds else COMPUTED_DATA,
            SHARE_OF_TOLERANCE * options.feasibility_tolerance / np.r_[column_norms, np.ones(a.rows)] / self.units,
        )
        self.dual_uncertainty = Uncertainty(
            0.0 if knows_entries and knows_costs else COMPUTED_DATA,
            SHARE_OF_TOLERANCE * options.optimality_tolerance * np.r_[1 + abs(model.c), 1 / row_norms] * self.units,
        )

    def residuals(self, z: Floats) -> Floats:
        """Return ``-scaled @ z`` in double-double."""
        return subtract_product(np.zeros((2, self.rows)), self.scaled, self._tails, z, False)

    def reduced(self, costs: Floats, duals: Floats) -> Floats:
        """Return ``costs - scaled.T @ duals`` in double-double."""
        return subtract_product(costs, self.scaled, self._tails, duals, True)

    def row_terms(self, z: Floats) -> Floats:
        """Return ``abs(scaled) @ abs(z)``."""
        return sums_at(self.scaled.indices, self._sizes * abs(z)[self._owners], self.rows)

    def column_terms(self, duals: Floats) -> Floats:
        """Return ``abs(scaled).T @ abs(duals)``."""
        return sums_at(self._owners, self._sizes * abs(duals)[self.scaled.indices], self.variables)

    def transposed_times(self, duals: Floats) -> Floats:
        """Return ``scaled.T @ duals`` in plain doubles."""
        return sums_at(self._owners, self.scaled.data * duals[self.scaled.indices], self.variables)

    def objective_of(self, z: Floats) -> float:
        """Return the objective at z, in the model's own sense and with its constant."""
        ends, places = np.array([0, self.variables], np.int32), np.arange(self.variables, dtype=np.int32)
        column = Csc(self.variables, 1, ends, places, self.costs[0])
        start = decimal_pairs(np.array([self.model.offset]))[0]
        return float(subtract_product(start, column, self.costs[1], -self.sign * z, True)[0, 0])
