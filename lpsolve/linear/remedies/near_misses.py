"""Solve an infeasible model that some point meets within `feasibility_tolerance`, or tell by how much it misses.

The elastic program (Chinneck and Dravnieks 1991) minimises the sum of the rows' violations, and so tends to put a whole
miss into one row. If that is too much for one, its duals name the bounds that clash and the least that one of them must
give. Those are widened by so much, and the elastic program is solved again: Newton's method on the largest violation.

There are many ways to share out a miss, and which one is found depends on the first basis. So a verdict that may depend
on the way is reached from no basis at all, and is then the same after a warm start as after a cold one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from basis.sparse.columns import entry_columns
from basis.sparse.storage import Floats
from lpsolve.control.budget import Stopped
from lpsolve.linear.remedies.elastic import elastic_model, elastic_start
from lpsolve.linear.remedies.miss_price import PRICE_OF_MISS, hangs_on_miss, relative_error, within_tolerance
from lpsolve.linear.remedies.steps import refine_basis, solved, stopped
from lpsolve.linear.run import Run
from lpsolve.model import Model, matrix_of
from lpsolve.options import WIDEST_TOLERANCE, Options
from lpsolve.proof.certificates import check_farkas
from lpsolve.proof.doubt import COMPUTED_DATA
from lpsolve.proof.messages import describe_ill_posed, describe_miss, describe_undecided
from lpsolve.proof.standard_form import bounds_of, row_terms, widened, with_bounds
from lpsolve.proof.verdict import Verdict, check
from lpsolve.result import Basis, Status

MOST_ROUNDS = 20  # of Newton's method; one or two are usual
OVERSHOOT = 1.001  # of each step, so that the last one leaves room for rounding
SMALL_MODEL = 500  # entries: measuring the miss of such a model takes a few milliseconds
NARROW = 1e-4  # a miss that is likelier rounded data than a fault, and so worth measuring in a larger model too
PADDINGS = (0, 4e-15, 1e-13, 1e-11)  # of the rows' terms: a model with one feasible point may lose it to rounding
ROUNDED_BOUND = 0.9 * COMPUTED_DATA  # what the proof lets a bound's rounding add, less that of moving the bound
PATH_OPTIONS = ("method", "ordering", "update", "scaling", "pricing", "seed")  # which choose among equal answers
CANCELLED = 1e-12  # a column whose weight in a Farkas sum is so small, beside its terms, takes no part in the clash


class Widening(NamedTuple):
    """How far the lower and the upper bounds must move to admit a point, as two rows; None if that is not known.

    `proof` is the infeasibility of the largest miss, and `x` is that point. `shares` are like `widths`, but with all
    the bounds of a clash giving equally.
    """

    widths: Floats | None
    proof: Verdict
    x: Floats
    shares: Floats


def tolerate(model: Model, run: Run, verdict: Verdict) -> Verdict:
    """Return the verdict within the tolerance, on a model that is infeasible with none."""
    tolerance, is_small = run.options.feasibility_tolerance, model.nonzeros <= SMALL_MODEL
    # A clash that presolve found says little of the rest of a large model, which would have to be solved from scratch.
    widest = max(tolerance, WIDEST_TOLERANCE if is_small else NARROW if run.budget.iterations else 0)
    if verdict.doubt is not None:  # the elastic program may give a better proof
        verdict = verdict._replace(miss=0.0)
    if verdict.miss > widest:
        return verdict
    try:
        if not is_small:
            warm = _decided(model, run, verdict, widest, verdict.answer.basis)
            is_met = warm.answer.status is not Status.INFEASIBLE and relative_error(warm) <= tolerance
            if warm.is_settled and (is_met or warm.miss > tolerance):
                return warm
        return _decided_afresh(model, run, verdict, widest)
    except (Stopped, KeyboardInterrupt) as stop:
        return verdict if verdict.miss > tolerance else _stopped_by(model, run, verdict, stop)


def tolerate_crossed(model: Model, run: Run, relaxed: Verdict) -> Verdict | None:
    """Given the verdict on the `uncrossed` model, return that on the model itself; or None if it stays infeasible."""
    if relaxed.answer.status is Status.INFEASIBLE:
        return None
    widths = _crossings(model)
    try:
        verdict = within_tolerance(model, run, relaxed, widths, widths)
    except (Stopped, KeyboardInterrupt) as stop:
        return _stopped_by(model, run, relaxed, stop)
    return verdict if verdict.holds and not hangs_on_miss(model, verdict, run.options) else None


def uncrossed(model: Model, tolerance: float) -> Model | None:
    """Return the model with each pair of crossed bounds fixed at its middle, if that is within the tolerance."""
    lower, upper = bounds_of(model)
    if np.isposinf(lower).any() or np.isneginf(upper).any():
        return None
    widths = _crossings(model)
    if not _are_within(model, widths, tolerance):
        return None
    return with_bounds(model, lower - widths[0], np.where(widths[0] > 0, lower - widths[0], upper))


def _crossings(model: Model) -> Floats:
    """Return the widths with which crossed bounds meet halfway."""
    lower, upper = bounds_of(model)
    return np.tile(np.maximum(lower - upper, 0) / 2, (2, 1))


def _stopped_by(model: Model, run: Run, verdict: Verdict, stop: BaseException) -> Verdict:
    return stopped(model, run, verdict.answer, stop.status if isinstance(stop, Stopped) else Status.INTERRUPTED)


def _decided_afresh(model: Model, run: Run, proof: Verdict, widest: float) -> Verdict:
    """Decide from no basis and by the default methods, so that only the model and the tolerances matter."""
    plain = run.with_options(**{name: getattr(Options, name) for name in PATH_OPTIONS})
    return _decided(model, plain, proof, widest, None)


def _decided(model: Model, run: Run, proof: Verdict, widest: float, start: Basis | None) -> Verdict:
    """Measure the miss, and solve the model if the tolerance covers it and the optimum does not hang on it."""
    tolerance = run.options.feasibility_tolerance
    widths, proof, x, shares = _least_widening(model, run, proof, widest, start)
    if widths is not None and not _are_within(model, widths, tolerance):
        return proof._replace(message=describe_miss(proof.miss, widths.max()))
    if widths is None or (found := _solved_within(model, run, widths, x, start)) is None:
        return proof if proof.miss > tolerance else proof._replace(message=describe_undecided())
    verdict = within_tolerance(model, run, *found, shares)
    if found[0].is_settled and not verdict.holds:  # the miss is the tolerance itself, and rounding has tipped it over
        return proof._replace(message=describe_miss(proof.miss, OVERSHOOT * found[1].max()))
    error = relative_error(verdict)
    if error > run.options.optimality_tolerance:  # at this basis, the rounding of data may explain the whole miss
        strict = refine_basis(model, run, verdict)
        if strict.is_settled and strict.answer.status is not Status.INFEASIBLE:
            return strict
    if not hangs_on_miss(model, verdict, run.options):
        return verdict
    return proof._replace(message=describe_ill_posed(proof.miss or found[1].max(), error, error / PRICE_OF_MISS))


def _least_widening(model: Model, run: Run, proof: Verdict, widest: float, start: Basis | None) -> Widening:
    """Measure the miss, until a point is within the tolerance or as near as any, or the miss is beyond `widest`."""
    tolerance, (rows, columns) = run.options.feasibility_tolerance, model.shape
    widths, start = np.zeros((2, rows + columns)), start and elastic_start(start)
    for _ in range(MOST_ROUNDS):
        nearest = solved(elastic_model(widened(model, widths), np.ones(rows)), run, start)
        if nearest.answer.status is not Status.OPTIMAL:
            break
        needed, x, start = widths.copy(), nearest.answer.x[:columns], nearest.answer.basis
        needed[:, columns:] += nearest.answer.x[columns:].reshape(2, rows)
        found = check(model, proof.answer._replace(certificate=nearest.answer.duals), run.options)
        if found.holds and found.miss > proof.miss and (nearest.doubt is None or proof.doubt is not None):
            proof = found._replace(doubt=nearest.doubt)
        wider = np.maximum(widths, _shared_out(model, nearest.answer.duals, tolerance))
        if _are_within(model, needed, tolerance / OVERSHOOT):
            return Widening(needed, proof, x, wider)
        if proof.miss > widest:
            break
        if np.array_equal(wider, widths) or (proof.miss > tolerance and needed.max() <= OVERSHOOT**2 * proof.miss):
            return Widening(needed, proof, x, wider)
        widths = wider
    return Widening(None, proof, proof.answer.x, widths)


def _shared_out(model: Model, farkas: Floats, tolerance: float) -> Floats:
    """Return equal widths that undo a clash of bounds. Columns keep theirs if the rows can take it all."""
    a, ray = matrix_of(model), check_farkas(model, farkas)
    products = a.data * ray.vector[a.indices]
    sums, terms = (np.bincount(entry_columns(a), part, a.columns) for part in (products, abs(products)))
    weights = np.concatenate([np.where(abs(sums) > CANCELLED * terms, -sums, 0), ray.vector])
    width = ray.miss
    if 0 < ray.margin <= tolerance * abs(ray.vector).sum():
        weights[: a.columns], width = 0, ray.margin / abs(ray.vector).sum()
    width = OVERSHOOT * width if width > tolerance else min(OVERSHOOT * width, tolerance)
    return np.where([weights > 0, weights < 0], width, 0.0)


def _are_within(model: Model, widths: Floats, tolerance: float) -> bool:
    return bool((widths <= tolerance + ROUNDED_BOUND * abs(np.stack(bounds_of(model)))).all())


def _solved_within(
    model: Model, run: Run, widths: Floats, x: Floats, start: Basis | None
) -> tuple[Verdict, Floats] | None:
    """Solve the widened model, which x meets up to rounding. Return the widths that it took too, or None if none do."""
    most = run.options.feasibility_tolerance / OVERSHOOT
    terms = np.r_[np.zeros(len(x)), row_terms(model, x)]
    for attempt in range(0 if widths.any() else 1, MOST_ROUNDS):
        padding = PADDINGS[min(attempt, len(PADDINGS) - 1)]
        padded = np.maximum(widths, np.minimum(widths + padding * terms, most))
        verdict = solved(relaxed := widened(model, padded), run, start)
        if verdict.answer.status is not Status.INFEASIBLE:
            return verdict, padded
        if verdict.miss > 0 and verdict.answer.certificate is not None:  # a clash too small to show beside the first
            shares = _shared_out(relaxed, verdict.answer.certificate, most)
            widths = np.where(shares > 0, np.maximum(widths, np.minimum(padded + 2 * shares, most)), widths)
        elif padding == PADDINGS[-1]:
            break
    return None
