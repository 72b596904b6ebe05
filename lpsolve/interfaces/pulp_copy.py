"""Hand a model to PuLP's solvers, in PuLP 3 and PuLP 4 alike."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np

from basis.sparse.storage import Floats
from lpsolve.formats.pulp_problems import IS_PULP_4, pulp
from lpsolve.model import INTEGER, SEMICONTINUOUS, Model, SpecialOrderedSet, relaxation_of


class PulpCopy:
    """A model as PuLP's `problem`: minimised, under plain names, and with a ranged row as two constraints.

    PuLP has no semicontinuous variables, and hides sets from most solvers. Binary indicators stand for both, which
    takes finite bounds: see `can_copy`.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.problem = pulp.LpProblem("model", pulp.LpMinimize)  # solvers differ on the signs of a maximum's duals
        self._sign = 1 if model.sense == "min" else -1
        self._make = getattr(self.problem, "add_variable", pulp.LpVariable)
        self._relaxation = relaxation = relaxation_of(model)
        columns = zip(
            relaxation.col_lower.tolist(), relaxation.col_upper.tolist(), model.integrality.tolist(), strict=True
        )
        self._variables = [
            self._make(
                f"x{j}", _or_none(lower), _or_none(upper), pulp.LpInteger if code & INTEGER else pulp.LpContinuous
            )
            for j, (lower, upper, code) in enumerate(columns)
        ]
        self.problem.setObjective(self._expression(np.arange(model.shape[1]), self._sign * model.c))
        self._constraints: list[tuple[int, Any]] = []
        A = model.A.tocsr()
        for i, (lower, upper) in enumerate(zip(model.row_lower.tolist(), model.row_upper.tolist(), strict=True)):
            entries = slice(A.indptr[i], A.indptr[i + 1])
            row = partial(self._expression, A.indices[entries], A.data[entries])  # PuLP 3.0 alters what it compares
            if lower == upper:
                self._add(i, row() == lower)
                continue
            if lower > -math.inf:
                self._add(i, row() >= lower)
            if upper < math.inf:
                self._add(i, row() <= upper)
        for j in np.flatnonzero(model.integrality & SEMICONTINUOUS).tolist():
            self._link(j, self._make(f"on{j}", 0, 1, pulp.LpInteger), model)
        for k, each in enumerate(model.sos):
            self._add_set(k, each)

    def _add_set(self, number: int, ordered_set: SpecialOrderedSet) -> None:
        """State a set by an indicator for each member, or for each pair of neighbours, of which at most one is on."""
        width, size = ordered_set.type, len(ordered_set.columns)
        if size > width:
            indicators = [self._make(f"in{number}_{k}", 0, 1, pulp.LpInteger) for k in range(size - width + 1)]
            self.problem.addConstraint(pulp.lpSum(indicators) <= 1)
            for k, j in enumerate(ordered_set.columns):
                self._link(j, pulp.lpSum(indicators[max(k - width + 1, 0) : k + 1]), self._relaxation)

    def _link(self, j: int, is_on: Any, bounds: Model) -> None:
        """Hold column j within its bounds if the indicator is on, and at zero if it is off."""
        self.problem.addConstraint(self._variables[j] - float(bounds.col_lower[j]) * is_on >= 0)
        self.problem.addConstraint(self._variables[j] - float(bounds.col_upper[j]) * is_on <= 0)

    def _expression(self, columns: Any, values: Floats) -> Any:
        terms = dict(zip([self._variables[j] for j in columns.tolist()], values.tolist(), strict=True))
        return pulp.LpAffineExpression.from_dict(terms) if IS_PULP_4 else pulp.LpAffineExpression(terms)

    def _add(self, row: int, constraint: Any) -> None:
        added = self.problem.addConstraint(constraint, f"r{len(self._constraints)}")
        self._constraints.append((row, added if IS_PULP_4 else constraint))

    def point(self) -> Floats:
        """Return the values that a solver left. A variable that it never saw is as near zero as its bounds allow."""
        x = np.array([variable.varValue for variable in self._variables], float)
        return np.where(np.isnan(x), np.clip(0, self._relaxation.col_lower, self._relaxation.col_upper), x)

    def duals(self) -> Floats | None:
        """Return the rows' duals in the model's sense, or None if the solver left none."""
        duals = np.zeros(self.model.shape[0])
        for row, constraint in self._constraints:
            if constraint.pi is None:
                return None
            duals[row] += self._sign * constraint.pi
        return duals


def can_copy(model: Model) -> bool:
    """Tell whether each column that needs an indicator has finite bounds."""
    linked = [*np.flatnonzero(model.integrality & SEMICONTINUOUS), *(j for each in model.sos for j in each.columns)]
    return bool(np.isfinite([model.col_lower[linked], model.col_upper[linked]]).all())


def _or_none(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None
