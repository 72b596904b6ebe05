"""The words of `Result.message`: one sentence on the status, and then any remarks."""

from __future__ import annotations

import math

from lpsolve.model import Model
from lpsolve.options import NARROWEST_TOLERANCE, WIDEST_TOLERANCE
from lpsolve.proof.doubt import CAUSES
from lpsolve.proof.standard_form import variable_name
from lpsolve.result import Result, Status

MESSAGES = {
    Status.OPTIMAL: "The solution is optimal: it and its duals are feasible, and their objectives agree.",
    Status.INFEASIBLE: "No point meets all constraints: the Farkas multipliers sum them to a contradiction.",
    Status.UNBOUNDED: "The objective improves without end along the ray, from a feasible point.",
    Status.TIME_LIMIT: "The time limit was reached.",
    Status.ITERATION_LIMIT: "The iteration limit was reached.",
    Status.INTERRUPTED: "The solve was interrupted.",
    Status.NUMERICAL_FAILURE: "Rounding errors kept the simplex from finishing.",
}


def remarks_of(result: Result) -> str:
    """Return what a result's message adds after the sentence on its status, such as a miss or a doubt."""
    return result.message.partition(". ")[2]


def describe_doubt(model: Model, doubt: tuple[int, int]) -> str:
    """Name the variable at which double precision does not settle a claim, and say why."""
    cause, variable = doubt
    return f"{variable_name(model, variable)} {CAUSES[cause]}"


def describe_crossed(model: Model, k: int) -> str:
    """Say that no value fits the bounds of variable k, and which tolerance may accept them."""
    i = k - model.shape[1]
    if i < 0:
        what, lower, upper = f"Column {model.col_names[k]!r}", model.col_lower[k], model.col_upper[k]
    else:
        what, lower, upper = f"Row {model.row_names[i]!r}", model.row_lower[i], model.row_upper[i]
    message = f"{what} has lower bound {lower} and upper bound {upper}: no value fits."
    if (miss := (float(lower) - float(upper)) / 2) <= WIDEST_TOLERANCE:
        return f"{message} A feasibility_tolerance of {_rounded_up(miss)} or more may accept the miss."
    return message


def describe_accepted(model: Model, variable: int, miss: float, tolerance: float) -> str:
    """Say that a variable misses its bound, but by no more than the tolerance."""
    return (
        f"No point meets all constraints exactly: {variable_name(model, variable)} is missed by {miss:.2g}, "
        f"which is within feasibility_tolerance={tolerance:g}."
    )


def describe_miss(least: float, enough: float = math.inf) -> str:
    """Word an infeasibility in which every point misses by `least`, and some point by no more than `enough`."""
    message = MESSAGES[Status.INFEASIBLE]
    if enough <= WIDEST_TOLERANCE:
        advice = f"feasibility_tolerance={_rounded_up(enough)} accepts it"
        return f"{message} The miss is only {least or enough:.2g}: {advice}."
    if 0 < least <= WIDEST_TOLERANCE:
        return f"{message} The miss is {least:.2g} or more: a feasibility_tolerance above that may accept it."
    return message


def describe_ill_posed(least: float, error: float, enough: float) -> str:
    """Word a near miss that is refused, because the miss alone puts this relative error into the optimum."""
    advice = f"; feasibility_tolerance={_rounded_up(enough)} accepts that" if enough < WIDEST_TOLERANCE else ""
    return (
        f"{MESSAGES[Status.INFEASIBLE]} The miss is only {least:.2g}, but the model is so ill-conditioned that this "
        f"leaves a relative error of {error:.2g} in the objective{advice}."
    )


def describe_undecided() -> str:
    """Word an infeasibility for which a point within the tolerance was neither found nor ruled out."""
    return f"{MESSAGES[Status.INFEASIBLE]} The miss may be within feasibility_tolerance, but no such point was found."


def _rounded_up(tolerance: float) -> str:
    """Spell a tolerance that is a little larger, in two digits and within the range of the option."""
    tolerance = max(tolerance, NARROWEST_TOLERANCE)
    unit = 10.0 ** (math.floor(math.log10(tolerance)) - 1)
    return f"{min((math.floor(tolerance / unit) + 1) * unit, WIDEST_TOLERANCE):.2g}"
