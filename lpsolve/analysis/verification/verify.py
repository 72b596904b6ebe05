"""Check what a result claims against a model, and name the rows and columns that break the claim."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from lpsolve.analysis.claims import checked_result
from lpsolve.analysis.verification.confirmation import Violation, refutations
from lpsolve.analysis.verification.discrete import discrete_violations, hidden_misses, snapped
from lpsolve.analysis.verification.violations import (
    certificate_violations,
    dual_violations,
    objective_violations,
    primal_violations,
)
from lpsolve.model import Model, is_discrete, relaxation_of
from lpsolve.options import Options, parse_options
from lpsolve.proof.integer import with_choices_fixed
from lpsolve.proof.verdict import PROVEN, Answer, check, crossed_bounds
from lpsolve.result import Result, Status

POINT_HOLDS = (
    "The point is feasible, with whole numbers where they are due, and has the objective stated. "
    "The bound, and so optimality, rests on the search and is not checked."
)
NO_CERTIFICATE = (
    "This infeasibility rests on the integer search, and has no certificate to check; explain finds its cause."
)


@dataclass(frozen=True)
class Verification:
    """Whether a result proves its status.

    Attributes
    ----------
    holds : bool
        Never true of a status such as `time_limit`, which claims nothing. But of an integer model it tells whether the
        point is feasible with the stated objective, also after a limit; the bound rests on the search, unchecked.
    message : str
        The verdict in words.
    quality : mapping
        As in a `Result`, but measured afresh.
    violations : list of (where, what, size)
        The worst few of each kind: of bounds, of the duals' signs, of complementarity, and of the reported numbers.
    """

    holds: bool
    message: str
    quality: Mapping[str, float]
    violations: list[Violation]

    def __bool__(self) -> bool:
        return self.holds


def verify(
    model: Model,
    result: Result,
    *,
    feasibility_tolerance: float = Options.feasibility_tolerance,
    optimality_tolerance: float = Options.optimality_tolerance,
) -> Verification:
    """Check a result's proof against a model, by the measures of `solve`.

    Mostly that takes two products with the matrix. A claim that double precision leaves in doubt is refined from its
    basis, and must agree with the outcome.

    Parameters
    ----------
    model : Model
        The model that the result is said to answer.
    result : Result
        From `solve` or `lpsolve.formats.read_solution`. It may be that of another model of the same shape, whose
        rows and columns are then matched by position.
    feasibility_tolerance, optimality_tolerance : float
        As for `solve`.

    Examples
    --------
    >>> import lpsolve
    >>> result = lpsolve.solve(Model([1], [[2]], 6, np.inf))
    >>> verify(result.model, result).holds
    True
    >>> verify(Model([1], [[2]], 13, np.inf), result).violations[0]
    Violation(where="row 'R0'", what='is 6, below its lower bound 13', size=1.0)
    """
    result = checked_result(model, result)
    options = parse_options(
        {"feasibility_tolerance": feasibility_tolerance, "optimality_tolerance": optimality_tolerance}
    )
    return (_verify_discrete if is_discrete(model) else _verify_linear)(model, result, options)


def _verify_linear(model: Model, result: Result, options: Options) -> Verification:
    """Measure the claim of a linear program, and settle it in higher precision if it is in doubt."""
    status = result.status
    if status is Status.INFEASIBLE and (crossed := crossed_bounds(model)):
        return Verification(True, crossed, {}, [])
    certificate = result.farkas if status is Status.INFEASIBLE else result.ray
    measured_as = status if status in PROVEN else Status.INTERRUPTED  # of any other status, only the point is measured
    claim = Answer(measured_as, result.x, result.duals, result.basis, certificate)
    verdict = check(model, claim, options, as_given=True)
    violations: list[Violation] = []
    with np.errstate(invalid="ignore", over="ignore"):
        if status is not Status.INFEASIBLE:
            violations += primal_violations(model, result, verdict, options.feasibility_tolerance)
        if status is Status.OPTIMAL:
            violations += dual_violations(model, result, verdict, options.optimality_tolerance)
        elif status in PROVEN:
            violations += certificate_violations(model, status, certificate)
    if status in PROVEN and verdict.holds and not violations:
        violations += refutations(model, claim, result.objective, options)
    holds = status in PROVEN and verdict.holds and not violations
    failure = _failure(status) if status in PROVEN else f"{status} claims nothing."
    return Verification(holds, verdict.message if holds else failure, verdict.quality, violations)


def _verify_discrete(model: Model, result: Result, options: Options) -> Verification:
    """Check the point or the certificate of an integer model. Its bound rests on the search, and is not proven."""
    relaxation, status = relaxation_of(model), result.status
    if status is Status.INFEASIBLE:
        if result.farkas is None and not crossed_bounds(relaxation):
            return Verification(False, NO_CERTIFICATE, {}, [])
        return _verify_linear(relaxation, result, options)
    if status not in PROVEN and math.isnan(result.objective):
        return Verification(False, f"{status} without an incumbent claims nothing.", {}, [])
    feasibility, optimality = options.feasibility_tolerance, options.optimality_tolerance
    result = replace(result, x=snapped(model, result.x, feasibility))
    ray = result.ray if status is Status.UNBOUNDED else None
    violations = list(discrete_violations(model, result.x, feasibility, ray))
    hidden = list(hidden_misses(model, result.x, feasibility))
    if status is Status.UNBOUNDED:
        found = _verify_linear(relaxation, result, options)
        violations += found.violations or hidden
        return Verification(False, _failure(status), found.quality, violations) if violations else found
    claim, fixed = Answer(Status.OPTIMAL, result.x, result.duals, result.basis), with_choices_fixed(model, result.x)
    with np.errstate(invalid="ignore", over="ignore"):
        verdict = check(relaxation, claim, options, as_given=True)
        violations += list(primal_violations(relaxation, result, verdict, feasibility)) or hidden
        quality = {name: verdict.quality[name] for name in ("primal_infeasibility", "violation")}
        if status is Status.OPTIMAL and not violations:
            violations += dual_violations(fixed, result, check(fixed, claim, options, as_given=True), optimality)
        else:
            violations += objective_violations(model, result, verdict, optimality)
    objective = verdict.point.objective
    excess = (result.bound - objective) * (1 if model.sense == "min" else -1) / (1 + abs(objective))
    if excess > optimality and not violations:
        violations.append(
            Violation("the bound", f"is {result.bound:.12g}, but this point has {objective:.12g}", excess)
        )
    return Verification(not violations, _failure(status) if violations else POINT_HOLDS, quality, violations)


def _failure(status: Status) -> str:
    return f"The claim that the {f'model is {status}' if status in PROVEN else 'incumbent is feasible'} does not hold."
