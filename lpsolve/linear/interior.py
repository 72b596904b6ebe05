"""The interior-point way, in steps: orderings, the barrier, the crossover, and then the simplex with the last word."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from basis.parallel.blas import using_blas
from basis.sparse.storage import Floats, Ints
from basis.symmetric.forms import DISSECTION_GAIN, ITERATIONS, Analysis, product_work
from lpsolve.control.budget import Stopped
from lpsolve.interior.bipartite import bipartite_matrix
from lpsolve.interior.crossover import Crossover
from lpsolve.linear.run import Run
from lpsolve.model import Model
from lpsolve.proof.verdict import Answer, check, unstarted
from lpsolve.result import Basis, BasisStatus, Status

if TYPE_CHECKING:
    from lpsolve.interior.barrier import Barrier

PRODUCTS = 12  # with the system, for the passes over the matrix and the vectors in one iteration
LEAST_STEPS = 100  # conjugate gradients are tried if a factored iteration costs more than so many of their steps
USUAL_STEPS = 30  # in one of their first iterations
GRADIENT_SHARE = 0.7  # of a factored iteration, which has correctors and so gains more


class _Optimum(NamedTuple):
    """The barrier's last point, and the crossover that starts from it."""

    crossover: Crossover
    x: Floats
    duals: Floats
    objective: float
    infeasibility: float


def by_barrier(model: Model, run: Run) -> Answer:
    """If the barrier does not converge, the simplex starts afresh, and it supplies the certificate."""
    if 0 in model.shape:
        return run.iterate(run.load(model), model)
    way = InteriorWay(model, run)
    try:
        way.advance()
    except MemoryError as error:
        cause = f": {error}" if error.args else ""
        raise MemoryError(f"the interior-point method lacks memory{cause}; method='simplex' needs far less") from None
    return way.answer or run.iterate(way.simplex, model)


