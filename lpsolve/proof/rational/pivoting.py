"""The arithmetic of a simplex step in rational numbers. A vector is held as numerators over a common denominator."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from basis.sparse.storage import Floats
from lpsolve.proof.pivoting import Pivoting, Signs
from lpsolve.proof.rational.integers import Integers, approximate, bit_lengths, integers
from lpsolve.proof.rational.vertex import RationalVertex
from lpsolve.proof.standard_form import Mask


class RationalPivoting(Pivoting[RationalVertex]):
    """Exact simplex steps, for a program that is known to have an optimum."""

    breakdown = AssertionError

    def reduced_costs(self) -> Integers:
        return self.vertex.reduced_costs.numerators

    def gradient(self, signs: Signs) -> Integers:
        return self.vertex.price(integers(signs.tolist())).numerators

    def edge(self, entering: int, sign: int) -> tuple[Integers, None]:
        vertex, program = self.vertex, self.vertex.program
        rates = integers(sign * (k == entering) for k in range(program.variables))
        column = vertex.lu.solve(-program.matrix.times(rates, program.tick))
        rates *= column.denominator
        rates[vertex.basic] = column.numerators
        return rates, None

    def scaled_sizes(self, variables: NDArray[np.intp], numbers: Integers, are_values: bool) -> Floats:
        exponents = self.vertex.program.exponents[variables] * (-1 if are_values else 1)
        return abs(approximate(numbers, exponents - (bit_lengths(numbers) + exponents).max()))

    def ratio_test(self, candidates: Mask, distances: Integers, rates: Integers) -> int:
        best, best_distance, best_rate = -1, 1, 0
        for variable in np.flatnonzero(candidates).tolist():
            self.vertex.program.tick()
            distance, rate = abs(distances[variable]), abs(rates[variable])
            if distance * best_rate < best_distance * rate:
                best, best_distance, best_rate = variable, distance, rate
        assert best >= 0, "a program with an optimum always has a blocking variable"
        return best
