"""From a cold start, the way to an answer: through presolve, and through the dual of the model where that is smaller.

An answer found this way is a claim, which the solver verifies on the model itself.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from lpsolve.dualize import Dual
from lpsolve.model import Model
from lpsolve.presolve import Reduction, presolve
from lpsolve.proof import Answer, unstarted
from lpsolve.result import Basis, Status
from lpsolve.run import Lift, Run

TALL = 4  # the dual is solved when its basis would be this many times smaller
LEAST_ROWS = 500  # below this, writing the dual down costs more than it saves


def answer_by_presolve(model: Model, run: Run, may_dualize: bool = True) -> Answer | None:
    """None if the simplex may as well take the model as it is."""
    reduction = presolve(model)
    run.lap("presolve")
    if reduction is None:
        return _answer_by_dual(model, run) if may_dualize and _suits_dual(model, run) else None
    if reduction.farkas is not None:
        return unstarted(model, Status.INFEASIBLE)._replace(certificate=reduction.postsolve_farkas(reduction.farkas))
    if may_dualize:
        run.stats.update(presolved_rows=reduction.model.shape[0], presolved_columns=reduction.model.shape[1])
    return _lifted(run, partial(_postsolved, reduction, run), lambda: _answer(reduction.model, run, may_dualize))


def _answer(model: Model, run: Run, may_dualize: bool) -> Answer:
    if may_dualize and _suits_dual(model, run):
        return _answer_by_dual(model, run)
    return run.iterate(run.load(model), model)


def _lifted(run: Run, lift: Lift, find: Callable[[], Answer]) -> Answer:
    """Find the answer to a stand-in and lift it, leaving word of how, should Ctrl-C come between."""
    run.lifts += (lift,)
    answer = find()
    run.lifts = run.lifts[:-1]
    return lift(answer)


def _postsolved(reduction: Reduction, run: Run, answer: Answer) -> Answer:
    """A ray is not carried back: the simplex finds it again from the basis."""
    x, duals, *statuses = reduction.postsolve(answer.x, answer.duals, answer.basis.columns, answer.basis.rows)
    farkas = None
    if answer.status is Status.INFEASIBLE and answer.certificate is not None:
        farkas = reduction.postsolve_farkas(answer.certificate)
    run.lap("postsolve")
    return Answer(answer.status, x, duals, Basis._unchecked(*statuses), farkas)


def _suits_dual(model: Model, run: Run) -> bool:
    return run.options.method == "auto" and _is_tall(model) and not run.load(model).suits_primal()


def _is_tall(model: Model) -> bool:
    """A column is a row of the dual, but presolve turns that into a bound if it has one entry and is not boxed."""
    if model.shape[0] < LEAST_ROWS:
        return False
    is_boxed = np.isfinite(model.col_upper - model.col_lower)
    return TALL * int(np.count_nonzero((np.diff(model._matrix.indptr) > 1) | is_boxed)) < model.shape[0]


def _answer_by_dual(model: Model, run: Run) -> Answer:
    """Only an optimum or a limit is mapped as such. Otherwise the model itself goes on from the basis reached."""
    dual = Dual(model)
    run.stats["dualized"] = True

    def lift(found: Answer) -> Answer:
        status = Status.NUMERICAL_FAILURE if found.status in (Status.INFEASIBLE, Status.UNBOUNDED) else found.status
        return Answer(status, *dual.solution(found.x, found.duals), dual.primal_basis(found.basis))

    return _lifted(run, lift, lambda: answer_by_presolve(dual.model, run, False) or _answer(dual.model, run, False))
