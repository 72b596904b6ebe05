"""The dual and the primal simplex as a method that can pause."""

from __future__ import annotations

from lpsolve.control.outcomes import OUTCOMES
from lpsolve.linear.run import Run
from lpsolve.model import Model
from lpsolve.result import Status
from lpsolve.simplex.simplex import Simplex


class SimplexMethod:
    """One solve by a simplex that holds `model`. It counts for nothing in a run until it is charged to that."""

    def __init__(self, model: Model, run: Run, simplex: Simplex, method: str, tolerance: float, limit: int) -> None:
        """`method` is "dual", "primal", or "simplex" for the one that suits the basis. `limit` is on iterations."""
        self.run, self.simplex, self._offset = run, simplex, model.offset
        self._charged_iterations, self._charged_work = simplex.iterations, simplex.work
        simplex.begin(method, tolerance, limit, self._poll if run.budget.needs_polling else None, run.options.threads)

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
        simplex = self.simplex
        run.budget.iterations += simplex.iterations - self._charged_iterations
        run.record.work += simplex.work - self._charged_work
        run.record.count(*simplex.statistics())
        self._charged_iterations, self._charged_work = simplex.iterations, simplex.work

    def _poll(self, phase: str, iterations: int, objective: float, infeasibility: float) -> int:
        objective = objective * self.simplex.cost_unit + self._offset
        reason = self.run.budget.poll(phase, iterations - self._charged_iterations, objective, infeasibility)
        return OUTCOMES.index(reason)
