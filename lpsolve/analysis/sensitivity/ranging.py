"""Ranging (Dantzig 1963): how far each cost and each right-hand side may move, alone, while the basis stays optimal."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from basis.sparse.storage import Floats, Ints
from basis.update.select import make_engine
from lpsolve.analysis.claims import checked_result
from lpsolve.analysis.sensitivity.ranges import RatioTests
from lpsolve.api.choices import Choice, numbers_of
from lpsolve.api.solve import solve
from lpsolve.formats.given import ModelLike, as_model
from lpsolve.model import Model, matrix_of, require_linear
from lpsolve.options import WIDEST_TOLERANCE, Options
from lpsolve.proof.certificates import check_point
from lpsolve.proof.standard_form import bounds_of, scaled_form, statuses_of
from lpsolve.proof.verdict import Answer, check
from lpsolve.result import Basis, BasisStatus, Ranging, Result, Status

MISFIT = WIDEST_TOLERANCE  # a basis may miss its solution by the loosest tolerance that a solve may have had
NO_RANGES = (
    "ranges: take those of its relaxation, with --relax (relax=True in Python), or fix the integer columns at their "
    "values and make them continuous, with Solver.set_col_bounds and Solver.set_integrality"
)


def ranging(
    model: ModelLike, result: Result | None = None, *, columns: Choice | None = None, rows: Choice | None = None
) -> Ranging:
    """Find how far each cost and each right-hand side may move, alone, while the result's basis stays optimal.

    Parameters
    ----------
    model : Model, path or PuLP problem
        A linear program.
    result : Result, optional
        An optimal result of this model. By default that of a PuLP problem's last solve, or else of a new one.
    columns, rows : names or indices, optional
        Range only these, and find the variables that enter and leave the basis at the ends of their ranges.

    Raises
    ------
    ValueError
        If the result is not optimal, is that of another model, or has been altered so that it no longer holds.
        Also for an integer model.

    Examples
    --------
    >>> import lpsolve
    >>> model = Model([3, 2], [[1, 1], [1, 3]], -np.inf, [4, 6], sense="max")
    >>> ranges = ranging(model, lpsolve.solve(model))
    >>> ranges.cost_lower, ranges.cost_upper
    (array([  2., -inf]), array([inf,  3.]))
    >>> ranges.rhs_lower, ranges.rhs_upper
    (array([0., 4.]), array([ 6., inf]))
    >>> ranging(model, columns="C0").cost_entering  # below a cost of 2, column 1 enters
    array([[ 1, -1]], dtype=int32)
    """
    given, model = model, as_model(model)
    require_linear(model, NO_RANGES)
    is_whole, (m, n) = columns is None and rows is None, model.shape
    if is_whole:
        columns_at, rows_at = np.arange(n, dtype=np.int32), np.arange(m, dtype=np.int32)
    else:
        columns_at = numbers_of(() if columns is None else columns, model.col_names, "column")
        rows_at = numbers_of(() if rows is None else rows, model.row_names, "row")
    result = _checked_optimum(model, _own_result(given, model) if result is None else result)
    vertex = _OptimalBasis(model, result)
    cost_room, entering = vertex.cost_steps(columns_at)
    if model.sense == "max":
        cost_room, entering = cost_room[:, ::-1], entering[:, ::-1]
    rhs_room, leaving = vertex.value_steps(n + rows_at)
    costs = model.c[columns_at]
    ranges = Ranging(costs - cost_room[:, 0], costs + cost_room[:, 1], *_rhs_ranges(model, result, rows_at, rhs_room))
    if is_whole:
        return ranges
    leaving = _rhs_limits(model, result, rows_at, ranges, leaving)
    # A reduced cost that falls below zero makes its variable rise. A variable that falls to a bound needs a lower cost.
    return replace(
        ranges,
        columns=columns_at,
        rows=rows_at,
        cost_entering=entering // 2,
        cost_leaving=_partners(entering, vertex.entering_steps, opposite=True),
        rhs_entering=_partners(leaving, vertex.cost_steps, opposite=False),
        rhs_leaving=leaving // 2,
    )


class _OptimalBasis:
    """An optimal basis, with the steps down and up that it allows. What blocks a step is coded as in ranges.pyx."""

    def __init__(self, model: Model, result: Result) -> None:
        matrix, exponents = scaled_form(model)
        self.is_basic = statuses_of(result.basis) == BasisStatus.BASIC
        basic = np.flatnonzero(self.is_basic).astype(np.int32)
        self.tests = RatioTests(matrix, basic, make_engine(matrix.rows))
        self.positions = np.zeros(matrix.columns, np.int32)
        self.positions[basic] = range(len(basic))
        self.units = np.ldexp(1.0, exponents)[:, None]
        self.cost_room = _reduced_cost_room(model, result) * self.units
        (lower, upper), values = bounds_of(model), np.concatenate([result.x, result.row_activity])
        self.value_room = np.maximum(np.column_stack([values - lower, upper - values]), 0) / self.units

    def cost_steps(self, variables: Ints) -> tuple[Floats, Ints]:
        """Return how far these variables' costs in the minimisation may fall and rise, and what blocks each step."""
        room, limits = _own_steps(self.cost_room, variables)
        basic = self.is_basic[variables]
        room[basic], limits[basic] = self.tests.cost_room(self.positions[variables[basic]], self.cost_room)
        return room / self.units[variables], limits

    def value_steps(self, variables: Ints) -> tuple[Floats, Ints]:
        """Return how far the basic variables let these variables fall and rise, and what blocks each step."""
        room, limits = _own_steps(self.value_room, variables)
        nonbasic = ~self.is_basic[variables]
        room[nonbasic], limits[nonbasic] = self.tests.value_room(variables[nonbasic], self.value_room)
        return room * self.units[variables], limits

    def entering_steps(self, variables: Ints) -> tuple[Floats, Ints]:
        """Return the `value_steps` of entering variables, which may meet their own other bound first."""
        room, limits = self.value_steps(variables)
        own_room, own_limits = _own_steps(self.value_room, variables)
        own_room *= self.units[variables]
        return np.minimum(room, own_room), np.where(own_room < room, own_limits, limits)


