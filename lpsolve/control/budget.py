"""The budget of a solve holds its limits, its cancellation and its progress. Nothing else stops a solve.

Whatever runs for long asks the budget now and then: by `poll` if it can return a status, and by `check` if it is to be
unwound by `Stopped`. A part of a solve that has limits of its own, or runs on another thread, gets a `branch`.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from time import perf_counter

from lpsolve.result import Progress, Status

CALLBACK_SECONDS = 0.1  # between two routine calls of the callback
NO_LIMIT = 2**62  # a count that no solve reaches, and that compiled code can still add to

Callback = Callable[[Progress], object]


class Stopped(Exception):
    """The budget has ended the solve, for the reason that `status` gives."""

    def __init__(self, status: Status) -> None:
        self.status = status


class Budget:
    """The time and the iterations that a solve may spend. Whoever iterates adds to `iterations`."""

    def __init__(
        self, time_limit: float | None = None, iteration_limit: int | None = None, callback: Callback | None = None
    ) -> None:
        self.iterations = 0
        self._time_limit = math.inf if time_limit is None else time_limit
        self._iteration_limit = NO_LIMIT if iteration_limit is None else min(iteration_limit, NO_LIMIT)
        self._callback = callback
        self._started = perf_counter()
        self._next_report = 0.0
        self._is_cancelled = False
        self._parent: Budget | None = None
        self.needs_polling = time_limit is not None or callback is not None  # else only iterations are limited

    def branch(
        self, time_limit: float | None = None, iteration_limit: int | None = None, callback: Callback | None = None
    ) -> Budget:
        """Return a budget with limits and a count of its own, which is cancelled whenever this one is."""
        branch = Budget(time_limit, iteration_limit, callback)
        branch._parent, branch.needs_polling = self, True
        return branch

    def remainder(self, callback: Callback | None = None) -> Budget:
        """Return a branch that may spend all that is left. Without a callback, another thread can use it."""
        return self.branch(self.seconds_left(), self.iterations_left(), callback)

    def tentative(self, iterations: int) -> Budget:
        """Return a branch with this clock and callback, whose count of iterations is ahead by `iterations`."""
        branch = copy.copy(self)
        branch._parent, branch.iterations = self, self.iterations + iterations
        return branch

    # Limits and cancellation

    @property
    def seconds(self) -> float:
        """The time since the budget was made."""
        return perf_counter() - self._started

    def seconds_left(self) -> float:
        return max(self._time_limit - self.seconds, 0)

    def iterations_left(self) -> int:
        return self._iteration_limit - self.iterations

    def cancel(self) -> None:
        """Stop whatever runs under this budget or its branches at the next poll. Any thread may call this."""
        self._is_cancelled = True

    @property
    def is_cancelled(self) -> bool:
        return self._is_cancelled or (self._parent is not None and self._parent.is_cancelled)

    def reason_to_stop(self) -> Status | None:
        """Return the status of a solve that is cancelled or out of time, and otherwise None."""
        if self.is_cancelled:
            return Status.INTERRUPTED
        return Status.TIME_LIMIT if self.seconds >= self._time_limit else None

    def should_stop(self) -> bool:
        return self.reason_to_stop() is not None

    # Progress

    def is_report_due(self) -> bool:
        """Tell whether it is time for a routine call of the callback. If so, the wait for the next one begins."""
        if self._callback is None or (seconds := self.seconds) < self._next_report:
            return False
        self._next_report = seconds + CALLBACK_SECONDS
        return True

    def report(self, progress: Progress) -> Status | None:
        """Call the callback now, and return `INTERRUPTED` if it asks for an end."""
        return Status.INTERRUPTED if self._callback is not None and self._callback(progress) else None

    def poll(
        self, phase: str, iterations: int = 0, objective: float = math.nan, infeasibility: float = math.nan
    ) -> Status | None:
        """Report progress if that is due, and return any reason to stop. `iterations` are those not yet counted."""
        if (reason := self.reason_to_stop()) or not self.is_report_due():
            return reason
        return self.report(Progress(phase, self.iterations + iterations, objective, infeasibility, self.seconds))

    def check(
        self, phase: str, iterations: int = 0, objective: float = math.nan, infeasibility: float = math.nan
    ) -> None:
        """Poll, and raise `Stopped` if there is a reason to stop."""
        if reason := self.poll(phase, iterations, objective, infeasibility):
            raise Stopped(reason)
