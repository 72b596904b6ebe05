"""The methods for a linear program. Each can pause and go on, and none starts another: the scheduler does that."""

from __future__ import annotations

from typing import Protocol

from lpsolve.linear.run import Run
from lpsolve.result import Status


class Method(Protocol):
    """An algorithm for a linear program that advances by some counted work and then pauses."""

    run: Run  # whose budget the method polls

    @property
    def work(self) -> float:
        """The counted work so far."""

    def advance(self, work: float) -> Status | None:
        """Go on to the end, and return the status; or pause soon after so much work, and return None."""
