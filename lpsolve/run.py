"""The bookkeeping of one solve, which may run several simplexes: limits, progress, counts and seconds."""

from __future__ import annotations

import math
from time import perf_counter
from typing import Any

from basis.sparse.storage import Ints
from basis.update.engine import Engine
from basis.update.select import make_engine
from lpsolve.model import Model
from lpsolve.options import Options
from lpsolve.proof import Answer
from lpsolve.result import Basis, Progress, Status
from lpsolve.simplex.simplex import Simplex

CALLBACK_SECONDS = 0.1
MARGIN = 0.01  # the simplex aims this far below the proof's tolerances, as unscaling can enlarge its errors

_OUTCOMES: tuple[Any, ...] = (None, *Status)  # as the simplex numbers them
_NO_LIMIT = 2**62


class Run:
    def __init__(self, options: Options) -> None:
        self.options = options
        self.tolerance = MARGIN * min(options.feasibility_tolerance, options.optimality_tolerance)
        self.iterations = 0
        self.seconds: dict[str, float] = {}
        self.stats: dict[str, Any] = {"factorizations": 0, "updates": 0}
        self._started = self._lap = perf_counter()
        self._next_callback = 0.0

    def lap(self, phase: str) -> None:
        """Charge the time since the last lap to a phase."""
        now = perf_counter()
        self.seconds[phase] = self.seconds.get(phase, 0.0) + now - self._lap
        self._lap = now

    def load(
        self, model: Model, start: Basis | None = None, engine: Engine | None = None, scaling: str | Ints | None = None
    ) -> Simplex:
        """Scale a model into a new simplex, on an LU engine unless another is given."""
        options = self.options
        if engine is None:
            engine = make_engine(model.shape[0], options.ordering, options.update)
        simplex = Simplex(model, engine, options.scaling if scaling is None else scaling, options.pricing)
        if start is not None:
            simplex.set_basis(start.columns, start.rows)
        self.lap("scaling")
        return simplex

    def iterate(self, simplex: Simplex, model: Model, tolerance: float | None = None) -> Answer:
        """Run a simplex, loaded with `model`, until it ends or what is left of the limits is spent."""
        options, before = self.options, simplex.iterations
        time_limit = math.inf if options.time_limit is None else options.time_limit
        left = _NO_LIMIT if options.iteration_limit is None else options.iteration_limit - self.iterations

        def poll(phase: str, iterations: int, objective: float, infeasibility: float) -> int:
            seconds = perf_counter() - self._started
            if seconds >= time_limit:
                return _OUTCOMES.index(Status.TIME_LIMIT)
            if options.callback is not None and seconds >= self._next_callback:
                self._next_callback = seconds + CALLBACK_SECONDS
                objective = objective * simplex.cost_unit + model.offset
                done = self.iterations + iterations - before
                if options.callback(Progress(phase, done, objective, infeasibility, seconds)):
                    return _OUTCOMES.index(Status.INTERRUPTED)
            return 0

        status = _OUTCOMES[simplex.run(options.method, tolerance or self.tolerance, min(left, _NO_LIMIT), poll)]
        self.iterations += simplex.iterations - before
        self._count(simplex.statistics())
        certificate = None
        if status is Status.INFEASIBLE:
            certificate = simplex.farkas()
        elif status is Status.UNBOUNDED:
            certificate = simplex.ray()
        answer = Answer(status, *simplex.solution(), Basis._unchecked(*simplex.statuses()), certificate)
        self.lap("simplex")
        return answer

    def _count(self, statistics: dict[str, Any]) -> None:
        """Counts add up over the simplexes; of the rest, the first one's stands."""
        for name, value in statistics.items():
            if type(value) is int:
                self.stats[name] = self.stats.get(name, 0) + value
            else:
                self.stats.setdefault(name, value)

    def statistics(self) -> dict[str, Any]:
        return {**self.stats, "seconds": {**self.seconds, "total": perf_counter() - self._started}}
