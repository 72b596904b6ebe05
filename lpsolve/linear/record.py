"""The record of a solve has its counts, its seconds by phase, and the way back from a Ctrl-C."""

from __future__ import annotations

from collections.abc import Callable
from time import perf_counter
from typing import Any

from lpsolve.proof.verdict import Answer
from lpsolve.result import Basis, Status
from lpsolve.simplex.simplex import Simplex

Undo = Callable[[Answer], Answer]  # maps the answer of a derived model to that of the model it came from

_CERTIFICATES = {Status.INFEASIBLE: Simplex.farkas, Status.UNBOUNDED: Simplex.ray}


class Record:
    """What the steps of a solve write down as they go."""

    def __init__(self) -> None:
        self.stats: dict[str, Any] = {}
        self.seconds: dict[str, float] = {}
        self.work = 0.0  # the counted work of the methods
        self.undos: tuple[Undo, ...] = ()  # of the transforms that are in force, the innermost first
        self.latest: tuple[Simplex, tuple[Undo, ...]] | None = None  # the last simplex to run, and its transforms
        self._lap = perf_counter()

    def lap(self, phase: str) -> None:
        """Charge the time since the last lap to a phase."""
        now = perf_counter()
        self.seconds[phase] = self.seconds.get(phase, 0.0) + now - self._lap
        self._lap = now

    def count(self, simplex: Simplex) -> None:
        """Take in a simplex's statistics. Counts add up, peaks keep their greatest, and of the rest the first stays."""
        statistics, peaks = simplex.statistics()
        if "factorizations" not in self.stats:  # this is the first simplex
            statistics.update(self.stats)
            self.stats = statistics
            return
        sums = {name: old + statistics.get(name, 0) for name, old in self.stats.items() if type(old) is int}
        peaks = {name: max(peak, self.stats.get(name, peak)) for name, peak in peaks.items()}
        self.stats = statistics | self.stats | sums | peaks

    def rescue(self) -> Answer | None:
        """Return the point at which the last simplex stood, with its transforms undone, or None if none has run."""
        if self.latest is None:
            return None
        simplex, undos = self.latest
        answer = answer_of(simplex, Status.INTERRUPTED)
        for undo in undos:
            answer = undo(answer)
        return answer


def answer_of(simplex: Simplex, status: Status) -> Answer:
    """Return what a simplex claims after it has ended with this status."""
    certificate = _CERTIFICATES[status](simplex) if status in _CERTIFICATES else None
    (x, duals), (columns, rows) = simplex.solution(), simplex.statuses()
    return Answer(status, x, duals, Basis._unchecked(columns, rows), certificate)
