"""On a second thread, a rival races the dual simplex: the primal, or the barrier.

Unless the leader stands back, the winner is the one that needs less counted work. Time decides nothing, so the result
is the same in every run.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from typing import Protocol

from lpsolve.control.outcomes import DECIDED
from lpsolve.result import Status

POLLING_SECONDS = 0.05


class Runner(Protocol):
    @property
    def work(self) -> float: ...


class Race:
    """`run_rival` runs the rival to its end, polling the function that it is given to learn whether to give up."""

    def __init__(self, leader: Runner, rival: Runner, run_rival: Callable[[Callable[[], bool]], Status]) -> None:
        self.leader, self.rival = leader, rival
        self._head_start = leader.work
        self._leader_needed = self._rival_needed = math.inf
        self._rival_outcome: Status | BaseException = Status.INTERRUPTED
        self._thread = threading.Thread(target=self._run, args=(run_rival,), daemon=True)
        try:
            self._thread.start()
        except RuntimeError:  # the system has no thread to give, so the leader runs alone
            pass
        except KeyboardInterrupt:
            self._leader_needed = -1
            raise

    def _run(self, run_rival: Callable[[Callable[[], bool]], Status]) -> None:
        try:
            self._rival_outcome = run_rival(lambda: self.rival.work > self._leader_needed)
            if self._rival_outcome in DECIDED:
                self._rival_needed = self.rival.work
        except BaseException as error:
            self._rival_outcome = error

    def _await_rival(self) -> None:
        if self._thread.ident is not None:
            self._thread.join()

    def stand_back(self, poll: Callable[[], None]) -> None:
        """Wait for the rival to end, and leave it the win unless it fails. `poll` is called often, and may raise."""
        self._head_start = -math.inf
        while self._thread.is_alive():
            self._thread.join(POLLING_SECONDS)
            poll()

    def is_lost(self) -> bool:
        """Has the leader by now done more work than the rival needed?"""
        return self.leader.work - self._head_start > self._rival_needed

    def finish(self, status: Status | None) -> tuple[Runner, Status | None]:
        """Given how the leader ended, stop or await the rival, and return the winner and its status.

        None stands for a leader that was given up. As with one that has finished, only less work beats it.
        """
        sets_the_mark = status is None or status in DECIDED
        if sets_the_mark:
            self._leader_needed = self.leader.work - self._head_start
        elif status is Status.INTERRUPTED:
            self._leader_needed = -1
        try:
            self._await_rival()
        except KeyboardInterrupt:
            self._leader_needed = -1
            self._await_rival()
            status = status if status in DECIDED else Status.INTERRUPTED
        if isinstance(self._rival_outcome, BaseException):
            raise self._rival_outcome
        leader_wins = not self.is_lost() if sets_the_mark else self._rival_needed == math.inf
        return (self.leader, status) if leader_wins else (self.rival, self._rival_outcome)
