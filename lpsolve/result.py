"""What a solve returns, as plain data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum, StrEnum
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from basis.sparse.storage import Floats
from lpsolve.model import Model

if TYPE_CHECKING:
    from fractions import Fraction


class Status(StrEnum):
    """How a solve ended. The first three are given only with a certificate that holds on the original model."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    TIME_LIMIT = "time_limit"
    ITERATION_LIMIT = "iteration_limit"
    INTERRUPTED = "interrupted"
    NUMERICAL_FAILURE = "numerical_failure"


class BasisStatus(IntEnum):
    """Where a column, or a row's activity, stands."""

    AT_LOWER = 0
    BASIC = 1
    AT_UPPER = 2
    FREE = 3  # nonbasic at zero, for want of a bound


class Basis:
    """The `BasisStatus` of every column and row, as the int8 arrays `columns` and `rows`."""

    def __init__(self, columns: ArrayLike, rows: ArrayLike) -> None:
        self.columns = _statuses(columns, "columns")
        self.rows = _statuses(rows, "rows")

    @classmethod
    def _unchecked(cls, columns: NDArray[np.int8], rows: NDArray[np.int8]) -> Basis:
        basis = object.__new__(cls)
        basis.columns, basis.rows = columns, rows
        return basis

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Basis):
            return NotImplemented
        return np.array_equal(self.columns, other.columns) and np.array_equal(self.rows, other.rows)

    def __repr__(self) -> str:
        basic = np.count_nonzero(self.columns == BasisStatus.BASIC)
        return f"<Basis: {len(self.rows)} rows, {len(self.columns)} columns of which {basic} basic>"


def _statuses(values: ArrayLike, name: str) -> NDArray[np.int8]:
    array = np.asarray(values)
    if array.ndim != 1 or (array.size and (array.dtype.kind not in "iu" or array.min() < 0 or array.max() > 3)):
        raise ValueError(f"{name} must be a sequence of BasisStatus values")
    return array.astype(np.int8)


class Progress(NamedTuple):
    """What a callback is told. `objective` is the current iterate's, and proves nothing."""

    phase: str
    iterations: int
    objective: float
    infeasibility: float
    seconds: float


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The answer to a model, in its own sense, units and order.

    Attributes
    ----------
    status : Status
    objective : float
        ``c @ x + offset``; NaN if infeasible, and infinite if unbounded.
    x, row_activity : ndarray
        The last iterate, whatever the status. Feasible if optimal or unbounded.
    duals, reduced_costs : ndarray
        ``reduced_costs = c - A.T @ duals`` for either sense.
    basis : Basis
        Can start another solve.
    farkas : ndarray or None
        If infeasible, one multiplier a row: a positive one pairs with the row's lower bound, a negative one with
        its upper. None if a pair of bounds cross, which `message` then names.
    ray : ndarray or None
        If unbounded, a direction along which `x` stays feasible and the objective improves.
    iterations : int
    message : str
    quality : mapping
        Residuals and gap on the original model.
    stats : mapping
        The methods used, counts, and seconds by phase.
    model : Model
        The model that was solved.
    exact_objective : Fraction or None
        The optimum, if ``exact=True`` proved one.
    """

    status: Status
    objective: float
    x: Floats
    row_activity: Floats
    duals: Floats
    reduced_costs: Floats
    basis: Basis
    farkas: Floats | None
    ray: Floats | None
    iterations: int
    message: str
    quality: Mapping[str, float]
    stats: Mapping[str, Any]
    model: Model
    exact_objective: Fraction | None = None

    def __repr__(self) -> str:
        return f"<Result: {self.status}, objective {self.objective:.12g}, {self.iterations} iterations>"
