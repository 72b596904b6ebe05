"""The linear program whose variables are Farkas multipliers, one for each finite bound of a column or of a row.

The multiples of the inequalities must cancel in every column, and add up to at most 1 in scaled units. The margin by
which their sum reads ``0 >= margin`` is maximised, which favours few inequalities that clash by much. Its vertices give
irreducible sets (Gleeson and Ryan 1990).
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np
import scipy.sparse as sp

from lpsolve.decimals import Place
from lpsolve.linear.remedies.exact.search import ExactSearch
from lpsolve.model import Model
from lpsolve.proof.rational.program import RationalProgram, Stated
from lpsolve.proof.rational.vertex import RationalVertex
from lpsolve.proof.standard_form import Mask, bounds_of, scaled_form, statuses_of
from lpsolve.stated import stated_values


def irreducible_sides(model: Model, search: ExactSearch) -> tuple[Mask, Mask] | None:
    """Mark the variables whose lower bounds, and those whose upper bounds, make a conflict; None if none do."""
    lower, upper = bounds_of(model)
    bounds = np.concatenate([lower, -upper])  # of the inequalities z >= lower and -z >= -upper
    finite = np.isfinite(bounds)
    normals = sp.hstack([sp.identity(model.shape[1]), model.A.T])
    units = np.ldexp(1.0, scaled_form(model)[1])
    matrix = sp.csc_array(sp.vstack([sp.hstack([normals, -normals]), sp.csr_array(np.tile(units, (1, 2)))]))[:, finite]
    sums = np.append(np.zeros(model.shape[1]), 1)
    multipliers = Model(bounds[finite], matrix, 0, sums, sense="max")

    program = RationalProgram(multipliers, _stated(model, finite), search.tick)
    vertex = RationalVertex(program, statuses_of(search.approach(multipliers, None).basis))
    if not (vertex.is_feasible and vertex.objective > 0):
        vertex = search.optimize(program, vertex.statuses)
    if vertex.objective == 0:
        return None
    used = np.zeros(len(bounds), bool)
    used[finite] = vertex.values.numerators[: program.columns] != 0
    return used[: len(lower)], used[len(lower) :]


def _stated(model: Model, finite: Mask) -> Stated:
    """Move the file's exact values to their places in the program of multipliers."""
    columns, variables = model.shape[1], sum(model.shape)
    position = (np.cumsum(finite) - 1).tolist()
    first = {Place.COLUMN_LOWER: 0, Place.ROW_LOWER: columns}
    first |= {Place.COLUMN_UPPER: variables, Place.ROW_UPPER: variables + columns}
    stated: dict[tuple[Place, int, int], Fraction] = {}
    for (place, i, j), value in stated_values(model).items():
        if place == Place.ENTRY:
            for side, sign in ((columns + i, 1), (variables + columns + i, -1)):
                if finite[side]:
                    stated[Place.ENTRY, j, position[side]] = sign * value
        elif place in first:
            stated[Place.COST, 0, position[first[place] + i + j]] = value if first[place] < variables else -value
    return stated
