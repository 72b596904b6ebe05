"""The outer loop of iterative refinement (Gleixner, Steffy and Wolter 2016), within the limits of a solve.

It serves the vertices of both `lpsolve.proof.double_double` and `lpsolve.proof.rational`.
"""

from __future__ import annotations

from typing import NamedTuple, TypeVar

from basis.update.select import make_engine
from lpsolve.control.budget import Stopped
from lpsolve.control.outcomes import LIMITS
from lpsolve.control.tolerances import CORRECTION_TOLERANCE
from lpsolve.linear.run import Run
from lpsolve.linear.scheduler import Request, schedule
from lpsolve.model import Model
from lpsolve.proof.correction import AccurateVertex, Errors, correction_problem, statuses_after
from lpsolve.proof.standard_form import Statuses
from lpsolve.proof.verdict import Answer
from lpsolve.result import Basis, Status

V = TypeVar("V", bound=AccurateVertex)

MOST_REFINEMENTS = 20  # in a row; each gains some nine digits, and a few are usual
PATIENCE = 30  # iterations of the simplex for each row and column; beyond that it is lost in rounding errors


class Correction(NamedTuple):
    """The simplex's answer to a correction problem, and the statuses that its basis stands for."""

    answer: Answer
    statuses: Statuses


class Corrector:
    """The work of one `Run` in higher precision. It obeys the run's limits and callback through `tick`."""

    def __init__(self, run: Run, phase: str) -> None:
        self.run, self.phase = run, phase
        self.refinements = self.pivots = 0

    def tick(self) -> None:
        """Poll the budget, and raise `Stopped` if it says so."""
        self.run.budget.check(self.phase)

    def count_pivot(self) -> None:
        """Count a simplex step in higher precision as an iteration, before it is made."""
        if self.run.budget.iterations_left() <= 0:
            raise Stopped(Status.ITERATION_LIMIT)
        self.tick()
        self.pivots += 1
        self.run.budget.iterations += 1

    def approach(self, model: Model, start: Basis | None, scaling: str | None = None) -> Answer:
        """Run the floating-point simplex, whose answer is only ever a hint."""
        run, patience = self.run, PATIENCE * sum(model.shape)
        run.lap(self.phase)
        is_users_limit = run.budget.iterations_left() <= patience
        simplex = run.load(model, start, make_engine(model.shape[0]), scaling)
        answer = schedule(model, run, simplex, Request("simplex", CORRECTION_TOLERANCE, patience))
        if answer.status in LIMITS and (is_users_limit or answer.status is not Status.ITERATION_LIMIT):
            raise Stopped(answer.status)
        return answer

    def refine(self, vertex: V) -> tuple[V, Correction | None]:
        """Stop at the optimum, or where floating point goes round in a circle or finds no optimum.

        In the last case the correction that failed is returned too.
        """
        seen, errors = {vertex.statuses.tobytes()}, Errors()
        while not vertex.is_optimal and len(seen) <= MOST_REFINEMENTS:
            errors = vertex.errors().following(errors)
            step = self._correct(vertex, errors)
            if step.answer.status is not Status.OPTIMAL and None not in errors:
                # A long step is needed, which one kind of error must wait for.
                errors = errors._replace(primal=None) if vertex.is_feasible else errors._replace(dual=None)
                step = self._correct(vertex, errors)
            if step.answer.status is not Status.OPTIMAL:
                return vertex, step
            if step.statuses.tobytes() in seen:
                break
            seen.add(step.statuses.tobytes())
            vertex = vertex.moved_to(step.statuses)
        return vertex, None

    def _correct(self, vertex: AccurateVertex, errors: Errors) -> Correction:
        model, start = correction_problem(vertex, errors)
        answer = self.approach(model, start, "none")
        self.refinements += 1
        return Correction(answer, statuses_after(vertex, model, answer.basis))
