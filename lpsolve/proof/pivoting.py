"""The simplex method in a wider arithmetic than double, for pivots that the floating-point simplex cannot make.

Each step solves with its basis afresh. It takes the largest infeasibility (Dantzig's rule) until a basis recurs, and
from then on the first (Bland 1977), which never cycles. `double_double/` and `rational/` each supply the arithmetic.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from basis.sparse.storage import Floats
from lpsolve.proof.correction import AccurateVertex, Numbers
from lpsolve.proof.standard_form import Mask, Statuses
from lpsolve.result import BasisStatus, Status

V = TypeVar("V", bound=AccurateVertex)
Signs = NDArray[np.signedinteger[Any]]


class Certificate(NamedTuple):
    """The Farkas multipliers or the ray that prove a status, in the model's units."""

    status: Status
    vector: Floats


class Pivoting(ABC, Generic[V]):
    """A run of simplex steps from one vertex. A subclass computes and compares the numbers of the tableau.

    `vertex` is where the run has got to. `preferences` weigh the variables for the next step, where another simplex has
    found which of them prove that there is no optimum.
    """

    breakdown: ClassVar[type[Exception]]  # raised at what exact arithmetic rules out, such as a cycle by Bland's rule

    def __init__(self, vertex: V, preferences: Floats | None = None) -> None:
        self.vertex, self.preferences = vertex, preferences
        self.uses_blands_rule = False

    def run(self, most: int, count_pivot: Callable[[], None]) -> Certificate | None:
        """Pivot until the vertex is optimal, or `most` times. Return the proof if there turns out to be no optimum."""
        seen: set[bytes] = set()
        for _ in range(most):
            if self.vertex.is_optimal:
                break
            if (basis := self.vertex.statuses.tobytes()) in seen:
                if self.uses_blands_rule:
                    raise self.breakdown
                seen, self.uses_blands_rule = set(), True
            seen.add(basis)
            step = self.step()
            if isinstance(step, Certificate):
                return step
            count_pivot()
            self.vertex, self.preferences = self.vertex.moved_to(step), None
        return None

    def step(self) -> Statuses | Certificate:
        """Return the basis that follows one which is not optimal, or the proof that there is no optimum."""
        vertex = self.vertex
        if vertex.is_feasible:
            return self._primal_step(self.reduced_costs())
        too_low, too_high = vertex.violated
        signs, is_dual_feasible = too_high.astype(int) - too_low, not vertex.dual_infeasible.any()
        if is_dual_feasible or self.preferences is not None:
            leaving = self._choose(too_low | too_high, np.where(too_low, *vertex.room), are_values=True)
            pivot_row = self.gradient(np.where(np.arange(len(signs)) == leaving, signs, 0))
            if isinstance(pivot_row, Certificate):
                return pivot_row
            if is_dual_feasible:
                entering = self.ratio_test(vertex.improving(pivot_row), self.reduced_costs(), pivot_row)
                return self._exchanged(entering, leaving, too_high[leaving])
        gradient = self.gradient(signs)  # phase 1: the cost is the sum of the violations
        return gradient if isinstance(gradient, Certificate) else self._primal_step(gradient)

    def _primal_step(self, costs: Numbers) -> Statuses | Certificate:
        """Move a variable against its reduced cost. One that violates a bound blocks when it reaches that bound."""
        vertex, program = self.vertex, self.vertex.program
        entering = self._choose(vertex.improving(costs), costs, are_values=False)
        rates, ray = self.edge(entering, 1 if costs[entering] < 0 else -1)
        (too_low, too_high), (below, above) = vertex.violated, vertex.room
        rises, falls, is_within = rates > 0, rates < 0, ~(too_low | too_high)
        meets_lower = (rises & too_low) | (falls & is_within & program.has_lower)
        meets_upper = (falls & too_high) | (rises & is_within & program.has_upper)
        if not (meets_lower | meets_upper).any():
            if ray is None or not vertex.is_feasible:  # a sum of violations cannot fall for ever
                raise self.breakdown
            return Certificate(Status.UNBOUNDED, ray)
        leaving = self.ratio_test(meets_lower | meets_upper, np.where(meets_upper, above, below), rates)
        return self._exchanged(entering, leaving, meets_upper[leaving])

    def _choose(self, candidates: Mask, sizes: Numbers, are_values: bool) -> int:
        """Choose the first candidate under Bland's rule, and otherwise the most preferred or the largest."""
        chosen = np.flatnonzero(candidates)
        if self.uses_blands_rule:
            return int(chosen[0])
        if self.preferences is not None and self.preferences[chosen].any():
            return int(chosen[abs(self.preferences[chosen]).argmax()])
        return int(chosen[self.scaled_sizes(chosen, sizes[chosen], are_values).argmax()])

    def _exchanged(self, entering: int, leaving: int, is_at_upper: bool) -> Statuses:
        """Return the statuses after a pivot. In a bound flip, the entering variable is also the one that leaves."""
        statuses = self.vertex.statuses.copy()
        statuses[entering] = BasisStatus.BASIC
        statuses[leaving] = BasisStatus.AT_UPPER if is_at_upper else BasisStatus.AT_LOWER
        return statuses

    @abstractmethod
    def reduced_costs(self) -> Numbers:
        """Return the vertex's reduced costs, times any positive number."""

    @abstractmethod
    def gradient(self, signs: Signs) -> Numbers | Certificate:
        """Return the reduced costs of ``signs @ z``, or the Farkas multipliers if no variable can lower that sum."""

    @abstractmethod
    def edge(self, entering: int, sign: int) -> tuple[Numbers, Floats | None]:
        """Return each variable's rate as the entering one rises or falls, and that as a ray if there may be one."""

    @abstractmethod
    def scaled_sizes(self, variables: NDArray[np.intp], numbers: Numbers, are_values: bool) -> Floats:
        """Return the sizes of some variables' values, or else of their costs, in proportion to the scaled ones."""

    @abstractmethod
    def ratio_test(self, candidates: Mask, distances: Numbers, rates: Numbers) -> int:
        """Return the candidate whose distance over its rate is least in size. Bland's rule takes the first of a tie."""
