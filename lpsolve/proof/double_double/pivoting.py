"""The arithmetic of a simplex step in double-double, which must tell a small pivot from noise."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from basis.sparse.storage import Floats
from lpsolve.proof.double_double.program import PRECISION, Uncertainty
from lpsolve.proof.double_double.vertex import DoubleDoubleVertex, IllConditioned
from lpsolve.proof.pivoting import Certificate, Pivoting, Signs
from lpsolve.proof.standard_form import Mask
from lpsolve.result import Status


class DoubleDoublePivoting(Pivoting[DoubleDoubleVertex]):
    """Simplex steps in double-double. A tie in the ratio test goes to the largest pivot."""

    breakdown = IllConditioned

    def reduced_costs(self) -> Floats:
        return self.vertex.reduced_costs

    def gradient(self, signs: Signs) -> Floats | Certificate:
        program = self.vertex.program
        rates, sensitivity = self.vertex.price(np.stack([signs, np.zeros(len(signs))]))
        significant = _significant(rates, sensitivity, program.dual_uncertainty)
        if self.vertex.improving(significant).any():
            return significant
        weights = np.where(abs(rates) <= PRECISION * sensitivity, 0, rates) - signs
        return Certificate(Status.INFEASIBLE, (weights / program.units)[program.columns :])

    def edge(self, entering: int, sign: int) -> tuple[Floats, Floats]:
        program = self.vertex.program
        direction = np.zeros((2, program.variables))
        direction[0, entering] = sign
        sensitivity = self.vertex.complete(direction)
        ray = np.where(abs(direction[0]) <= PRECISION * sensitivity, 0, direction[0]) * program.units
        return _significant(direction[0], sensitivity, program.primal_uncertainty), ray[: program.columns]

    def scaled_sizes(self, variables: NDArray[np.intp], numbers: Floats, are_values: bool) -> Floats:
        return abs(numbers)  # the whole program is scaled

    def ratio_test(self, candidates: Mask, distances: Floats, rates: Floats) -> int:
        chosen = np.flatnonzero(candidates)
        ratios = abs(distances[chosen] / rates[chosen])
        tied = chosen[ratios == ratios.min()]
        return int(tied[0 if self.uses_blands_rule else abs(rates[tied]).argmax()])


def _significant(rates: Floats, sensitivity: Floats, uncertainty: Uncertainty) -> Floats:
    """Zero the entries of the tableau that the rounding of data explains: as pivots they make a singular basis."""
    return np.where(abs(rates) <= (PRECISION + uncertainty.relative) * sensitivity, 0, rates)
