"""The dual and the primal simplex as a method that can pause."""

from __future__ import annotations

from lpsolve.control.outcomes import OUTCOMES
from lpsolve.linear.record import answer_of
from lpsolve.linear.run import Run
from lpsolve.model import Model
from lpsolve.proof.verdict import Answer
from lpsolve.result import Status
from lpsolve.simplex.simplex import Simplex


class SimplexMethod:
    """One solve by a simplex that holds `model`. It counts for nothing in a run until it is charged to that."""

    def __init__(self, model: Model, run: Run, simplex: Simplex, method: str, tolerance: float, limit: int) -> None:
        """`method` is "dual", "primal", or "simplex" for the one that suits the basis. `limit` caps iterations."""
        self.run, self.simplex, self._model = run, simplex, model
        self.first_method, self.tolerance = method, tolerance
        self.first_iteration = self._charged_iterations = simplex.iterations
        self.first_work = self._charged_work = simplex.work
        budget = run.budget
        poll = self._poll if budget.needs_polling else None
        simplex.begin(method, tolerance, min(limit, budget.iterations_left()), poll, run.options.threads)

    @property
    def iterations(self) -> int:
        return self.simplex.iterations - self.first_iteration

    @property
    def work(self) -> float:
        return self.simplex.work

    @property
    def uncharged_iterations(self) -> int:
        return self.simplex.iterations - self._charged_iterations

    def advance(self, work: float) -> Status | None:
        """Iterate to the end, and return the status; or pause at the first poll after so much work."""
        status: Status | None = OUTCOMES[self.simplex.advance(work)]
        return status

    def charge(self, run: Run) -> None:
        """Add to a run the iterations, the work and the counts since the last charge."""
        iterations, work, record = self.simplex.iterations, self.simplex.work, run.record
        run.budget.iterations += iterations - self._charged_iterations
        record.work += work - self._charged_work
        record.count(self.simplex)
        self._charged_iterations, self._charged_work = iterations, work

    def conclude(self, status: Status) -> Answer:
        """Charge a solve that has ended to its own run, and return its answer."""
        self.charge(self.run)
        answer = answer_of(self.simplex, status)
        self.run.lap("simplex")
        return answer

    def _poll(self, phase: str, iterations: int, objective: float, infeasibility: float) -> int:
        objective = objective * self.simplex.cost_unit + self._model.offset
        reason = self.run.budget.poll(phase, iterations - self._charged_iterations, objective, infeasibility)
        return OUTCOMES.index(reason)
