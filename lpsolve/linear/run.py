"""The bookkeeping of one solve, which may run several simplexes: limits, progress, counts and seconds."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter
from typing import Any, cast

from basis.sparse.storage import Ints
from basis.update.engine import Engine
from basis.update.select import make_engine
from lpsolve.control.budget import NO_LIMIT, Budget
from lpsolve.control.outcomes import OUTCOMES
from lpsolve.control.tolerances import simplex_tolerance
from lpsolve.linear.race import Race
from lpsolve.model import Model
from lpsolve.options import Options
from lpsolve.proof.verdict import Answer
from lpsolve.result import Basis, Status
from lpsolve.simplex.simplex import Simplex

Way = Callable[[Model, "Run"], Answer]
BackMap = Callable[[Answer], Answer]  # from the answer of a reformulation to that of the model
Watch = Callable[[str, int], object]  # told a simplex's phase and iterations now and then; it may raise `GivenUp`

_STOP = OUTCOMES.index(Status.INTERRUPTED)


class GivenUp(Exception):
    """A simplex was given up, for another way to be tried."""


class Run:
    def __init__(self, options: Options, budget: Budget | None = None) -> None:
        self.options = options
        self.budget = budget or Budget(options.time_limit, options.iteration_limit, options.callback)
        self.tolerance = simplex_tolerance(options)
        self._inherited = 0
        self.seconds: dict[str, float] = {}
        self.stats: dict[str, Any] = {}
        self._lap = perf_counter()
        self._back_maps: tuple[BackMap, ...] = ()  # of the reformulations being solved, the outermost first
        self._latest: tuple[Simplex, tuple[BackMap, ...]] | None = None

    def lap(self, phase: str) -> None:
        """Charge the time since the last lap to a phase."""
        now = perf_counter()
        self.seconds[phase] = self.seconds.get(phase, 0.0) + now - self._lap
        self._lap = now

    def load(
        self, model: Model, start: Basis | None = None, engine: Engine | None = None, scaling: str | Ints | None = None
    ) -> Simplex:
        """Scale a model into a new simplex, on an LU engine unless another is given."""
        simplex = self._new_simplex(model, engine, self.options.scaling if scaling is None else scaling)
        if start is not None:
            simplex.set_basis(start.columns, start.rows)
        self.lap("scaling")
        return simplex

    def _new_simplex(self, model: Model, engine: Engine | None, scaling: str | Ints) -> Simplex:
        if engine is None:
            engine = make_engine(model.shape[0], self.options.ordering, self.options.update)
        return Simplex(model, engine, scaling, self.options.pricing, self.options.seed)

    def iterate(
        self,
        simplex: Simplex,
        model: Model,
        tolerance: float | None = None,
        watch: Watch | None = None,
        method: str | None = None,
        most_iterations: int = NO_LIMIT,
    ) -> Answer:
        """Run a simplex, loaded with `model`, until it ends or what is left of the limits is spent."""
        options, goal, before = self.options, tolerance or self.tolerance, simplex.iterations
        self._latest = simplex, self._back_maps
        method = method or ("simplex" if options.method == "interior" else options.method)
        limit = min(self.budget.iterations_left(), most_iterations)
        race: Race | None = None
        raced_from = 0

        def poll(phase: str, iterations: int, objective: float, infeasibility: float) -> int:
            nonlocal race, raced_from
            done = iterations - before
            if watch is not None:
                watch(phase, done)
            if race is None and simplex.make_way_for_rival():
                race, raced_from = self._start_race(simplex, model, goal, limit - done), done
            if race is not None and race.is_lost():
                return _STOP
            return OUTCOMES.index(
                self.budget.poll(phase, done, objective * simplex.cost_unit + model.offset, infeasibility)
            )

        is_polled = watch or self.budget.needs_polling or options.threads > 1
        status: Status | None = Status.INTERRUPTED
        try:
            outcome = simplex.run(method, goal, limit, poll if is_polled else None, options.threads)
            status = OUTCOMES[outcome]
        except GivenUp:
            status = None
        finally:
            winner, status = (simplex, status) if race is None else race.finish(status)
        if winner is simplex:
            self.budget.iterations += simplex.iterations - before
        else:
            simplex.become(cast(Simplex, winner))  # the loser's state and counts depend on when it was stopped
            self.budget.iterations += raced_from + simplex.iterations
            self._count({"dual_iterations": raced_from}, {})
        self._count(*simplex.statistics())
        if status is None:
            self.lap("simplex")
            raise GivenUp
        answer = answer_of(simplex, status)
        self.lap("simplex")
        return answer

    def solve_reformulation(self, reformulation: Model, way: Way, back_map: BackMap) -> Answer:
        """Solve a presolved or dual model, and map the answer back. `rescue` can do so too, after a Ctrl-C."""
        self._back_maps += (back_map,)
        try:
            answer = way(reformulation, self)
        finally:
            self._back_maps = self._back_maps[:-1]
        return back_map(answer)

    def rescue(self) -> Answer | None:
        """After a Ctrl-C between two steps of the pipeline: where the last simplex stood, if one ran."""
        if self._latest is None:
            return None
        simplex, back_maps = self._latest
        answer = answer_of(simplex, Status.INTERRUPTED)
        for back_map in reversed(back_maps):
            answer = back_map(answer)
        return answer

    def fork(self) -> Run:
        """A run with the same limits, for a way whose counts matter only if it is the one to find the answer."""
        other = copy.copy(self)
        other.budget, other.stats, other._inherited = copy.copy(self.budget), dict(self.stats), self.budget.iterations
        return other

    def hand_down(self, fork: Run, simplex: Simplex, iterations: int) -> None:
        """Within a poll of a simplex that has made so many iterations: the fork inherits them, and the other counts."""
        self.lap("simplex")
        statistics, peaks = simplex.statistics()
        self._count(statistics, peaks)
        fork._count(dict(statistics), peaks)
        fork.budget.iterations += self.budget.iterations + iterations - fork._inherited
        fork._inherited = self.budget.iterations + iterations

    @contextmanager
    def waiting_for(self, fork: Run) -> Iterator[None]:
        """The fork charges the time meanwhile."""
        fork._lap = self._lap
        try:
            yield
        finally:
            self._lap = fork._lap

    def go_silent(self, is_lost: Callable[[], bool]) -> None:
        """For a fork on a second thread: it tells no user and charges no time, and stops once it `is_lost`."""
        self.seconds, self.options = {}, replace(self.options, threads=1)
        self.budget._callback = lambda _: is_lost()

    def join(self, fork: Run) -> None:
        """Take the counts of a fork that has found the answer."""
        self.budget.iterations, self.stats = fork.budget.iterations, fork.stats

    def _start_race(self, leader: Simplex, model: Model, goal: float, iterations: int) -> Race:
        rival = self._new_simplex(model, None, leader.exponents())

        def run_rival(is_lost: Callable[[], bool]) -> Status:
            outcome = rival.run("primal", goal, iterations, lambda *_: _STOP * (is_lost() or self.budget.should_stop()))
            return Status(OUTCOMES[outcome])

        return Race(leader, rival, run_rival)

    def _count(self, statistics: dict[str, Any], peaks: dict[str, Any]) -> None:
        """Counts add up over the simplexes, and peaks keep their greatest; of the rest, the first one's stands."""
        if not self.stats:
            self.stats = statistics
            return
        sums = {name: old + statistics.get(name, 0) for name, old in self.stats.items() if type(old) is int}
        peaks = {name: max(peak, self.stats.get(name, peak)) for name, peak in peaks.items()}
        self.stats = statistics | self.stats | sums | peaks

    def statistics(self) -> dict[str, Any]:
        seconds = {**self.seconds, "total": self.budget.seconds}
        return {"factorizations": 0, "updates": 0, **self.stats, "seconds": seconds}


def answer_of(simplex: Simplex, status: Status) -> Answer:
    certificate = None
    if status is Status.INFEASIBLE:
        certificate = simplex.farkas()
    elif status is Status.UNBOUNDED:
        certificate = simplex.ray()
    return Answer(status, *simplex.solution(), Basis._unchecked(*simplex.statuses()), certificate)
