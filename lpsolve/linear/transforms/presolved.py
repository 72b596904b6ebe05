"""Presolve as a transform, which postsolve undoes."""

from __future__ import annotations

from collections.abc import Iterable

from lpsolve.linear.run import Run
from lpsolve.linear.transforms.transform import Transform
from lpsolve.model import Model
from lpsolve.presolve import Reduction, presolve
from lpsolve.proof.verdict import Answer, unstarted
from lpsolve.result import Basis, Status


class Presolved(Transform):
    """The model that presolve leaves, or the Farkas vector if presolve finds the original infeasible."""

    def __init__(self, original: Model, run: Run, reduction: Reduction) -> None:
        self._run, self._reduction = run, reduction
        if reduction.farkas is None:
            self.model = reduction.model
        else:
            farkas = reduction.postsolve_farkas(reduction.farkas)
            self.decided = unstarted(original, Status.INFEASIBLE)._replace(certificate=farkas)

    @classmethod
    def of(cls, model: Model, run: Run) -> Presolved | None:
        """Presolve a model. Return None if nothing can be removed."""
        reduction = presolve(model, run.budget.should_stop) if run.rules.presolve else None
        run.lap("presolve")
        return None if reduction is None else cls(model, run, reduction)

    @classmethod
    def apply(cls, model: Model, run: Run, start: Basis | None) -> Iterable[Transform]:
        if (presolved := cls.of(model, run)) is None:
            return ()
        if presolved.decided is None:
            stats = run.stats
            stats["presolved_rows"], stats["presolved_columns"] = presolved.model.shape
        return (presolved,)

    def undo(self, answer: Answer) -> Answer:
        """Postsolve an answer. A ray is not carried back, since the simplex finds it again from the basis."""
        reduction = self._reduction
        x, duals, *statuses = reduction.postsolve(answer.x, answer.duals, answer.basis.columns, answer.basis.rows)
        farkas = None
        if answer.status is Status.INFEASIBLE and answer.certificate is not None:
            farkas = reduction.postsolve_farkas(answer.certificate)
        self._run.lap("postsolve")
        return Answer(answer.status, x, duals, Basis._unchecked(*statuses), farkas)
