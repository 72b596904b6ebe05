"""The correction problem of iterative refinement (Gleixner, Steffy and Wolter 2016): move the origin to an accurately
known vertex, and magnify its errors until the floating-point simplex can see and remove them.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from basis.parallel.cached import cached_property
from basis.sparse.storage import Csc, Floats
from lpsolve.model import Model
from lpsolve.proof.standard_form import Mask, Statuses
from lpsolve.result import Basis, BasisStatus

Numbers = NDArray[Any]  # doubles, or the numerators of fractions with a common denominator

# Sizes beside the worst error, which is magnified to 1.
FAR = 1e7  # a bound that is farther is left out, lest a step to it drown the errors
COSTLY = 1e5  # a variable with a larger reduced cost stays where it is: the simplex scales costs by their mean
NEGLIGIBLE = 1e-9  # a smaller cost, beside the largest, would only distort that mean


class Errors(NamedTuple):
    """The binary exponents of the worst primal and the worst dual infeasibility, both scaled; None for no error."""

    primal: int | None = None
    dual: int | None = None

    def following(self, earlier: Errors) -> Errors:
        """Fill in each kind of error that has gone with its earlier size, so that curing the other keeps it away."""
        return Errors(*(old if new is None else new for new, old in zip(self, earlier, strict=True)))


class AccurateProgram(Protocol):
    """A model in standard form, whose numbers are held to more than double precision."""

    scaled: Csc  # [A -I], in doubles
    has_lower: Mask
    has_upper: Mask
    is_fixed: Mask


class AccurateVertex(ABC):
    """A basis whose solution is known far beyond double precision."""

    program: AccurateProgram
    statuses: Statuses

    @property
    def is_feasible(self) -> bool:
        return not np.any(self.violated)

    @property
    def is_optimal(self) -> bool:
        return self.is_feasible and not self.dual_infeasible.any()

    def improving(self, reduced_costs: Numbers) -> Mask:
        """Mark the nonbasic variables that are free to move against their reduced costs."""
        by_rising = (reduced_costs < 0) & (self.statuses != BasisStatus.AT_UPPER)
        by_falling = (reduced_costs > 0) & (self.statuses != BasisStatus.AT_LOWER)
        return np.asarray((by_rising | by_falling) & ~self.program.is_fixed)

    @cached_property
    def violated(self) -> tuple[Mask, Mask]:
        """The variables that are below their lower bounds, and those above their upper bounds."""
        return self.program.has_lower & (self.room[0] < 0), self.program.has_upper & (self.room[1] < 0)

    @property
    @abstractmethod
    def room(self) -> tuple[Numbers, Numbers]:
        """How far each variable may fall and rise, where it has such a bound: negative if it violates that."""

    @property
    @abstractmethod
    def dual_infeasible(self) -> Mask:
        """The nonbasic variables whose moving would lower the cost."""

    @abstractmethod
    def moved_to(self, statuses: Statuses) -> Self:
        """Return the vertex of the same program that has these statuses."""

    @abstractmethod
    def errors(self) -> Errors:
        """Measure the worst primal and the worst dual infeasibility."""

    @abstractmethod
    def scaled_costs(self, exponent: int) -> Floats:
        """Return the scaled reduced costs, divided by two to the exponent."""

    @abstractmethod
    def scaled_room(self, exponent: int) -> tuple[Floats, Floats]:
        """Return how far each scaled variable may fall and rise, divided by two to the exponent."""


def correction_problem(vertex: AccurateVertex, errors: Errors) -> tuple[Model, Basis]:
    """Return the scaled model of the step from a vertex to a better one, and the basis to start it from."""
    program, costs = vertex.program, vertex.scaled_costs(errors.dual or 0)
    stays = program.is_fixed & (vertex.statuses != BasisStatus.BASIC)
    if errors.dual is None:
        costs[vertex.dual_infeasible] = 0
    else:
        stays |= abs(costs) > COSTLY
    costs[stays] = 0
    costs[abs(costs) < NEGLIGIBLE * min(abs(costs).max(initial=0), 1)] = 0
    farthest = np.inf if errors.primal is None else FAR
    below, above = (
        np.where(stays, 0, np.where(room > farthest, np.inf, room)) for room in vertex.scaled_room(errors.primal or 0)
    )
    model = Model(costs, program.scaled, 0, 0, -below, np.maximum(-below, above))
    return model, Basis(vertex.statuses, np.full(program.scaled.rows, BasisStatus.AT_LOWER))


def statuses_after(vertex: AccurateVertex, model: Model, basis: Basis) -> Statuses:
    """Translate a basis of the correction problem into statuses of the vertex's own variables."""
    is_nonbasic = (basis.columns != BasisStatus.BASIC) & (vertex.statuses != BasisStatus.BASIC)
    stayed = is_nonbasic & (((model.col_lower == 0) & (model.col_upper == 0)) | (basis.columns == BasisStatus.FREE))
    statuses = np.where(stayed, vertex.statuses, basis.columns)
    statuses[len(statuses) - len(basis.rows) :][basis.rows == BasisStatus.BASIC] = BasisStatus.BASIC
    return statuses
