"""What presolve makes of a model, for a person to look at."""

from __future__ import annotations

from typing import Literal, TypeAlias

from lpsolve.model import SEMICONTINUOUS, Model, is_discrete
from lpsolve.options import Options
from lpsolve.presolve import Reduction, presolve_and_judge, presolve_integer
from lpsolve.proof.certificates import first_crossed

Outcome: TypeAlias = Literal["reduced", "unchanged", "no optimum"]


def presolved(model: Model) -> tuple[Outcome, Reduction | None]:
    """Presolve a model, and return the outcome, with the reduction if that is "reduced".

    The outcome "no optimum" is a claim, which only a solve proves.
    """
    if model.sos or (model.integrality & SEMICONTINUOUS).any():
        raise ValueError("presolve takes no semicontinuous columns or special ordered sets; --relax drops them")
    if first_crossed(model) >= 0:
        return "no optimum", None
    if is_discrete(model):
        integer = presolve_integer(model, Options.feasibility_tolerance)
        if integer is None or integer.is_infeasible:
            return "no optimum", None
        return ("reduced", integer) if integer.counts else ("unchanged", None)
    reduction, has_no_optimum = presolve_and_judge(model)
    if has_no_optimum:
        return "no optimum", None
    return "unchanged" if reduction is None else "reduced", reduction
