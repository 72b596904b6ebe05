"""Name the rows and columns at which a result breaks the conditions of a linear program."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from basis.sparse.columns import entry_columns
from basis.sparse.storage import Floats
from lpsolve.analysis.verification.confirmation import Violation
from lpsolve.model import Model, matrix_of
from lpsolve.proof.certificates import check_farkas, check_ray
from lpsolve.proof.doubt import COMPUTED_DATA
from lpsolve.proof.standard_form import bounds_of, row_terms, variable_name
from lpsolve.proof.verdict import RAY_TOLERANCE, Verdict
from lpsolve.result import Result, Status

NAMED = 5  # so many violations of each kind are named


def worst(errors: Floats, tolerance: float) -> Iterator[tuple[int, float]]:
    """Yield the index and the size of the few largest errors beyond the tolerance. NaN counts as infinite."""
    errors = np.where(np.isnan(errors), np.inf, errors)
    for k in np.argsort(-errors, kind="stable")[:NAMED].tolist():
        if errors[k] > tolerance:
            yield k, float(errors[k])


def primal_violations(model: Model, result: Result, verdict: Verdict, tolerance: float) -> Iterator[Violation]:
    """Name the variables that miss their bounds, or whose reported values are not the true ones."""
    lower, upper = bounds_of(model)
    values = np.concatenate([result.x, verdict.point.row_activity])
    sizes = 1 + np.concatenate([abs(result.x), row_terms(model, result.x)])
    excess = np.maximum(lower - values, values - upper)
    is_within = np.isfinite(values) & (excess <= tolerance + COMPUTED_DATA * (sizes - 1))
    for k, size in worst(np.where(is_within, 0, excess / sizes), 0):
        side = (
            f"below its lower bound {lower[k]:.12g}"
            if values[k] < lower[k]
            else f"above its upper bound {upper[k]:.12g}"
        )
        what = f"is {values[k]:.12g}, {side}" if math.isfinite(values[k]) else "has no finite value"
        yield Violation(variable_name(model, k), what, size)
    reported = np.concatenate([result.x, result.row_activity])
    for k, size in worst(np.where(np.isfinite(values), abs(reported - values) / sizes, 0), tolerance):
        yield Violation(variable_name(model, k), f"is reported as {reported[k]:.12g}, but is {values[k]:.12g}", size)


def dual_violations(model: Model, result: Result, verdict: Verdict, tolerance: float) -> Iterator[Violation]:
    """Name the multipliers that have the wrong sign, break complementarity, or are reported wrongly."""
    a, point, (lower, upper) = matrix_of(model), verdict.point, bounds_of(model)
    values, prices = np.concatenate([result.x, point.row_activity]), np.concatenate([point.reduced_costs, result.duals])
    terms = np.bincount(entry_columns(a), abs(a.data * result.duals[a.indices]), a.columns)
    sizes = 1 + np.concatenate([abs(model.c) + terms, abs(result.duals)])
    faces_lower = prices > 0 if model.sense == "min" else prices < 0
    bounds = np.where(faces_lower, lower, upper)

    def priced(k: int) -> str:
        return f"has {'reduced cost' if k < a.columns else 'dual'} {prices[k]:.12g}"

    for k, size in worst(np.where(np.isinf(bounds) | np.isnan(prices), abs(prices) / sizes, 0), tolerance):
        yield Violation(
            variable_name(model, k), f"{priced(k)}, but no {'lower' if faces_lower[k] else 'upper'} bound", size
        )
    if point.gap > tolerance:
        gaps = np.where(np.isfinite(bounds), np.where(faces_lower, 1, -1) * abs(prices) * (values - bounds), 0) / (
            1 + abs(point.objective)
        )
        for k, size in worst(np.nan_to_num(gaps), tolerance / len(gaps)):
            what = f"{priced(k)}, but is at {values[k]:.12g} and not at its bound {bounds[k]:.12g}"
            yield Violation(variable_name(model, k), what, size)
    reported = np.concatenate([result.reduced_costs, result.duals])
    for k, size in worst(np.where(np.isfinite(prices), abs(reported - prices) / sizes, 0), tolerance):
        yield Violation(variable_name(model, k), f"{priced(k)}, not the reported {reported[k]:.12g}", size)
    yield from objective_violations(model, result, verdict, tolerance)


def objective_violations(model: Model, result: Result, verdict: Verdict, tolerance: float) -> Iterator[Violation]:
    """Say so if the reported objective is not that of the point."""
    point = verdict.point
    rounding = COMPUTED_DATA * (abs(model.offset) + abs(model.c) @ abs(result.x))
    error = (abs(result.objective - point.objective) - rounding) / (1 + abs(point.objective))
    for _, size in worst(np.array([error]), tolerance):
        yield Violation("the objective", f"is reported as {result.objective:.12g}, but is {point.objective:.12g}", size)


def certificate_violations(model: Model, status: Status, certificate: Floats | None) -> Iterator[Violation]:
    """Name what keeps a Farkas vector or a ray from proving its status."""
    is_farkas = status is Status.INFEASIBLE
    name = "the Farkas vector" if is_farkas else "the ray"
    if certificate is None:
        yield Violation(name, "is missing", math.inf)
        return
    ray = (check_farkas if is_farkas else check_ray)(model, certificate)
    if ray.error > RAY_TOLERANCE and ray.worst >= 0:
        what = (
            "does not cancel in the Farkas sum, and has no bound to match"
            if is_farkas
            else "meets a bound along the ray"
        )
        yield Violation(variable_name(model, ray.worst), what, ray.error)
    if not ray.may_hold:
        what = "sums the rows to no contradiction" if is_farkas else "does not improve the objective"
        yield Violation(name, what, abs(ray.margin))
