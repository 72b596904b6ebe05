"""Settle a claim that is within its tolerances, but that double precision leaves in doubt, as a solve would."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lpsolve.linear.remedies.near_misses import tolerate, uncrossed
from lpsolve.linear.remedies.steps import refine_basis, refine_claim
from lpsolve.linear.run import Run
from lpsolve.model import Model
from lpsolve.options import Options
from lpsolve.proof.doubt import CAUSES
from lpsolve.proof.standard_form import bounds_of, variable_name, widened
from lpsolve.proof.verdict import Answer, Verdict, check
from lpsolve.result import Status

_ADJECTIVES = {Status.OPTIMAL: "feasible and bounded", Status.INFEASIBLE: "infeasible", Status.UNBOUNDED: "unbounded"}


class Violation(NamedTuple):
    """A fault of a claim. `where` is such as "row 'WOOD'", and `size` is relative to the terms that were summed."""

    where: str
    what: str
    size: float


def refutations(model: Model, claim: Answer, objective: float, options: Options) -> Iterator[Violation]:
    """Yield what higher precision has against a claim, which is nothing if it is settled as true."""
    verdict = check(model, claim, options)
    if verdict.is_settled and _agrees(verdict, claim.status, objective, options):
        return
    truth = _truth(model, verdict, claim, objective, options)
    if truth.answer.status is Status.INTERRUPTED:
        raise KeyboardInterrupt
    if truth.is_settled and _agrees(truth, claim.status, objective, options):
        return
    if not truth.is_settled:
        yield Violation("the claim", "is in doubt, and higher precision did not settle it", math.inf)
    elif truth.answer.status is not claim.status:
        yield Violation("the model", f"is {_ADJECTIVES[truth.answer.status]}, as higher precision shows", math.inf)
    else:
        optimum = truth.point.objective
        what = f"is {objective:.12g}, but higher precision shows the optimum to be {optimum:.12g}"
        yield Violation("the objective", what, abs(objective - optimum) / max(1, abs(optimum)))
    if verdict.doubt is not None:
        (cause, variable), size = verdict.doubt, max(verdict.point.primal_error, verdict.point.dual_error)
        yield Violation(variable_name(model, variable), CAUSES[cause], size)


def _truth(model: Model, verdict: Verdict, claim: Answer, objective: float, options: Options) -> Verdict:
    """Decide the model in higher precision, from the claim's basis.

    A model that is met only within the tolerance has many optima, so the claim may miss the bounds in its own way.
    """
    run, mended = Run(options), uncrossed(model, options.feasibility_tolerance) or model
    strict = refine_basis(mended, run, verdict._replace(answer=claim))
    if claim.status is Status.INFEASIBLE or strict.answer.status is not Status.INFEASIBLE:
        return strict
    tolerant = tolerate(mended, run, strict)
    if tolerant.answer.status is not claim.status or _agrees(tolerant, claim.status, objective, options):
        return tolerant
    lower, upper = bounds_of(model)
    values = np.concatenate([claim.x, check(model, claim, options, as_given=True).point.row_activity])
    own = widened(model, np.stack([lower - values, values - upper]))
    return refine_claim(own, run, check(own, claim, options))


def _agrees(verdict: Verdict, status: Status, objective: float, options: Options) -> bool:
    """Tell whether a verdict has the claimed status and, if that is optimal, the claimed objective."""
    if verdict.answer.status is not status or status is not Status.OPTIMAL:
        return verdict.answer.status is status
    optimum = verdict.point.objective
    error = 0.0 if verdict.point.beyond_rounding else verdict.quality["objective_error"]  # but not that of a near miss
    return abs(objective - optimum) <= options.optimality_tolerance * max(1, abs(optimum)) + error
