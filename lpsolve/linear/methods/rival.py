"""A rival is a method that runs on a second thread, against the leading simplex on the first.

The one that needs less counted work wins. Time decides nothing, so the result is the same in every run.
"""

from __future__ import annotations

import math
import threading
from contextlib import suppress

from lpsolve.linear.methods import Method
from lpsolve.proof.verdict import PROVEN
from lpsolve.result import Status

WAITING_SECONDS = 0.005  # between two looks at a rival that is awaited


class Rival:
    """A method whose run is for a second thread. Its work counts `weight` times, on top of the leader's so far."""

    def __init__(self, method: Method, phase: str, leader_work: float, weight: float = 1.0) -> None:
        self.method, self.phase, self._budget = method, phase, method.run.budget
        self._head_start, self._weight = leader_work, weight
        self._outcome: Status | BaseException | None = None
        self._thread = threading.Thread(target=self._run, daemon=True)

    def start(self) -> None:
        with suppress(RuntimeError):  # the system has no thread to give, so the leader runs alone
            self._thread.start()

    def _run(self) -> None:
        try:
            self._outcome = self.method.advance(math.inf)
        except BaseException as error:
            self._outcome = error

    def concede(self) -> None:
        """Let the rival win if it finds an answer, whatever work it needs."""
        self._head_start = -math.inf

    def is_behind(self, leader_work: float) -> bool:
        """Tell whether the rival has already needed too much to beat a leader that ends with this work."""
        return self._weight * self.method.work >= leader_work - self._head_start

    def beats(self, leader_work: float) -> bool:
        """Tell whether the rival has found an answer, and with less work than the leader's."""
        return self._outcome in PROVEN and not self.is_behind(leader_work)

    def has_ended(self) -> bool:
        """Wait a moment, and tell whether the rival's thread has ended."""
        if self._thread.is_alive():
            self._thread.join(WAITING_SECONDS)
        return not self._thread.is_alive()

    def end(self) -> Status | None:
        """Cancel the rival if it still runs, and return its status. An error of its thread is raised here."""
        self._budget.cancel()
        if self._thread.ident is not None:
            self._thread.join()
        if isinstance(self._outcome, BaseException):
            raise self._outcome
        return self._outcome
