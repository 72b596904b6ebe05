"""Reach an exactly optimal vertex: by iterative refinement while that helps, and then by rational pivots."""

from __future__ import annotations

import math

from lpsolve.linear.remedies.corrections import Corrector
from lpsolve.linear.run import Run
from lpsolve.proof.rational.pivoting import RationalPivoting
from lpsolve.proof.rational.program import RationalProgram
from lpsolve.proof.rational.vertex import RationalVertex
from lpsolve.proof.standard_form import Statuses


class TooCostly(Exception):
    """An exact search has used up its ticks."""


class ExactSearch(Corrector):
    """The rational work of one solve. It counts ticks, about one for each long operation, and stops at `most_ticks`."""

    def __init__(self, run: Run, most_ticks: float = math.inf) -> None:
        super().__init__(run, "exact")
        self.most_ticks, self.ticks = most_ticks, 0

    def tick(self) -> None:
        if self.ticks >= self.most_ticks:
            raise TooCostly
        self.ticks += 1
        super().tick()

    def optimize(self, program: RationalProgram, statuses: Statuses) -> RationalVertex:
        """Return an optimal vertex of a program that is known to have one, starting from these statuses.

        Refinement has another try whenever the pivots have doubled, so their unbroken runs grow until one ends.
        """
        vertex, run_length = self.refine(RationalVertex(program, statuses))[0], 1
        while not vertex.is_optimal:
            pivoting = RationalPivoting(vertex)
            pivoting.run(run_length, self.count_pivot)
            vertex, run_length = pivoting.vertex, 2 * run_length
            refined = self.refine(vertex)[0]
            is_setback = vertex.is_feasible and (refined.objective - vertex.objective) * int(program.cost_unit) > 0
            vertex = vertex if is_setback else refined
        return vertex
