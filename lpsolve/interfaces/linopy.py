"""Solve linopy's models, and so PyPSA's networks, from their matrices: ``lpsolve.interfaces.linopy.solve(model)``."""

from __future__ import annotations

import math
from collections.abc import Iterator
from enum import Enum
from itertools import product
from typing import Any

import numpy as np
import scipy.sparse as sp

from basis.sparse.storage import Floats
from lpsolve.api.solver.solver import Solver
from lpsolve.interfaces.hosting import has_solution, require_unchanged, solved
from lpsolve.model import INTEGER, SEMICONTINUOUS, Model, SpecialOrderedSet, is_discrete
from lpsolve.options import parse_options
from lpsolve.result import Result, Status, ran_out_of_memory, relative_gap

try:
    from linopy import constants, solvers
    from linopy.common import sos_weights
except ImportError as error:
    raise ImportError("this needs a recent linopy: pip install 'lpsolve[linopy]'") from error

__all__ = ["solve"]

_CONDITIONS = {  # the others are spelled alike
    Status.NODE_LIMIT: "terminated_by_limit",
    Status.OBJECTIVE_LIMIT: "terminated_by_limit",
    Status.INTERRUPTED: "user_interrupt",
    Status.NUMERICAL_FAILURE: "internal_solver_error",
}
_Name = Enum("_Name", {"Lpsolve": "lpsolve"})  # linopy's own list of names is closed


class _Record(solvers.Solver):  # type: ignore[misc]
    """What linopy keeps of a solve as ``model.solver``."""

    display_name = "lpsolve"
    solver_name = _Name.Lpsolve

    @classmethod
    def is_available(cls) -> bool:
        return True


def solve(model: Any, **options: Any) -> tuple[str, str]:
    """Solve a linopy model and assign its solution and duals, as ``model.solve()`` does.

    Afterwards ``model.solver_model`` is an `lpsolve.Solver`, from whose basis or integer point the next call starts.

    Parameters
    ----------
    model : linopy.Model
    **options
        Those of `lpsolve.solve`.

    Returns
    -------
    status, termination_condition : str
        linopy's words. The status is "ok" only if a solution was assigned.
    """
    parse_options(options)
    if model.is_quadratic or model.indicator_constraints:
        raise ValueError("lpsolve takes neither quadratic objectives nor indicator constraints")
    model.constraints.sanitize_infinities()
    matrices = model.matrices
    translation = _to_model(model, matrices)
    solver = model.solver_model if isinstance(model.solver_model, Solver) else Solver(translation)
    solver.model = translation
    model.reset_solution()
    result = solved(solver, options)
    require_unchanged(result, options, lambda: _to_model(model, model.matrices))
    status = constants.Status.from_termination_condition(_condition(result))
    status.legacy_status = result.message
    solution = constants.Solution()
    if has_solution(result, options):
        x = _by_label(result.x, matrices.vlabels, model._xCounter)
        solution = constants.Solution(x, _by_label(result.duals, matrices.clabels, model._cCounter), result.objective)
    elif status.is_ok:  # a limit, which PyPSA would take for a solution
        status.status = constants.SolverStatus.warning
    record = _Record(model)
    record.status, record.solution, record.report, record.solver_model = status, solution, _report(result), solver
    answer: tuple[str, str] = model.assign_result(
        constants.Result(status, solution, solver, "lpsolve", record.report), record
    )
    return answer


def _condition(result: Result) -> str:
    return "terminated_by_limit" if ran_out_of_memory(result) else _CONDITIONS.get(result.status, result.status.value)


def _to_model(model: Any, matrices: Any) -> Model:
    b, sense, kinds = matrices.b, matrices.sense, matrices.vtypes
    return Model(
        matrices.c,
        sp.csc_array((0, len(kinds))) if matrices.A is None else matrices.A,
        np.where(sense == "<", -math.inf, b),
        np.where(sense == ">", math.inf, b),
        matrices.lb,
        matrices.ub,
        model.objective.sense,
        row_names=_names(model.constraints, matrices.clabels),
        col_names=_names(model.variables, matrices.vlabels),
        integrality=np.isin(kinds, ["B", "I"]) * INTEGER + (kinds == "S") * SEMICONTINUOUS,
        sos=_sets(model),
    )


def _names(groups: Any, labels: Any) -> list[str] | None:
    """Spell names such as ``Generator-p[3, wind]`` for linopy's labels, or return None if they are not distinct."""
    known: dict[int, str] = {}
    for name, group in groups.items():
        array = group.labels
        axes = [[str(key) for key in array.get_index(dimension)] for dimension in array.dims]
        spelled = (f"{name}[{', '.join(keys)}]" if keys else name for keys in product(*axes))
        known.update(zip(array.values.ravel().tolist(), spelled, strict=True))
    names = [known[label] for label in labels.tolist()]
    return names if len(set(names)) == len(names) else None


def _sets(model: Any) -> Iterator[SpecialOrderedSet]:
    columns = model.variables.label_index.label_to_pos
    for name in model.variables.sos:
        variable = model.variables[name]
        dimension = variable.attrs[constants.SOS_DIM_ATTR]
        weights = sos_weights(variable.labels.get_index(dimension).values)
        for labels in variable.labels.transpose(..., dimension).values.reshape(-1, len(weights)):
            is_there = labels >= 0
            yield SpecialOrderedSet(
                variable.attrs[constants.SOS_TYPE_ATTR], columns[labels[is_there]], weights[is_there]
            )


def _by_label(values: Floats, labels: Any, size: int) -> Floats:
    """Spread values over linopy's labels, with NaN for those that are masked."""
    spread = np.full(size, math.nan)
    spread[labels] = values + 0.0
    return spread


def _report(result: Result) -> Any:
    report = constants.SolverReport(result.stats["seconds"]["total"], simplex_iterations=result.iterations)
    if is_discrete(result.model):
        report.mip_gap, report.dual_bound = relative_gap(result.objective, result.bound), result.bound
    return report