class InteriorWay:
    """It can be made to wait between two steps, until it `has_ended`: with an `answer`, or else given up."""

    def __init__(self, model: Model, run: Run, scaling: Ints | None = None) -> None:
        self.model, self.run = model, run
        self.simplex = run.load(model, scaling=scaling)
        self.answer: Answer | None = None
        self.is_committed = False  # to a factor, or by convergence: the rest is sure to be worth its work
        self._has_factor = self.has_converged = self.has_ended = False
        self._analysis = Analysis(*bipartite_matrix(self.simplex))
        self._barrier: Barrier | None = None
        self._barrier_work = 0.0
        self._product = product_work(self._analysis.system)
        self._gradient_work: float | None = None  # of an iteration, while conjugate gradients do
        self._optimum: _Optimum | None = None

    @property
    def work(self) -> float:
        return self._analysis.work + self._barrier_work + self.simplex.work

    @property
    def expected_work(self) -> float:
        """Of the barrier's remaining iterations, with the best hope that the steps so far have left."""
        iteration = PRODUCTS * self._product
        if self._gradient_work is not None:
            iteration += self._gradient_work
        elif self._analysis.has_form:
            iteration += self._analysis.best.work / (1 if self._analysis.is_complete else DISSECTION_GAIN)
        return max(ITERATIONS - (self._barrier.iterations if self._barrier else 0), ITERATIONS / 3) * iteration

    def advance(self, most_expected: float = math.inf, most_work: float = math.inf, pauses: bool = False) -> None:
        """Go on to the end. But stop at either limit until it `is_committed`, and if it `pauses`, then."""
        try:
            while not self.has_ended:
                if self.is_committed and pauses:
                    return
                after = self.work + self._analysis.next_work * (self._gradient_work is None)
                if not self.is_committed and (self.expected_work > most_expected or after > most_work):
                    return
                self._step()
        except Stopped as stopped:
            self._stop(stopped.status)
        except KeyboardInterrupt:
            self._stop(Status.INTERRUPTED)

    def give_up(self) -> None:
        self._barrier, self.has_ended = None, True

    def _step(self) -> None:
        self._poll()
        analysis = self._analysis
        if self._optimum is not None:
            self._cross_over(self._optimum)
        elif not analysis.has_form:
            with self._charged_to("ordering"):
                analysis.improve(self._poll)
            if analysis.best.work > LEAST_STEPS * self._product:
                self._gradient_work = USUAL_STEPS * self._product
        elif self._gradient_work is None and not analysis.is_complete:
            with self._charged_to("ordering"):
                analysis.improve(self._poll)
        elif self._gradient_work is None and not self.is_committed:
            analysis.best.require_memory()
            self.is_committed = True
        elif self._barrier is None:
            self._begin(analysis)
        elif self._barrier.has_ended:
            self._conclude(self._barrier)
        elif self._gradient_work is None and not self._has_factor:
            with self._charged_to("ordering"):
                self._barrier.use_factor(analysis.best)
            self._has_factor = True
        else:
            self._iterate(self._barrier)

    def _begin(self, analysis: Analysis) -> None:
        with using_blas():  # which loads it, slowly, or finds that there is no room for it
            from lpsolve.interior.barrier import Barrier

        self._barrier = Barrier(self.simplex, analysis.system, self._poll)
        if self._gradient_work is not None:
            keeps_columns = analysis.best.name == "dual normal" and not analysis.is_equation.any()
            self._barrier.use_gradients(keeps_columns, int(GRADIENT_SHARE * analysis.best.work / self._product))
        self.run.lap("barrier")

    def _iterate(self, barrier: Barrier) -> None:
        if self.run.budget.iterations_left() <= 0:
            raise Stopped(Status.ITERATION_LIMIT)
        before = barrier.iterations
        try:
            with using_blas(self.run.options.threads):
                has_moved = barrier.advance()
        finally:
            self.run.budget.iterations += barrier.iterations - before
            self.run.stats["barrier"] = barrier.statistics()
            self.run.lap("barrier")
        if self._gradient_work is not None:
            self._gradient_work = max(self._gradient_work, barrier.work - self._barrier_work) if has_moved else None
        self._barrier_work = barrier.work

    def _conclude(self, barrier: Barrier) -> None:
        """Keep no more of the barrier than the crossover needs."""
        if barrier.statistics()["outcome"] not in ("converged", "nearly converged"):
            return self.give_up()
        values, reduced_costs, weights = barrier.complementary_point()
        if not self.run.options.crossover:
            self.answer = self._without_basis(barrier, values, weights)
        crossover = Crossover(self.simplex, values, reduced_costs, weights)
        self._optimum = _Optimum(crossover, *barrier.solution(), barrier.objective, barrier.infeasibility)
        self._analysis.release()
        self._barrier, self.has_ended = None, self.answer is not None
        self.is_committed = self.has_converged = True

    def _without_basis(self, barrier: Barrier, values: Floats, weights: Floats) -> Answer | None:
        """None unless the proof is settled. Each variable that is off its bounds is called basic."""
        with self._charged_to("barrier"), using_blas(self.run.options.threads):
            x, duals = barrier.projected_solution(values, weights)
        columns = self.model.shape[1]
        is_upper = values == barrier.bounds()[1]
        is_upper[columns:] ^= True  # a logical variable is minus its row's activity
        statuses = np.select([weights >= 1, is_upper], [BasisStatus.BASIC, BasisStatus.AT_UPPER], BasisStatus.AT_LOWER)
        duals[weights[columns:] >= 1] = 0
        answer = Answer(Status.OPTIMAL, x, duals, Basis(statuses[:columns], statuses[columns:]))
        verdict = check(self.model, answer, self.run.options)
        self.run.lap("verification")
        return verdict.answer if verdict.is_settled else None

    def _cross_over(self, optimum: _Optimum) -> None:
        try:
            optimum.crossover.run(self._poll)
        finally:
            self.run.stats["crossover"] = optimum.crossover.statistics()
            self.run.lap("crossover")
        self.answer, self.has_ended = self.run.iterate(self.simplex, self.model), True

    @contextmanager
    def _charged_to(self, phase: str) -> Iterator[None]:
        """Charge a block's time to a phase, even if a poll stops it."""
        try:
            yield
        finally:
            self.run.lap(phase)

    def _poll(self) -> None:
        if point := self._optimum or self._barrier:
            phase = "crossover" if self._optimum else "barrier"
            self.run.budget.check(phase, 0, point.objective + self.model.offset, point.infeasibility)
        else:
            self.run.budget.check("ordering")

    def _stop(self, status: Status) -> None:
        """The basis is not that of the point, but the best guess so far at an optimal one."""
        self.answer, self.has_ended = unstarted(self.model, status), True
        if self._optimum is not None:
            self.answer = self.answer._replace(x=self._optimum.x, duals=self._optimum.duals)
        elif self._barrier is not None:
            Crossover(self.simplex, *self._barrier.complementary_point())
            self.answer = Answer(status, *self._barrier.solution(), self.answer.basis)
        self.answer = self.answer._replace(basis=Basis._unchecked(*self.simplex.statuses()))
        self._barrier = None  # it refers back to this object, so its factor would be freed late
