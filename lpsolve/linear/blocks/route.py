"""Run the simplex on the block-angular engine: on the model if columns link its blocks, on its dual if rows do."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from basis.angular.engine import BupEngine
from basis.update.select import make_engine
from lpsolve.linear.blocks.structure import Structure, choose_structure
from lpsolve.linear.run import Run, Way
from lpsolve.linear.transforms.dualize import Dual
from lpsolve.model import Model
from lpsolve.proof.verdict import Answer, Verdict, check
from lpsolve.result import Basis, Status
from lpsolve.simplex.simplex import Simplex

Prove = Callable[[Model, Run, Simplex], tuple[Verdict, Simplex]]


def solve_in_blocks(model: Model, run: Run, start: Basis | None, prove: Prove) -> tuple[Verdict, None] | None:
    """The verdict, and no simplex to keep, since each solve must report on its own engine.

    None if another engine will do better.
    """
    options = run.options
    structure = choose_structure(model, options)
    run.lap("blocks")
    if structure is None:
        return None
    run.options = replace(options, update="auto")  # for a simplex that has to clean up after ours
    if structure.is_dual and options.method in ("auto", "simplex") and start is None:
        run.options = replace(run.options, method="primal")  # which is the dual simplex on the model
    try:
        return _solve(model, run, start, prove, structure), None
    finally:
        run.options = options


def _solve(model: Model, run: Run, start: Basis | None, prove: Prove, structure: Structure) -> Verdict:
    engines: list[BupEngine] = []

    def load(program: Model, basis: Basis | None) -> Simplex:
        spare = make_engine(program.shape[0], update=run.options.update)
        engines.append(BupEngine(structure.row_blocks(), spare, min(run.options.threads, program.shape[0])))
        return run.load(program, basis, engines[-1])

    if structure.is_dual:
        verdict = check(model, _answer_from_dual(model, run, start, load), run.options)
        run.lap("verification")
        needs_lu = not verdict.holds
        if not verdict.is_final:
            verdict, _ = prove(model, run, run.load(model, verdict.answer.basis))
    else:
        first = load(model, start)
        verdict, last = prove(model, run, first)
        needs_lu = last is not first
    _report(run, structure, engines, needs_lu)
    return verdict


def _answer_from_dual(
    model: Model, run: Run, start: Basis | None, load: Callable[[Model, Basis | None], Simplex]
) -> Answer:
    dual = Dual(model)

    def starting_at(basis: Basis | None) -> Way:
        return lambda program, run: run.iterate(load(program, basis), program)

    def back_map(found: Answer) -> Answer:
        if found.status is not Status.INFEASIBLE or found.certificate is None:
            return dual.answer(found)
        # The model has a ray. Without costs the dual is feasible, and tells whether the model is.
        costless = Dual(model._replaced(c=np.zeros(model.shape[1]), _decimals=None))
        point = run.solve_reformulation(costless.model, starting_at(found.basis), costless.answer)
        if point.status is not Status.OPTIMAL:
            return point
        return point._replace(status=Status.UNBOUNDED, certificate=dual.ray(found.certificate))

    return run.solve_reformulation(dual.model, starting_at(start and dual.dual_basis(start)), back_map)


def _report(run: Run, structure: Structure, engines: list[BupEngine], needs_lu: bool) -> None:
    reports = [engine.statistics()["bup"] for engine in engines]
    fell_back = needs_lu or any(report["fell_back"] for report in reports)
    run.stats["bup"] = reports[0] | {
        "linking": len(structure.found.linking),
        "linked_by": "rows" if structure.is_dual else "columns",
        "cases": {case: sum(report["cases"][case] for report in reports) for case in reports[0]["cases"]},
        "fell_back": fell_back,
    }
    if fell_back:
        run.stats["update"] = "bartels-golub"
        message = "the block-angular factors lost accuracy, so the solve was finished with update='bartels-golub'"
        warnings.warn(message, RuntimeWarning, stacklevel=6)