def _own_steps(rooms: Floats, variables: Ints) -> tuple[Floats, Ints]:
    """Return the steps that these variables' own rooms allow, each blocked by the variable itself."""
    room = rooms[variables]
    return room, np.where(np.isfinite(room), 2 * variables[:, None] + [0, 1], -1).astype(np.int32)


def _partners(limits: Ints, steps: Callable[[Ints], tuple[Floats, Ints]], opposite: bool) -> Ints:
    """Find the other variable of each pivot, by the ratio test of the one that blocks."""
    partners, exists = np.full_like(limits, -1), limits >= 0
    variables, sides = np.divmod(limits[exists], 2)
    distinct, which = np.unique(variables, return_inverse=True)
    partners[exists] = steps(distinct)[1][which, sides ^ opposite] // 2
    return partners


def _own_result(given: ModelLike, model: Model) -> Result:
    """Return a PuLP problem's last result, whose basis its user means, or else the result of a new solve."""
    last = getattr(getattr(given, "solverModel", None), "result", None)
    result = last if isinstance(last, Result) and _are_alike(model, last.model) else solve(model)
    if result.status is Status.INTERRUPTED and result is not last:
        raise KeyboardInterrupt
    return result


def _are_alike(a: Model, b: Model) -> bool:
    return a is b or all(map(np.array_equal, *((m.sense, m.c, *bounds_of(m), *matrix_of(m)) for m in (a, b))))


def _checked_optimum(model: Model, result: Result) -> Result:
    """Return the result with its activities and reduced costs found afresh, if it is still this model's optimum."""
    result = checked_result(model, result)
    if result.status is not Status.OPTIMAL:
        raise ValueError(f"only an optimal result has ranges, and this one's status is {result.status}")
    if not _are_alike(model, result.model):
        raise ValueError("the result is that of another model")
    if np.count_nonzero(statuses_of(result.basis) == BasisStatus.BASIC) != model.shape[0] and "barrier" in result.stats:
        raise ValueError("only a vertex has ranges: solve without crossover=False, or again with start=result.basis")
    answer = Answer(result.status, result.x, result.duals, result.basis)
    _, point, quality, *_ = check(model, answer, Options(), as_given=True)
    for measure in ("primal_infeasibility", "dual_infeasibility", "gap"):
        if (error := quality[measure]) > max(result.quality.get(measure, 0), Options.optimality_tolerance):
            raise ValueError(f"the result is not optimal for this model: its {measure} is {error:.1e}")
    misfit = check_point(_pinned(model, result.basis), result.x, result.duals)
    if max(misfit.primal_error, misfit.dual_error) > MISFIT:
        raise ValueError("the result's basis is not that of its solution")
    return replace(result, row_activity=point.row_activity, reduced_costs=point.reduced_costs)


