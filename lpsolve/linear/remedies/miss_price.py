"""Find what a near miss does to the objective, and whether the optimum hangs on it.

The price of a miss is the spread of the optimum over three ways to widen the clashing bounds: the one that was found,
one in which they all give equally, and one in which they give as much again. These are optimal values, so unlike the
duals, which a clash leaves far from unique, they do not depend on the basis.
"""

from __future__ import annotations

import numpy as np

from basis.sparse.storage import Floats
from lpsolve.linear.remedies.steps import solved
from lpsolve.linear.run import Run
from lpsolve.model import Model
from lpsolve.options import WIDEST_TOLERANCE, Options
from lpsolve.proof.certificates import check_point
from lpsolve.proof.doubt import COMPUTED_DATA
from lpsolve.proof.messages import describe_accepted
from lpsolve.proof.standard_form import bounds_of, row_terms, widened
from lpsolve.proof.verdict import Verdict, check, doubt_of_point
from lpsolve.result import Status

# The relative error that a miss may put into an optimum, in tolerances.
PRICE_OF_MISS = 10  # always
PRICE_IF_WELL_POSED = 1e3  # if the duals are of the costs' size, as where the objective merely is near zero
PRICE_OF_ROUNDING = 1e5  # if the rounding of data explains the miss, so that the model as meant is feasible

ILL_POSED = 1e3  # the duals' terms over the costs': beyond it they are mostly Farkas multipliers, and price nothing
ROUNDED = 1e-12  # a relative miss that the rounding of computed data may explain


def within_tolerance(model: Model, run: Run, relaxed: Verdict, widths: Floats, shares: Floats) -> Verdict:
    """Turn the verdict on the model with its bounds moved out by `widths` into one on the model itself.

    `shares` are the widths with which all the bounds of the clash would take the miss equally.
    """
    options = run.options
    verdict = check(model, relaxed.answer, options, as_given=True)._replace(doubt=relaxed.doubt)
    if verdict.answer.status not in (Status.OPTIMAL, Status.UNBOUNDED):
        return verdict
    sentences, is_rounding = [verdict.message], _is_rounding(model, verdict, options)
    if not is_rounding:
        sentences.append(_describe_worst(model, verdict, options.feasibility_tolerance))
    if verdict.answer.status is Status.OPTIMAL:
        objective = relaxed.point.objective
        allowed = options.optimality_tolerance * max(1, abs(objective))
        price = _price(model, run, relaxed, widths, widths if is_rounding else shares, allowed)
        error = relaxed.quality["objective_error"] + price
        point = verdict.point._replace(objective=objective, objective_error=error)
        verdict = verdict._replace(point=point, quality=verdict.quality | {"objective_error": error})
        if error > allowed:
            sentences.append(f"The clash of the constraints leaves the objective uncertain by {error:.2g}.")
    return verdict._replace(message=" ".join(sentences))


def relative_error(verdict: Verdict) -> float:
    """Return the error of an optimum over max(1, |objective|), or zero for any other status."""
    point = verdict.point
    return point.objective_error / max(1, abs(point.objective)) if verdict.answer.status is Status.OPTIMAL else 0.0


def hangs_on_miss(model: Model, verdict: Verdict, options: Options) -> bool:
    """Tell whether a verdict of `within_tolerance` is an optimum that is too uncertain to be given."""
    error, tolerance = relative_error(verdict), max(options.feasibility_tolerance, options.optimality_tolerance)
    if error <= PRICE_OF_MISS * tolerance:
        return False
    if verdict.point.primal_error <= ROUNDED or _is_rounding(model, verdict, options):
        most = PRICE_OF_ROUNDING
    else:
        is_well_posed = _are_duals_prices(model, verdict, PRICE_IF_WELL_POSED * tolerance)
        most = PRICE_IF_WELL_POSED if is_well_posed else PRICE_OF_MISS
    return not error <= min(most * tolerance, PRICE_OF_MISS * WIDEST_TOLERANCE)


def _are_duals_prices(model: Model, verdict: Verdict, most_error: float) -> bool:
    """Tell whether the duals are of the costs' size, and put at most this relative error on the miss."""
    x, duals = verdict.answer.x, verdict.answer.duals
    if abs(duals) @ row_terms(model, x) > ILL_POSED * abs(model.c).max(initial=0) * abs(x).sum():
        return False
    return check_point(model, x, duals).objective_error <= most_error * max(1, abs(verdict.point.objective))


def _price(model: Model, run: Run, relaxed: Verdict, widths: Floats, shares: Floats, negligible: float) -> float:
    """Return what the miss is worth. The optimum is convex in the bounds, so the multipliers often spare a solve."""
    sign, more = 1 if model.sense == "min" else -1, np.maximum(widths, shares)

    def change(other: Floats, otherwise: float) -> float:
        found = solved(widened(model, other), run, relaxed.answer.basis)
        is_known = found.is_settled and found.answer.status is Status.OPTIMAL
        return sign * (found.point.objective - relaxed.point.objective) if is_known else otherwise

    weights = sign * np.r_[relaxed.point.reduced_costs, relaxed.answer.duals]
    gain = float(abs(weights) @ np.where(weights > 0, more[0], more[1]))
    if gain > negligible:
        gain = abs(change(widths + more, gain))
    loss = max(change(shares, 0), 0) if (shares > widths).any() else 0
    return gain + loss


def _is_rounding(model: Model, verdict: Verdict, options: Options) -> bool:
    """Tell whether the point would have passed as feasible, had the simplex come upon it before any Farkas proof."""
    x = verdict.answer.x
    if verdict.point.beyond_rounding == 0:
        return True
    is_in_bounds = bool(((model.col_lower <= x) & (x <= model.col_upper)).all())
    return is_in_bounds and doubt_of_point(model, x, options.feasibility_tolerance) is None


def _describe_worst(model: Model, verdict: Verdict, tolerance: float) -> str:
    """A row with large terms may be off by more, but only through the rounding of x."""
    x, (lower, upper) = verdict.answer.x, bounds_of(model)
    values = np.r_[x, verdict.point.row_activity]
    excess = np.maximum(lower - values, values - upper)
    worst = int((excess - COMPUTED_DATA * np.r_[abs(x), row_terms(model, x)]).argmax())
    miss = excess[worst] if excess[worst] <= tolerance else verdict.point.beyond_rounding
    return describe_accepted(model, worst, miss, tolerance)
