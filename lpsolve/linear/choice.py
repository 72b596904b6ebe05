"""`method="auto"`: the simplex runs until it has spent a share of the work that the barrier is expected to need.

The share is small if the simplex looks far from its end. The expectation grows step by step, from the size of the
matrix to a symbolic factorization, so an easy model never pays for an ordering. If the barrier fails, the simplex goes
on from its basis. With two threads the barrier starts sooner, and the two race until the simplex has spent that share.
"""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from lpsolve.linear.race import Race
from lpsolve.linear.run import GivenUp, Run, Watch, answer_of
from lpsolve.model import Model
from lpsolve.proof.verdict import Answer
from lpsolve.result import Status
from lpsolve.simplex.simplex import Simplex

if TYPE_CHECKING:
    from lpsolve.linear.interior import InteriorWay

LEAST_NONZEROS = 2000  # with fewer, watching the simplex would cost more than a barrier could save
IMPORT_WORK = 1.5e8  # of the barrier and its BLAS, on first use
FIRST_WORK = 6e7  # of the simplex, however poor its prospects
WORK_PER_ENTRY, WORK_PER_VARIABLE = 800, 2500  # of a barrier whose factor costs nothing
FEW_INFEASIBLE = 0.11  # of the rows
MOST_SHARE = 1.5  # for a simplex with few infeasible rows; the crossover is not part of the barrier's expected work
LEAST_SHARE = 0.04  # with more, the share falls as the fourth power of their number, down to this
NEAR_END = 0.6  # of the barrier's work: a simplex whose infeasible rows dwindle as fast keeps the most share
TRIAL_SHARE = 0.2  # of the barrier's allowance, for orderings and conjugate gradients, which may come to nothing
HEAD_START = 3  # a second thread takes up the barrier this many times sooner


class Sample(NamedTuple):
    work: float
    infeasible_rows: int


def iterate_or_switch(
    model: Model, run: Run, simplex: Simplex, tolerance: float | None = None, watch: Watch | None = None
) -> Answer:
    """`Run.iterate`, but from a cold start the barrier may take over. `simplex` then holds its basis."""
    if not (model.nonzeros >= LEAST_NONZEROS and run.options.method == "auto" and simplex.may_cross_over):
        return run.iterate(simplex, model, tolerance, watch)
    choice = _Choice(model, run, simplex, watch)
    answer = None
    try:
        answer = run.iterate(simplex, model, tolerance, choice.watch)
    except GivenUp:
        if not choice.has_given_up:
            raise
    finally:
        way = choice.winner(answer)
    if way is None:
        assert answer is not None
        return answer
    return _take_over(model, run, simplex, way) or run.iterate(simplex, model, tolerance)


def _take_over(model: Model, run: Run, simplex: Simplex, way: InteriorWay) -> Answer | None:
    """Only the simplex's point is kept, since the barrier needs the memory. None if it is to go on from there."""
    before = answer_of(simplex, Status.INTERRUPTED)
    simplex.become(way.simplex)
    with run.waiting_for(way.run):
        _advance(way)
    if way.answer is not None and way.has_converged:
        run.join(way.run)
        return way.answer
    simplex.set_basis(before.basis.columns, before.basis.rows)  # which is a better start than the barrier's guess
    return before if way.answer is not None and way.answer.status is Status.INTERRUPTED else None