def _pinned(model: Model, basis: Basis) -> Model:
    """Fix the model's nonbasic variables and free its basic ones, so that only the basis's solution solves it."""
    statuses, columns = statuses_of(basis), model.shape[1]
    value = np.select([statuses == BasisStatus.AT_LOWER, statuses == BasisStatus.AT_UPPER], bounds_of(model), 0)
    lower, upper = (np.where(statuses == BasisStatus.BASIC, end, value) for end in (-np.inf, np.inf))
    return Model(model.c, matrix_of(model), lower[columns:], upper[columns:], lower[:columns], upper[:columns])


def _reduced_cost_room(model: Model, result: Result) -> Floats:
    """Find how far each reduced cost of the minimisation may fall and rise. Basic and fixed variables never block."""
    lower, upper = bounds_of(model)
    statuses = statuses_of(result.basis)
    costs = np.concatenate([result.reduced_costs, result.duals]) * (1 if model.sense == "min" else -1)
    movable = (statuses != BasisStatus.BASIC) & (lower < upper)
    fall = np.where(movable & (statuses != BasisStatus.AT_UPPER), costs, np.inf)
    rise = np.where(movable & (statuses != BasisStatus.AT_LOWER), -costs, np.inf)
    return np.column_stack([fall, rise]).clip(min=0)


def _rhs_ranges(
    model: Model, result: Result, rows: Ints, room: Floats
) -> tuple[Floats, Floats, Floats, NDArray[np.str_]]:
    """Return the least and the greatest right-hand side of these rows, the present one, and which bound that is."""
    lower, upper, statuses = model.row_lower[rows], model.row_upper[rows], result.basis.rows[rows]
    activity, binding = np.clip(result.row_activity[rows], lower, upper), statuses != BasisStatus.BASIC
    is_upper = np.where(binding, statuses == BasisStatus.AT_UPPER, upper - activity <= activity - lower)
    is_equation, is_free = lower == upper, np.isinf(lower) & np.isinf(upper)
    sides = np.select([is_equation, is_free, is_upper], ["both", "none", "upper"], "lower")
    rhs = np.where(is_free, np.nan, np.where(is_upper, upper, lower))
    # A bound that does not bind may close in as far as the activity, and retreat without end.
    least = np.where(binding, rhs - room[:, 0], np.where(sides == "lower", -np.inf, activity))
    most = np.where(binding, rhs + room[:, 1], np.where(sides == "upper", np.inf, activity))
    least = np.where(sides == "upper", np.maximum(least, lower), least)  # no bound may pass the row's other one
    most = np.where(sides == "lower", np.minimum(most, upper), most)
    return np.where(is_free, -np.inf, least), np.where(is_free, np.inf, most), rhs, sides


def _rhs_limits(model: Model, result: Result, rows: Ints, ranges: Ranging, limits: Ints) -> Ints:
    """Find the variable that leaves the basis at each end of these rows' ranges.

    A row that does not bind leaves when its bound reaches it. No pivot takes a bound past the row's other one.
    """
    ends = np.column_stack([ranges.rhs_lower, ranges.rhs_upper])
    own = 2 * (model.shape[1] + rows[:, None]) + [1, 0]
    limits = np.where((result.basis.rows[rows] == BasisStatus.BASIC)[:, None], own, limits)
    is_crossing = ends == np.column_stack([model.row_lower[rows], model.row_upper[rows]])
    is_crossing &= ranges.rhs_side[:, None] == ["upper", "lower"]
    return np.where(np.isinf(ends) | is_crossing, -1, limits).astype(np.int32)
