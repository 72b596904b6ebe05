"""A basis of a program with its exact solution: which variables break a bound, and which would lower the cost."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from basis.lu.singular import SingularMatrixError
from basis.parallel.cached import cached_property
from basis.sparse.storage import Floats, Ints
from basis.unsymmetric.lu import markowitz
from lpsolve.proof.correction import AccurateVertex, Errors
from lpsolve.proof.rational.integers import Fractions, Integers, approximate, bit_lengths
from lpsolve.proof.rational.linear import IntegerLU, primes
from lpsolve.proof.rational.program import RationalProgram
from lpsolve.proof.standard_form import Mask, Statuses, bounds_of, placed
from lpsolve.result import BasisStatus
from lpsolve.submodel import take_columns

AT_LOWER, BASIC, AT_UPPER, FREE = BasisStatus


class RationalVertex(AccurateVertex):
    """A basis and its exact solution, which is computed on demand. Statuses that make no basis are mended."""

    program: RationalProgram

    def __init__(self, program: RationalProgram, statuses: Statuses) -> None:
        self.program, self.statuses = program, statuses.copy()
        self.basic, rows = self._sparse_order()
        self.lu = self._factor(rows)
        self.statuses = placed(self.statuses, *bounds_of(program.model))

    def moved_to(self, statuses: Statuses) -> RationalVertex:
        return RationalVertex(self.program, statuses)

    def _sparse_order(self) -> tuple[Ints, Ints]:
        """Return the basic variables and the rows, in an order of elimination that fills little."""
        basic = np.flatnonzero(self.statuses == BASIC).astype(np.int32)
        matrix = take_columns(self.program.scaled, basic)
        try:
            if matrix.rows == matrix.columns:
                order = markowitz(matrix)
                return basic[order.columns], order.rows
        except SingularMatrixError:
            pass
        rows = np.argsort(np.bincount(matrix.indices, minlength=matrix.rows), kind="stable").astype(np.int32)
        return basic[np.argsort(np.diff(matrix.indptr), kind="stable")], rows

    def _factor(self, rows: Ints) -> IntegerLU:
        """Factor the basis. If two primes find it singular, logical variables replace the dependent ones."""
        program = self.program
        for attempt, prime in enumerate(primes()):
            lu = IntegerLU(program.matrix.take(self.basic), rows, prime, program.tick)
            if lu.is_regular:
                break
            if attempt:
                pivot_rows, pivot_columns = lu.lu.pivots()
                logicals = program.columns + np.setdiff1d(rows, pivot_rows)
                self.statuses[self.basic] = AT_LOWER
                self.statuses[self.basic[pivot_columns]] = self.statuses[logicals] = BASIC
                self.basic, rows = self._sparse_order()
        return lu

    @cached_property
    def values(self) -> Fractions:
        """The exact values of all variables."""
        program = self.program
        values = np.where(self.statuses == AT_UPPER, program.upper, program.lower)
        values[(self.statuses == BASIC) | (self.statuses == FREE)] = 0
        solution = self.lu.solve(-program.matrix.times(values, program.tick))
        values *= solution.denominator
        values[self.basic] = solution.numerators
        return Fractions(values, solution.denominator * program.bound_unit)

    @cached_property
    def room(self) -> tuple[Integers, Integers]:
        """How far each variable may fall and rise, over the denominator of `values`, where it has such a bound."""
        values, factor = self.values.numerators, self.values.denominator // self.program.bound_unit
        return values - self.program.lower * factor, self.program.upper * factor - values

    @cached_property
    def reduced_costs(self) -> Fractions:
        """The exact reduced costs of the minimisation. Those of the logical variables are the duals."""
        numerators, denominator = self.price(self.program.costs)
        return Fractions(numerators, denominator * abs(self.program.cost_unit))

    def price(self, costs: Integers) -> Fractions:
        """Return the exact reduced costs for any costs."""
        duals = self.lu.solve(costs[self.basic], transpose=True)
        products = self.program.matrix.transposed_times(duals.numerators, self.program.tick)
        return Fractions(costs * duals.denominator - products, duals.denominator)

    @cached_property
    def dual_infeasible(self) -> Mask:
        return self.improving(self.reduced_costs.numerators)

    def errors(self) -> Errors:
        exponents, (too_low, too_high) = self.program.exponents, self.violated
        violations = Fractions(np.where(too_low, *self.room), self.values.denominator)
        return Errors(
            _largest_exponent(violations, -exponents, too_low | too_high),
            _largest_exponent(self.reduced_costs, exponents, self.dual_infeasible),
        )

    def scaled_costs(self, exponent: int) -> Floats:
        numerators, denominator = self.reduced_costs
        return approximate(numerators, self.program.exponents - denominator.bit_length() - exponent)

    def scaled_room(self, exponent: int) -> tuple[Floats, Floats]:
        program = self.program
        below, above = (
            approximate(room, -program.exponents - self.values.denominator.bit_length() - exponent)
            for room in self.room
        )
        return np.where(program.has_lower, below, np.inf), np.where(program.has_upper, above, np.inf)

    @cached_property
    def objective(self) -> Fraction:
        """The exact objective, in the model's own sense and with its constant."""
        total = self.program.costs @ self.values.numerators
        return Fraction(int(total), int(self.program.cost_unit * self.values.denominator)) + self.program.offset


def _largest_exponent(errors: Fractions, exponents: Ints, where: Mask) -> int | None:
    """Return the binary exponent of the largest scaled error among those marked, or None if none is."""
    if not where.any():
        return None
    return int((bit_lengths(errors.numerators[where]) + exponents[where]).max() - errors.denominator.bit_length())
