"""What is tried when double precision does not settle a claim. A remedy changes the search, not what must be proven.

First the simplex goes on to a finer tolerance, for a while. Then come safe duals, iterative refinement in
double-double, and rational arithmetic if it is cheap; and then the simplex again under other scalings.
"""

from __future__ import annotations

import numpy as np

from lpsolve.control.budget import Stopped
from lpsolve.control.outcomes import LIMITS
from lpsolve.control.tolerances import FINEST_TOLERANCE
from lpsolve.linear.choice import iterate_or_switch
from lpsolve.linear.remedies.corrections import Corrector
from lpsolve.linear.run import GivenUp, Run, Watch
from lpsolve.model import Model, matrix_of
from lpsolve.proof.standard_form import bounds_of
from lpsolve.proof.verdict import Answer, Verdict, check
from lpsolve.result import Basis, Status
from lpsolve.simplex.simplex import Simplex

REFINEMENT_WORK, REFINEMENT_WORK_PER_ENTRY = 3e7, 200  # about what it takes, in the simplex's counted work
EXACT_SIZE = 50_000  # rows, columns and entries: a larger model is not even converted to integers unasked
EXACT_BUDGET = 500_000  # operations on long integers in one solve, which take a second or two
EXACT_DECADES = 60  # between the least and the largest number: beyond it, each of those operations is too long

RESTARTS = (  # a scaling, and a factor on the simplex's tolerance
    ("none", 1.0),  # the scaling hides something
    ("variance", 1e-4),  # a tiny entry of a ray is not noise
    ("geometric", 100.0),  # the simplex chases noise
)


def attempt(
    model: Model, run: Run, simplex: Simplex, tolerance_factor: float = 1.0, watch: Watch | None = None
) -> Verdict:
    """Iterate on the model itself, and check the claim."""
    claim = iterate_or_switch(model, run, simplex, tolerance_factor * run.tolerance, watch)
    verdict = check(model, claim, run.options)
    run.lap("verification")
    return verdict


def refine_claim(model: Model, run: Run, verdict: Verdict, simplex: Simplex | None = None) -> Verdict:
    """The verdict on the model with no tolerance; or if all remedies fail, the best claim with its doubt.

    `simplex` is the one that made the claim, if it holds the model itself.
    """
    if not verdict.is_settled and verdict.answer.status is Status.OPTIMAL and run.tolerance > FINEST_TOLERANCE:
        verdict = _by_finer_tolerance(model, run, simplex or run.load(model, verdict.answer.basis)) or verdict
    if verdict.is_settled:
        return verdict
    best = verdict
    if decided := _in_higher_precision(model, run, verdict):
        return decided
    for scaling, factor in RESTARTS:
        verdict = attempt(model, run, run.load(model, verdict.answer.basis, scaling=scaling), factor)
        if verdict.is_settled:
            return verdict
        if decided := _in_higher_precision(model, run, verdict):
            return decided
        best = best if best.holds else verdict
    return best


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
    """A limit or Ctrl-C came before the claim was settled."""
    return check(model, claim._replace(status=status, certificate=None), run.options)


def _by_finer_tolerance(model: Model, run: Run, simplex: Simplex) -> Verdict | None:
    """Given up once it has cost what refinement would: beside large values or duals, it pivots on rounding errors."""
    most = simplex.work + REFINEMENT_WORK + REFINEMENT_WORK_PER_ENTRY * (model.nonzeros + sum(model.shape))

    def watch(phase: str, iterations: int) -> None:
        if simplex.work > most:
            raise GivenUp

    try:
        verdict = attempt(model, run, simplex, FINEST_TOLERANCE / run.tolerance, watch)
    except GivenUp:
        return None
    return verdict if verdict.is_settled else None


def _in_higher_precision(model: Model, run: Run, verdict: Verdict) -> Verdict | None:
    """The budgets are those of the whole run, whose statistics say what is spent."""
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
    if verdict.answer.status is not Status.OPTIMAL:
        return None
    from lpsolve.linear.remedies.safe_duals import with_safe_duals

    with np.errstate(all="ignore"):  # what overflows fails the check
        return with_safe_duals(model, Corrector(run, "refinement"), verdict)


def _by_refinement(model: Model, run: Run, claim: Answer, counts: dict[str, int]) -> Verdict | None:
    from lpsolve.linear.remedies.refinement import refine

    corrector = Corrector(run, "refinement")
    corrector.refinements, corrector.pivots = counts["corrections"], counts["pivots"]
    try:
        return refine(model, corrector, claim.basis)
    finally:
        counts.update(corrections=corrector.refinements, pivots=corrector.pivots)


def _by_rationals(model: Model, run: Run, claim: Answer, counts: dict[str, int]) -> Verdict | None:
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
    sizes = abs(np.concatenate([matrix_of(model).data, model.c, *bounds_of(model), [1]]))
    return float(np.ptp(np.log10(sizes[(sizes > 0) & (sizes < np.inf)])))
