"""The remedies for a claim that double precision does not settle. `REMEDIES` lists them in the order of their use.

A remedy changes the search, not what must be proven.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from lpsolve.control.budget import Stopped
from lpsolve.control.outcomes import LIMITS
from lpsolve.control.tolerances import FINEST_TOLERANCE
from lpsolve.linear.remedies.corrections import Corrector
from lpsolve.linear.run import Run
from lpsolve.linear.scheduler import GivenUp, Request, schedule
from lpsolve.model import Model, matrix_of
from lpsolve.proof.standard_form import bounds_of
from lpsolve.proof.verdict import Answer, Verdict, check
from lpsolve.result import Basis, Status
from lpsolve.simplex.simplex import Simplex

REFINEMENT_WORK, REFINEMENT_WORK_PER_ENTRY = 3e7, 200  # about what it takes, in the simplex's counted work
EXACT_SIZE = 50_000  # rows, columns and entries: a larger model is not even converted to integers unasked
EXACT_BUDGET = 500_000  # operations on long integers in one solve, which take a second or two
EXACT_DECADES = 60  # between the least and the largest number: beyond it, each of those operations is too long

BY_SIMPLEX = Request(begins_with_simplex=True)


@dataclass
class Case:
    """A claim in doubt. A remedy returns a verdict that closes the case, or None to leave it to the next."""

    model: Model
    run: Run
    simplex: Simplex | None  # the one that made the first claim, if it holds the model itself
    latest: Verdict
    best: Verdict  # the first claim that holds within the tolerances, or else the latest


Remedy = Callable[[Case], Verdict | None]


def attempt(model: Model, run: Run, simplex: Simplex, request: Request = BY_SIMPLEX) -> Verdict:
    """Solve the model untransformed from the simplex's basis, and check the claim."""
    verdict = check(model, schedule(model, run, simplex, request), run.options)
    run.lap("verification")
    return verdict


def refine_claim(model: Model, run: Run, verdict: Verdict, simplex: Simplex | None = None) -> Verdict:
    """Return the verdict on the model with no tolerance; or if all remedies fail, the best claim with its doubt.

    `simplex` is the one that made the claim, if it holds the model itself.
    """
    if verdict.is_settled:
        return verdict
    case = Case(model, run, simplex, verdict, verdict)
    for remedy in REMEDIES:
        if found := remedy(case):
            return found
    return case.best


def refine_basis(model: Model, run: Run, verdict: Verdict) -> Verdict:
    """Decide the model with no tolerance, and trust nothing of the verdict but its basis."""
    return refine_claim(model, run, verdict._replace(answer=verdict.answer._replace(status=Status.NUMERICAL_FAILURE)))


def solved(model: Model, run: Run, start: Basis | None) -> Verdict:
    """Solve an auxiliary model with no tolerance. Raise Stopped at a limit."""
    simplex = run.load(model, start)
    verdict = refine_claim(model, run, attempt(model, run, simplex), simplex)
    if verdict.answer.status in LIMITS:
        raise Stopped(verdict.answer.status)
    return verdict


def stopped(model: Model, run: Run, claim: Answer, status: Status) -> Verdict:
    """Return the verdict on a claim that a limit or Ctrl-C has left unsettled."""
    return check(model, claim._replace(status=status, certificate=None), run.options)


def _by_finer_tolerance(case: Case) -> Verdict | None:
    """Go on at the finest tolerance, for no more work than refinement costs, since it may pivot on rounding errors."""
    model, run, claim = case.model, case.run, case.latest.answer
    if claim.status is not Status.OPTIMAL or run.tolerance <= FINEST_TOLERANCE:
        return None
    simplex = case.simplex or run.load(model, claim.basis)
    patience = REFINEMENT_WORK + REFINEMENT_WORK_PER_ENTRY * (model.nonzeros + sum(model.shape))
    try:
        verdict = attempt(model, run, simplex, Request(tolerance=FINEST_TOLERANCE, work_patience=patience))
    except GivenUp:
        return None
    return verdict if verdict.is_settled else None


