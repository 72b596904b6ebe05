"""A basis with its solution in double-double, by iterative refinement of the solves with its factors (Moler 1967).

Each number comes with its *sensitivity*: how far it moves when every term of the system changes by its own size, with
random signs (Kenney and Laub 1994). That tells a number that should be zero from one that is merely small.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from basis.lu.singular import SingularMatrixError
from basis.parallel.cached import cached_property
from basis.sparse.storage import Floats, Ints
from basis.unsymmetric.lu import factor
from lpsolve.proof.correction import AccurateVertex, Errors
from lpsolve.proof.double_double.arithmetic import add_at
from lpsolve.proof.double_double.program import PRECISION, DoubleDoubleProgram, Uncertainty
from lpsolve.proof.standard_form import Mask, Statuses, placed
from lpsolve.result import BasisStatus
from lpsolve.submodel import take_columns

AT_LOWER, BASIC, AT_UPPER, FREE = BasisStatus

MOST_STEPS = 20  # in the refinement of one solve; each gains 16 digits less those of the condition number
CONVERGED = 1e-30  # a relative step that double-double hardly registers
MOST_NOISE = 1e-12  # a solution with more noise, beside its largest entry, is no better than one in doubles
GOLDEN_HASH = 0x9E3779B97F4A7C15  # its multiples, squared, are random enough, and spare the import of numpy.random
PROBES = 2  # random changes of the terms: in one alone they may happen to cancel


class IllConditioned(Exception):
    """Double-double arithmetic cannot solve with this basis."""


class DoubleDoubleVertex(AccurateVertex):
    """A basis and its solution in double-double. Whatever cannot be solved for accurately raises IllConditioned."""

    program: DoubleDoubleProgram

    def __init__(self, program: DoubleDoubleProgram, statuses: Statuses) -> None:
        self.program, self.statuses = program, placed(statuses, program.lower[0], program.upper[0])
        self.basic = np.flatnonzero(self.statuses == BASIC).astype(np.int32)
        if len(self.basic) != program.rows:
            raise IllConditioned
        _require_finite(program.scaled.data, program.costs, program.units, 1 / program.units)
        try:
            self._lu = factor(take_columns(program.scaled, self.basic))
        except SingularMatrixError:
            raise IllConditioned from None

    def moved_to(self, statuses: Statuses) -> DoubleDoubleVertex:
        return DoubleDoubleVertex(self.program, statuses)

    def complete(self, z: Floats) -> Floats:
        """Solve for the basic entries of z in place, given the others. Return the sensitivities."""
        program, sensitivity = self.program, np.zeros(self.program.variables)
        step = self._refine(z, self.basic, lambda: program.residuals(z)[0], False)
        for probe in self._probes(program.row_terms(z[0]), False):
            sensitivity[self.basic] = np.maximum(sensitivity[self.basic], abs(probe))
        sensitivity[self.basic] += (abs(step) + _resolution(z)) / PRECISION
        _require_finite(z, sensitivity)
        return _accurate(z[0], sensitivity)

    def price(self, costs: Floats) -> tuple[Floats, Floats]:
        """Return the reduced costs for any costs, rounded to doubles, and their sensitivities."""
        program, duals = self.program, np.zeros((2, self.program.rows))
        every_row = np.arange(program.rows, dtype=np.int32)
        step = self._refine(duals, every_row, lambda: program.reduced(costs, duals)[0, self.basic], True)
        terms = abs(costs[0]) + program.column_terms(duals[0])
        left = abs(program.transposed_times(step)) + program.column_terms(np.full(program.rows, _resolution(duals)))
        sensitivity = terms + left / PRECISION
        for probe in self._probes(terms[self.basic], True):
            sensitivity += abs(program.transposed_times(_accurate(duals[0], probe)))
        reduced = program.reduced(costs, duals)[0]
        _require_finite(reduced, sensitivity)
        reduced[self.basic] = 0
        return reduced, sensitivity

    def _refine(self, unknowns: Floats, places: Ints, residuals: Callable[[], Floats], transpose: bool) -> Floats:
        """Refine some unknowns in place. Return the last step, which is about as large as the error that is left."""
        last = math.inf
        for _ in range(MOST_STEPS):
            step = self._solve(residuals(), transpose)
            add_at(unknowns, places, step)
            size = abs(step).max(initial=0)
            if size <= _resolution(unknowns) or size > last / 2:
                break
            last = size
        return step

    def _probes(self, terms: Floats, transpose: bool) -> Iterator[Floats]:
        """Yield how the solution responds to a few random changes of the right-hand side, as large as its terms."""
        hashes = np.arange(1, PROBES * len(terms) + 1, dtype=np.uint64) * np.uint64(GOLDEN_HASH)
        for factors in ((hashes * hashes).view(np.int64) / 2.0**63).reshape(PROBES, len(terms)):
            yield self._solve(terms * (factors + np.sign(factors)), transpose)

    def _solve(self, b: Floats, transpose: bool) -> Floats:
        _require_finite(b)
        try:
            return self._lu.solve(b, transpose)
        except OverflowError:
            raise IllConditioned from None

    @cached_property
    def _primal(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The values, their noise, and how far they may fall and rise."""
        program = self.program
        z = np.where(self.statuses == AT_LOWER, program.lower, np.where(self.statuses == AT_UPPER, program.upper, 0))
        noise = program.primal_uncertainty.noise(self.complete(z))
        below, above = (z - program.lower).sum(axis=0), (program.upper - z).sum(axis=0)
        return z, noise, np.where(abs(below) <= noise, 0, below), np.where(abs(above) <= noise, 0, above)

    @property
    def room(self) -> tuple[Floats, Floats]:
        """How far each variable may fall and rise: negative if it violates that bound, and zero for mere noise."""
        return self._primal[2:]

    @cached_property
    def values(self) -> Floats:
        """The variables' values. One within noise of a bound is on it, so that no penalty multiplies the noise."""
        z, noise, below, above = self._primal
        z = np.where(abs(z[0]) <= noise, 0, z)
        return np.where(below == 0, self.program.lower, np.where(above == 0, self.program.upper, z))

    @cached_property
    def _dual(self) -> tuple[Floats, Floats]:
        return self.price(self.program.costs)

    @cached_property
    def reduced_costs(self) -> Floats:
        """The minimisation's reduced costs, with zeros for noise. Those of the logical variables are the duals."""
        return without_noise(*self._dual, self.program.dual_uncertainty)

    @property
    def duals(self) -> Floats:
        """The duals, as doubles. Noise stays where its sign is right, since the basic columns cancel against it."""
        reduced = self._dual[0]
        is_zero = self.improving(reduced) | (abs(reduced) <= PRECISION * self._dual[1])
        return np.where(is_zero, 0, reduced)[self.program.columns :]

    @cached_property
    def dual_infeasible(self) -> Mask:
        return self.improving(self.reduced_costs)

    def errors(self) -> Errors:
        violations = np.minimum(self.room[0], 0) - np.minimum(self.room[1], 0)
        worst = (abs(errors).max(initial=0) for errors in (violations, self.reduced_costs[self.dual_infeasible]))
        return Errors(*(math.frexp(size)[1] if size else None for size in worst))

    def scaled_costs(self, exponent: int) -> Floats:
        return np.ldexp(self.reduced_costs, -exponent)

    def scaled_room(self, exponent: int) -> tuple[Floats, Floats]:
        return np.ldexp(self.room[0], -exponent), np.ldexp(self.room[1], -exponent)

    def objective(self) -> tuple[float, float]:
        """Return the objective as the model states it, and the error that the arithmetic may have left in it."""
        program, (z, noise, below, above) = self.program, self._primal
        objective = program.objective_of(self.values)
        moved = abs((self.values - z).sum(axis=0)) + np.where((below == 0) | (above == 0), 0, noise)
        return objective, float(math.ulp(objective) + abs(program.costs[0]) @ moved)


def without_noise(numbers: Floats, sensitivity: Floats, uncertainty: Uncertainty) -> Floats:
    """Zero the numbers that the errors of the arithmetic and of the data explain."""
    return np.where(abs(numbers) <= uncertainty.noise(sensitivity), 0, numbers)


def _require_finite(*arrays: Floats) -> None:
    if not all(np.isfinite(array).all() for array in arrays):
        raise IllConditioned


def _resolution(solution: Floats) -> float:
    """Return the error that a solution's largest entry may leave in any other, whatever that one's own terms."""
    return float(CONVERGED * abs(solution[0]).max(initial=0))


def _accurate(solution: Floats, sensitivity: Floats) -> Floats:
    """Return the sensitivities, or raise IllConditioned if they leave the solution too few digits."""
    if not PRECISION * abs(sensitivity).max(initial=0) <= MOST_NOISE * abs(solution).max(initial=0):
        raise IllConditioned
    return sensitivity
