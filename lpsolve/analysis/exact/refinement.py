"""Iterative refinement of a basis, after Gleixner, Steffy and Wolter: move the origin to the exact vertex, and magnify
its errors until the floating-point simplex can see and remove them.
"""

from __future__ import annotations

import numpy as np

from basis.sparse.storage import Floats, Ints
from lpsolve.analysis.exact.integers import Integers, approximate, bit_lengths
from lpsolve.analysis.exact.vertex import AT_LOWER, BASIC, Vertex
from lpsolve.analysis.standard_form import Mask, Statuses
from lpsolve.model import Model
from lpsolve.result import Basis

# Sizes beside the worst error, which is magnified to 1.
FAR = 1e9  # a bound is brought as near as this, lest a flip to it drown the errors
COSTLY = 1e5  # a variable with a larger reduced cost stays where it is: the simplex scales costs by their mean
NEGLIGIBLE = 1e-9  # a smaller cost, beside the largest, would only distort that mean


def magnified(vertex: Vertex) -> tuple[Model, Basis]:
    """The scaled model of the step from a vertex to a better one, with a column for each variable, and its start.

    Broken bounds are magnified first, with the wrong reduced costs made zero. Those have their turn afterwards.
    """
    program, exponents = vertex.program, vertex.program.exponents
    reduced_costs = vertex.reduced_costs.numerators
    wrong = vertex.improving(reduced_costs)
    if vertex.is_feasible:
        shift = vertex.values.denominator.bit_length()
        costs = approximate(reduced_costs, exponents - _worst(reduced_costs, exponents, wrong))
        stays = program.is_fixed | (abs(costs) > COSTLY)
    else:
        too_low, too_high = vertex.violations
        shift = _worst(np.where(too_low, *vertex.room), -exponents, too_low | too_high)
        costs = approximate(reduced_costs, exponents - vertex.reduced_costs.denominator.bit_length())
        costs[wrong] = 0
        stays = program.is_fixed & (vertex.statuses != BASIC)
    costs[stays] = 0
    costs[abs(costs) < NEGLIGIBLE * min(abs(costs).max(initial=0), 1)] = 0

    def distances(room: Integers, is_finite: Mask) -> Floats:
        far = np.inf if vertex.is_feasible else FAR
        return np.where(stays, 0, np.where(is_finite, np.minimum(approximate(room, -exponents - shift), far), np.inf))

    lower, upper = -distances(vertex.room[0], program.has_lower), distances(vertex.room[1], program.has_upper)
    model = Model(costs, program.scaled, 0, 0, lower, np.maximum(lower, upper))
    return model, Basis(vertex.statuses, np.full(program.rows, AT_LOWER))


def statuses_after(vertex: Vertex, model: Model, basis: Basis) -> Statuses:
    """The statuses that a basis of the magnified model stands for."""
    stayed = (model.col_lower == 0) & (model.col_upper == 0) & (basis.columns != BASIC) & (vertex.statuses != BASIC)
    statuses = np.where(stayed, vertex.statuses, basis.columns)
    statuses[vertex.program.columns :][basis.rows == BASIC] = BASIC
    return statuses


def _worst(errors: Integers, exponents: Ints, where: Mask) -> int:
    """The binary exponent of the largest scaled error."""
    return int((bit_lengths(errors[where]) + exponents[where]).max())
