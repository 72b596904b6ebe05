"""The base class of the transforms, each of which derives a model and maps its answer back."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable

from lpsolve.linear.run import Run
from lpsolve.linear.scheduler import NO_REQUEST
from lpsolve.model import Model
from lpsolve.proof.verdict import Answer
from lpsolve.result import Basis
from lpsolve.simplex.simplex import Simplex


class Transform(ABC):
    """A model that is derived from another, with the way back."""

    least_rows = 0  # a model with fewer is not offered to `apply`

    model: Model
    request = NO_REQUEST  # how the scheduler is to solve it
    is_last = False  # no further transform may be applied to it
    decided: Answer | None = None  # the answer to the original, if deriving has found it and nothing is left to solve

    @classmethod
    @abstractmethod
    def apply(cls, model: Model, run: Run, start: Basis | None) -> Iterable[Transform]:
        """Return the derived models, none if the transform does not suit. Each is undone before the next is taken."""

    @abstractmethod
    def undo(self, answer: Answer) -> Answer:
        """Map the derived model's answer back. Of several derived models, the last gives the original's answer."""

    def load(self, run: Run) -> Simplex:
        """Return a simplex that holds the derived model."""
        return run.load(self.model)
