"""Reach an exactly optimal vertex: by iterative refinement while that helps, and then by rational pivots."""

from __future__ import annotations

import math

from lpsolve.linear.remedies.corrections import Corrector
from lpsolve.linear.run import Run
from lpsolve.proof.rational.pivoting import pivot
from lpsolve.proof.rational.program import Program
from lpsolve.proof.rational.vertex import Vertex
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

    def optimize(self, program: Program, statuses: Statuses) -> Vertex:
        """For a program that is known to have an optimum.

        Refinement has another try whenever the pivots have doubled, so their unbroken runs grow until one ends.
        """
        vertex, run_length = self.refine(Vertex(program, statuses))[0], 1
        while not vertex.is_optimal:
            vertex, run_length = self._pivoted(vertex, run_length), 2 * run_length
            refined = self.refine(vertex)[0]
            is_setback = vertex.is_feasible and (refined.objective - vertex.objective) * int(program.cost_unit) > 0
            vertex = vertex if is_setback else refined
        return vertex

    def _pivoted(self, vertex: Vertex, most: int) -> Vertex:
        seen: set[bytes] = set()
        has_cycled = False
        for _ in range(most):
            if vertex.is_optimal:
                break
            has_cycled |= vertex.statuses.tobytes() in seen
            seen.add(vertex.statuses.tobytes())
            self.count_pivot()
            vertex = vertex.moved_to(pivot(vertex, has_cycled))
        return vertex
