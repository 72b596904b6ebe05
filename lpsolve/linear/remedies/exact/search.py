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
    """The budget of a search is spent."""


class Search(Corrector):
    """The exact work of one `Run`. The budget counts ticks, of which there is about one for each long operation."""

    def __init__(self, run: Run, budget: float = math.inf) -> None:
        super().__init__(run, "exact")
        self.budget, self.ticks = budget, 0

    def tick(self) -> None:
        if self.ticks >= self.budget:
            raise TooCostly
        self.ticks += 1
        super().tick()

    def optimize(self, program: RationalProgram, statuses: Statuses) -> RationalVertex:
        """For a program that is known to have an optimum.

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
