"""What the adapters for modelling tools, their *hosts*, share: a logged solve, and the reading of its result."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TextIO

import numpy as np

from lpsolve.api.solver.solver import Solver
from lpsolve.control.log import logged
from lpsolve.model import Model, is_discrete, matrix_of
from lpsolve.options import parse_options
from lpsolve.proof.verdict import has_feasible_point
from lpsolve.result import Result, Status, has_objective, ran_out_of_memory

CHANGED = (
    "the model was changed during its solve, so the answer is not for the model as it now is: "
    "let the callback return True to end the solve, and make the change after that"
)


def solved(solver: Solver, options: dict[str, Any], *logs: TextIO) -> Result:
    """Solve for a host, with a log on these streams.

    No host looks at a status to learn of Ctrl-C, so that is raised. `solver.result` then has the point reached.
    """
    result = logged(solver.solve, solver.model, options, *logs) if logs else solver.solve(**options)
    if is_cancelled(result) and options.get("callback") is None:
        raise KeyboardInterrupt
    return result


def require_unchanged(result: Result, options: dict[str, Any], translate: Callable[[], Model]) -> None:
    """Raise if a callback has changed the host's model. The host tells of no edit, so its model is read again."""
    if options.get("callback") is not None and not all(map(np.array_equal, _parts(result.model), _parts(translate()))):
        raise RuntimeError(CHANGED)


def _parts(model: Model) -> tuple[Any, ...]:
    bounds = model.row_lower, model.row_upper, model.col_lower, model.col_upper
    return *matrix_of(model), *bounds, model.c, model.offset, model.sense, model.integrality, model.sos


def is_cancelled(result: Result) -> bool:
    """Tell whether Ctrl-C or a callback ended the solve, and not a lack of memory."""
    return result.status is Status.INTERRUPTED and not ran_out_of_memory(result)


def has_solution(result: Result, options: dict[str, Any]) -> bool:
    """Tell whether `x` is worth handing over: an optimum, or a feasible point that a limit left."""
    if result.status in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED):
        return result.status is Status.OPTIMAL
    return has_objective(result) if is_discrete(result.model) else has_feasible_point(result, parse_options(options))