class _Choice:
    def __init__(self, model: Model, run: Run, simplex: Simplex, watch: Watch | None) -> None:
        self.model, self.run, self.simplex, self._other_watch = model, run, simplex, watch
        self.has_given_up = False  # the simplex, for the barrier
        self._phase = ""
        self._samples: list[Sample] = []  # of that phase
        self._least_work: float = WORK_PER_ENTRY * model.nonzeros + WORK_PER_VARIABLE * sum(model.shape)
        self._way: InteriorWay | None = None
        self._race: Race | None = None
        self._raced_work = math.inf  # what the barrier was expected to need when the race began

    def watch(self, phase: str, iterations: int) -> None:
        if self._other_watch is not None:
            try:
                self._other_watch(phase, iterations)
            except GivenUp:  # a rival that needs less work wins, however slowly it has run
                self.has_given_up = self._race is not None and self._race.finish(None)[0] is not self.simplex
                raise
        if self.simplex.is_factoring:
            return
        if self._race is not None:
            self._sample(phase)
            if self._barrier_allowance() - IMPORT_WORK >= self._raced_work:  # one thread would give the simplex up
                self._race.stand_back(partial(self._report_barrier, iterations))  # two busy cores slow each other
            self.has_given_up = self._race.is_lost()
        elif self._way is None or not self._way.has_ended:
            self._sample(phase)
            if self.simplex.work > FIRST_WORK:
                self._give_barrier_a_turn(iterations)
        if self.has_given_up:
            raise GivenUp

    def winner(self, answer: Answer | None) -> InteriorWay | None:
        """Given the simplex's answer, if it has one, end the race. None if that answer stands."""
        if self._race is None:
            return self._way if answer is None and self.has_given_up else None
        winner, _ = self._race.finish(Status.INTERRUPTED if answer is None else answer.status)
        return None if winner is self.simplex else self._way

    def _report_barrier(self, iterations: int) -> None:
        """The rival heeds the time limit itself."""
        if self.run.budget.poll("barrier", iterations, math.nan, math.nan) is Status.INTERRUPTED:
            raise KeyboardInterrupt

    def _sample(self, phase: str) -> None:
        if phase != self._phase:
            self._samples, self._phase = [], phase
        self._samples.append(Sample(self.simplex.work, self.simplex.infeasible_rows))

    def _barrier_allowance(self) -> float:
        """The most work that the barrier may be expected to need, to be worth a turn now."""
        now = self._samples[-1]
        recent = self._samples[max(bisect(self._samples, (now.work / 2,)) - 1, 0) :]  # the second half of the work
        infeasible = sum(sample.infeasible_rows for sample in recent) / len(recent)
        crowding = max(infeasible / (FEW_INFEASIBLE * self.model.shape[0]), 1)
        share = max(MOST_SHARE / crowding**4, LEAST_SHARE)
        fall = recent[0].infeasible_rows - now.infeasible_rows
        remaining = now.infeasible_rows * (now.work - recent[0].work) / fall if fall > 0 else math.inf
        return max(now.work / MOST_SHARE, min(now.work / share, remaining / NEAR_END))

    def _give_barrier_a_turn(self, iterations: int) -> None:
        races = self.run.options.threads > 1 and not self.simplex.wants_rival
        alone = self._barrier_allowance()
        allowance = alone * (HEAD_START if races else 1) - IMPORT_WORK
        trial = TRIAL_SHARE * max(alone - IMPORT_WORK, 0)  # with no head start, since the simplex waits for it
        if allowance < (self._least_work if self._way is None else self._way.expected_work):
            return
        fork = self.run.fork() if self._way is None else self._way.run
        self.run.hand_down(fork, self.simplex, iterations)
        with self.run.waiting_for(fork):
            try:
                from lpsolve.linear.interior import InteriorWay

                self._way = self._way or InteriorWay(self.model, fork, self.simplex.exponents())
            except MemoryError:
                self._least_work = math.inf  # the simplex goes on alone
                return
            _advance(self._way, allowance, trial, pauses=True)
        if self._way.answer is not None and self._way.answer.status is Status.INTERRUPTED:
            raise KeyboardInterrupt  # which a simplex's poll takes as that status
        is_early = races and not self._way.has_ended and self._way.expected_work > alone - IMPORT_WORK
        if self._way.is_committed and is_early:
            self.simplex.keep_to_one_thread()
            self._raced_work = self._way.expected_work
            self._race = Race(self.simplex, _Rival(self._way), self._run_rival)
        else:
            self.has_given_up = self._way.is_committed

    def _run_rival(self, is_lost: Callable[[], bool]) -> Status:
        assert self._way is not None
        self._way.run.go_silent(is_lost)
        _advance(self._way)
        return Status.INTERRUPTED if self._way.answer is None else self._way.answer.status


class _Rival(NamedTuple):
    way: InteriorWay

    @property
    def work(self) -> float:
        """At half its count: a barrier that has ended must wait until the simplex has done as much."""
        return self.way.work / 2


def _advance(way: InteriorWay, allowance: float = math.inf, trial: float = math.inf, pauses: bool = False) -> None:
    try:
        way.advance(allowance, trial, pauses)
    except MemoryError:
        way.give_up()
