"""A model of blocks goes to the block-angular engine: as it is if columns link the blocks, as its dual if rows do."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from basis.sparse.storage import Floats
from basis.update.select import make_engine
from lpsolve.linear.blocks import may_use_blocks
from lpsolve.linear.run import Run
from lpsolve.linear.scheduler import Request
from lpsolve.linear.transforms.dualize import Dual
from lpsolve.linear.transforms.transform import Transform
from lpsolve.model import Model
from lpsolve.proof.verdict import Answer
from lpsolve.result import Basis, Status
from lpsolve.simplex.simplex import Simplex

if TYPE_CHECKING:
    from lpsolve.linear.blocks.structure import Structure


class InBlocks(Transform):
    """A model whose blocks are linked by columns, with an engine for them."""

    is_last = True

    def __init__(self, model: Model, run: Run, structure: Structure, start: Basis | None) -> None:
        from basis.angular.engine import BupEngine

        self.model, self._start, rows = model, start, model.shape[0]
        self.engine = BupEngine(structure.row_blocks(), make_engine(rows), min(run.options.threads, rows))

    @classmethod
    def apply(cls, model: Model, run: Run, start: Basis | None) -> Iterable[Transform]:
        structure = _structure_of(model, run, start) if may_use_blocks(model, run.options) else None
        return () if structure is None else cls._solves(model, run, structure, start)

    @classmethod
    def _solves(cls, model: Model, run: Run, structure: Structure, start: Basis | None) -> Iterator[Transform]:
        """Yield the model or its dual, and at the end report on the engines."""
        if structure.is_dual:
            dual = Dual(model)
            is_free = start is None and run.options.method in ("auto", "simplex")
            request = Request("primal" if is_free else None)  # which is the dual simplex on the model
            first = _DualInBlocks(dual, run, structure, start and dual.dual_basis(start), request)
            solves: list[InBlocks] = [first]
            yield first
            if first.ray is not None:  # without costs the dual is feasible, and tells whether the model is
                costless = Dual(model._replaced(c=np.zeros(model.shape[1]), _decimals=None))
                solves.append(_DualInBlocks(costless, run, structure, first.final_basis, request, first.ray))
                yield solves[-1]
        else:
            solves = [cls(model, run, structure, start)]
            yield solves[0]
        _report(run, structure, solves)

    def load(self, run: Run) -> Simplex:
        return run.load(self.model, self._start, self.engine)

    def undo(self, answer: Answer) -> Answer:
        return answer


class _DualInBlocks(InBlocks):
    """The dual of a model whose blocks are linked by rows. If the model has a known `ray`, a point is sought."""

    def __init__(
        self,
        dual: Dual,
        run: Run,
        structure: Structure,
        start: Basis | None,
        request: Request,
        ray: Floats | None = None,
    ) -> None:
        super().__init__(dual.model, run, structure, start)
        self._dual, self.request, self.ray = dual, request, ray
        self.final_basis: Basis | None = None

    def undo(self, answer: Answer) -> Answer:
        found, self.final_basis = self._dual.answer(answer), answer.basis
        if self.ray is not None and found.status is Status.OPTIMAL:
            return found._replace(status=Status.UNBOUNDED, certificate=self.ray)
        if answer.status is Status.INFEASIBLE and answer.certificate is not None:
            self.ray = self._dual.ray(answer.certificate)
        return found


def _structure_of(model: Model, run: Run, start: Basis | None) -> Structure | None:
    """Return the model's blocks, or None if a sparse LU is to be used."""
    options = run.options
    is_asked_for = options.update == "bup" or options.blocks is not None
    is_for_barrier = options.method == "interior" and start is None
    if is_asked_for and is_for_barrier:
        raise ValueError("method='interior' does not go with update='bup' or blocks: its crossover needs a sparse LU")
    if is_for_barrier or not (is_asked_for or run.rules.blocks):
        return None
    from lpsolve.linear.blocks.structure import choose_structure

    structure = choose_structure(model, options)
    run.lap("blocks")
    return structure


def _report(run: Run, structure: Structure, solves: list[InBlocks]) -> None:
    reports = [solve.engine.statistics()["bup"] for solve in solves]
    run.stats["bup"] = reports[0] | {
        "linking": len(structure.found.linking),
        "linked_by": "rows" if structure.is_dual else "columns",
        "cases": {case: sum(report["cases"][case] for report in reports) for case in reports[0]["cases"]},
        "fell_back": False,
    }
    if any(report["fell_back"] for report in reports):
        report_fall_back(run)


def report_fall_back(run: Run) -> None:
    """Record, and warn once, that a sparse LU has to finish a solve in blocks."""
    if not run.stats["bup"]["fell_back"]:
        run.stats["bup"]["fell_back"], run.stats["update"] = True, "bartels-golub"
        message = "the block-angular factors lost accuracy, so the solve was finished with update='bartels-golub'"
        warnings.warn(message, RuntimeWarning, stacklevel=6)