def _by_rescaling(scaling: str, tolerance_factor: float, case: Case) -> Verdict | None:
    """Run the simplex again from the latest basis, under another scaling and tolerance."""
    simplex = case.run.load(case.model, case.latest.answer.basis, scaling=scaling)
    case.latest = attempt(case.model, case.run, simplex, Request(tolerance=tolerance_factor * case.run.tolerance))
    case.best = case.best if case.best.holds else case.latest
    return case.latest if case.latest.is_settled else None


def _in_higher_precision(case: Case) -> Verdict | None:
    """Try safe duals, refinement in double-double, and rationals if they are cheap. Their limits cover the run."""
    model, run, verdict = case.model, case.run, case.latest
    counts = run.stats.setdefault("refinement", {"corrections": 0, "pivots": 0, "exact_operations": 0})
    claim = verdict.answer
    try:
        safe = _by_safe_duals(model, run, verdict)
        return safe or _by_refinement(model, run, claim, counts) or _by_rationals(model, run, claim, counts)
    except Stopped as stop:
        return stopped(model, run, claim, stop.status)
    except KeyboardInterrupt:
        return stopped(model, run, claim, Status.INTERRUPTED)
    finally:
        run.lap("refinement")


def _by_safe_duals(model: Model, run: Run, verdict: Verdict) -> Verdict | None:
    """Try to settle a claimed optimum by correcting its duals."""
    if verdict.answer.status is not Status.OPTIMAL:
        return None
    from lpsolve.linear.remedies.safe_duals import with_safe_duals

    with np.errstate(all="ignore"):  # what overflows fails the check
        return with_safe_duals(model, Corrector(run, "refinement"), verdict)


def _by_refinement(model: Model, run: Run, claim: Answer, counts: dict[str, int]) -> Verdict | None:
    """Try to decide the model by iterative refinement in double-double, from the claim's basis."""
    from lpsolve.linear.remedies.refinement import refine

    corrector = Corrector(run, "refinement")
    corrector.refinements, corrector.pivots = counts["corrections"], counts["pivots"]
    try:
        return refine(model, corrector, claim.basis)
    finally:
        counts.update(corrections=corrector.refinements, pivots=corrector.pivots)


def _by_rationals(model: Model, run: Run, claim: Answer, counts: dict[str, int]) -> Verdict | None:
    """Try to decide the model in rational arithmetic, unless it is too large or its numbers range too widely."""
    if model.nonzeros + sum(model.shape) > EXACT_SIZE or counts["exact_operations"] >= EXACT_BUDGET:
        return None
    if _decades(model) > EXACT_DECADES:
        return None
    from lpsolve.linear.remedies.exact.decision import decide_within
    from lpsolve.linear.remedies.exact.search import ExactSearch

    search = ExactSearch(run, EXACT_BUDGET - counts["exact_operations"])
    try:
        return decide_within(search, model, claim)
    finally:
        counts["exact_operations"] += search.ticks


def _decades(model: Model) -> float:
    """Return the orders of magnitude that the model's finite nonzero numbers span, together with 1."""
    sizes = abs(np.concatenate([matrix_of(model).data, model.c, *bounds_of(model), [1]]))
    return float(np.ptp(np.log10(sizes[(sizes > 0) & (sizes < np.inf)])))


REMEDIES: tuple[Remedy, ...] = (
    _by_finer_tolerance,
    _in_higher_precision,
    partial(_by_rescaling, "none", 1.0),  # in case the scaling hides a violation
    _in_higher_precision,
    partial(_by_rescaling, "variance", 1e-4),  # in case a tiny entry of a ray is not noise
    _in_higher_precision,
    partial(_by_rescaling, "geometric", 100.0),  # in case the simplex chases noise
    _in_higher_precision,
)
