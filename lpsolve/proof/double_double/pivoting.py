"""One step of the simplex method in double-double, for pivots that are too small for the floating-point simplex.

It takes the largest infeasibility (Dantzig's rule), or else the first (Bland 1977), which never cycles.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from basis.sparse.storage import Floats
from lpsolve.proof.double_double.program import PRECISION, Uncertainty
from lpsolve.proof.double_double.vertex import AT_LOWER, AT_UPPER, BASIC, IllConditioned, Vertex
from lpsolve.proof.standard_form import Mask, Statuses
from lpsolve.result import Status


class Certificate(NamedTuple):
    """Farkas multipliers or a ray, in the model's units."""

    status: Status
    vector: Floats


def pivot(vertex: Vertex, by_first: bool, preferences: Floats | None = None) -> Statuses | Certificate:
    """The next basis after one that is not optimal, or the proof that there is no optimum.

    `preferences` weigh the variables, where another simplex has found which of them gives such a proof.
    """
    program, violations = vertex.program, vertex.violations

    def choose(sizes: Floats, candidates: Mask) -> int:
        sizes = sizes if preferences is None or not preferences[candidates].any() else preferences
        return int((candidates if by_first else np.where(candidates, abs(sizes), -1)).argmax())

    if vertex.is_feasible:
        entering = choose(vertex.reduced_costs, vertex.dual_infeasible)
        return _primal_step(vertex, entering, vertex.reduced_costs[entering], by_first)
    is_dual_feasible = not vertex.dual_infeasible.any()
    if is_dual_feasible or preferences is not None:
        leaving = choose(violations, violations != 0)
        rates = _gradient(vertex, np.where(np.arange(program.variables) == leaving, np.sign(violations), 0))
        if isinstance(rates, Certificate):
            return rates
        if is_dual_feasible:
            return _dual_step(vertex, leaving, rates, by_first)
    rates = _gradient(vertex, np.sign(violations))
    if isinstance(rates, Certificate):
        return rates
    entering = choose(rates, vertex.improving(rates))
    return _primal_step(vertex, entering, rates[entering], by_first)


def _gradient(vertex: Vertex, signs: Floats) -> Floats | Certificate:
    """How a sum of violations follows each nonbasic variable, or the Farkas multipliers if none can lower it."""
    program = vertex.program
    rates, sensitivity = vertex.price(np.stack([signs, np.zeros(len(signs))]))
    significant = _significant(rates, sensitivity, program.dual_uncertainty)
    if vertex.improving(significant).any():
        return significant
    weights = np.where(abs(rates) <= PRECISION * sensitivity, 0, rates) - signs
    return Certificate(Status.INFEASIBLE, (weights / program.units)[program.columns :])


def _dual_step(vertex: Vertex, leaving: int, rates: Floats, by_first: bool) -> Statuses:
    entering = _ratio_test(vertex.improving(rates), vertex.reduced_costs, rates, by_first)
    statuses = vertex.statuses.copy()
    statuses[leaving], statuses[entering] = AT_UPPER if vertex.violations[leaving] > 0 else AT_LOWER, BASIC
    return statuses


def _primal_step(vertex: Vertex, entering: int, reduced_cost: float, by_first: bool) -> Statuses | Certificate:
    """A variable that violates a bound blocks when it reaches that bound."""
    program, (below, above) = vertex.program, vertex.room
    direction = np.zeros((2, program.variables))
    direction[0, entering] = -np.sign(reduced_cost)
    sensitivity = vertex.complete(direction)
    rates = _significant(direction[0], sensitivity, program.primal_uncertainty)
    is_within = vertex.violations == 0
    meets_lower = ((rates > 0) & (below < 0)) | ((rates < 0) & is_within & np.isfinite(below))
    meets_upper = ((rates < 0) & (above < 0)) | ((rates > 0) & is_within & np.isfinite(above))
    if not (meets_lower | meets_upper).any():
        if not vertex.is_feasible:  # a sum of violations cannot fall for ever
            raise IllConditioned
        ray = np.where(abs(direction[0]) <= PRECISION * sensitivity, 0, direction[0])
        return Certificate(Status.UNBOUNDED, (ray * program.units)[: program.columns])
    leaving = _ratio_test(meets_lower | meets_upper, np.where(meets_upper, above, below), rates, by_first)
    statuses = vertex.statuses.copy()
    statuses[entering] = BASIC
    statuses[leaving] = AT_UPPER if meets_upper[leaving] else AT_LOWER  # the entering one itself, if it only flips
    return statuses


def _significant(rates: Floats, sensitivity: Floats, uncertainty: Uncertainty) -> Floats:
    """Without the entries of the tableau that the rounding of data explains: as pivots they make a singular basis."""
    return np.where(abs(rates) <= (PRECISION + uncertainty.relative) * sensitivity, 0, rates)


def _ratio_test(candidates: Mask, distances: Floats, rates: Floats, by_first: bool) -> int:
    """Ties go to the largest pivot, or to the first."""
    chosen = np.flatnonzero(candidates)
    ratios = abs(distances[chosen] / rates[chosen])
    tied = chosen[ratios == ratios.min()]
    return int(tied[0 if by_first else abs(rates[tied]).argmax()])
