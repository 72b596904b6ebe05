"""From a cold start, the way to an answer: through presolve, and through the dual of the model where that is smaller.

An answer found this way is a claim, which the solver verifies on the model itself.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from lpsolve.linear.choice import iterate_or_switch
from lpsolve.linear.run import GivenUp, Run, Way
from lpsolve.linear.transforms.dualize import Dual
from lpsolve.linear.transforms.parts import answer_by_parts
from lpsolve.model import Model, matrix_of
from lpsolve.presolve import Reduction, presolve
from lpsolve.proof.verdict import Answer, unstarted
from lpsolve.result import Basis, Status
from lpsolve.simplex.strategy import dual_infeasibilities, suits_primal

TALL = 4  # the dual is solved when its basis would be this many times smaller
LEAST_ROWS = 500  # below this, writing the dual down costs more than it saves
SHORT_PHASE_ONE = 100  # iterations, and one for each row of the dual: after more, the model itself is solved instead


def answer_by_presolve(model: Model, run: Run) -> Answer | None:
    """None if the simplex may as well take the model as it is."""
    answer = _if_reduced(model, run, _by_parts_or_whole)
    return answer or answer_by_parts(model, run, _by_model_or_dual) or _by_dual(model, run)


def answer_by_interior(model: Model, run: Run) -> Answer:
    from lpsolve.linear.interior import by_barrier

    if run.options.update == "bup" or run.options.blocks is not None:
        raise ValueError("method='interior' does not go with update='bup' or blocks: its crossover needs a sparse LU")
    return (run.options.presolve and _if_reduced(model, run, by_barrier)) or by_barrier(model, run)


def _if_reduced(model: Model, run: Run, way: Way) -> Answer | None:
    reduction = presolve(model, run.budget.should_stop)
    run.lap("presolve")
    if reduction is None:
        return None
    if reduction.farkas is None:
        run.stats.update(presolved_rows=reduction.model.shape[0], presolved_columns=reduction.model.shape[1])
    return _by_reduction(model, run, reduction, way)


def _by_parts_or_whole(model: Model, run: Run) -> Answer:
    return answer_by_parts(model, run, _by_model_or_dual) or _by_model_or_dual(model, run)


def _by_model_or_dual(model: Model, run: Run) -> Answer:
    return _by_dual(model, run) or _by_simplex(model, run)


def _by_simplex(model: Model, run: Run) -> Answer:
    return iterate_or_switch(model, run, run.load(model))


def _by_reduction(model: Model, run: Run, reduction: Reduction, way: Way) -> Answer:
    if reduction.farkas is not None:
        return unstarted(model, Status.INFEASIBLE)._replace(certificate=reduction.postsolve_farkas(reduction.farkas))
    return run.solve_reformulation(reduction.model, way, partial(_postsolved, reduction, run))


def _by_dual(model: Model, run: Run) -> Answer | None:
    """None if the dual's basis is not much smaller, if it is all ties, or if its phase 1 would be long or proves so."""
    if run.options.method not in ("auto", "simplex") or not _is_tall(model) or suits_primal(model):
        return None
    if _is_of_a_graph(model) and not dual_infeasibilities(model):
        return None
    dual = Dual(model)
    try:
        answer = run.solve_reformulation(dual.model, _by_presolve_and_short_phase_one, dual.answer)
    except GivenUp:
        return None
    run.stats["dualized"] = True
    return answer


def _by_presolve_and_short_phase_one(model: Model, run: Run) -> Answer:
    reduction = presolve(model, run.budget.should_stop)
    run.lap("presolve")
    if reduction is None:
        return _by_short_phase_one(model, run)
    return _by_reduction(model, run, reduction, _by_short_phase_one)


def _by_short_phase_one(model: Model, run: Run) -> Answer:
    """With more dual infeasibilities than rows, phase 1 is as hard as a whole solve."""
    limit = SHORT_PHASE_ONE + model.shape[0]
    if dual_infeasibilities(model) > limit:
        raise GivenUp

    def watch(phase: str, iterations: int) -> None:
        if phase == "dual phase 1" and iterations > limit:
            raise GivenUp

    simplex = run.load(model)
    simplex.prefers_primal = False  # the gain is in the dual's long steps past many boxed columns
    return iterate_or_switch(model, run, simplex, watch=watch)


def _postsolved(reduction: Reduction, run: Run, answer: Answer) -> Answer:
    """A ray is not carried back: the simplex finds it again from the basis."""
    x, duals, *statuses = reduction.postsolve(answer.x, answer.duals, answer.basis.columns, answer.basis.rows)
    farkas = None
    if answer.status is Status.INFEASIBLE and answer.certificate is not None:
        farkas = reduction.postsolve_farkas(answer.certificate)
    run.lap("postsolve")
    return Answer(answer.status, x, duals, Basis._unchecked(*statuses), farkas)


def _is_tall(model: Model) -> bool:
    """A column is a row of the dual, but presolve turns that into a bound if it has one entry and is not boxed."""
    if model.shape[0] < LEAST_ROWS:
        return False
    is_boxed = np.isfinite(model.col_upper - model.col_lower)
    return TALL * int(np.count_nonzero((np.diff(matrix_of(model).indptr) > 1) | is_boxed)) < model.shape[0]


def _is_of_a_graph(model: Model) -> bool:
    """Far more rows than columns, for edges or triangles and with whole sides: stable sets, cuts, orderings.

    So many of them meet in each vertex that the model's dual is all ties.
    """
    (rows, columns), entries = model.shape, matrix_of(model).data
    if TALL * columns >= rows or (abs(entries) != 1).any():
        return False
    has_both_signs = abs(entries.sum()) < len(entries)  # as a triangle's row has
    if model.nonzeros > (3 if has_both_signs else 2) * rows:
        return False
    return all((sides == np.round(sides)).all() for sides in (model.row_lower, model.row_upper))
