"""What `linprog` and `milp` share: SciPy's results and statuses, and its argument ``integrality``."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from basis.parallel.blas import prepare_blas
from lpsolve.api.solve import solve
from lpsolve.labels import has_labelled_rows, is_labelled, require_one_order
from lpsolve.model import Model, as_integrality
from lpsolve.result import Progress, Result, Status, relative_gap

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

OUTCOMES = {  # SciPy's codes, and the words that its messages start with
    Status.OPTIMAL: (0, "Optimization terminated successfully."),
    Status.ITERATION_LIMIT: (1, "Iteration limit reached."),
    Status.NODE_LIMIT: (1, "Iteration limit reached."),
    Status.TIME_LIMIT: (1, "Time limit reached."),
    Status.INFEASIBLE: (2, "The problem is infeasible."),
    Status.UNBOUNDED: (3, "The problem is unbounded."),
    Status.NUMERICAL_FAILURE: (4, "Numerical difficulties encountered."),
    Status.OBJECTIVE_LIMIT: (4, "Objective limit reached."),
    Status.INTERRUPTED: (4, "Memory limit reached."),  # any other interruption is raised
}


@functools.cache
def result_type() -> Callable[..., OptimizeResult[Any]]:
    """Import SciPy's `OptimizeResult` on first use, and return it."""
    prepare_blas()
    from scipy.optimize import OptimizeResult  # takes longer to import than all of lpsolve

    return OptimizeResult


def read_integrality(integrality: Any, columns: int) -> NDArray[np.int8]:
    """Return a code for each column from SciPy's argument ``integrality``, or raise SciPy's error."""
    if hasattr(integrality, "tocsc"):
        raise ValueError("`integrality` must be a dense array.")
    with contextlib.suppress(TypeError, ValueError):
        return as_integrality(np.broadcast_to(0 if integrality is None else integrality, columns), columns)
    raise ValueError("`integrality` must contain integers 0-3 and be broadcastable to `c.shape`.")


def refuse_crossed_labels(
    by_column: Mapping[str, Any], constraints: Mapping[str, tuple[Any, Mapping[str, Any]]]
) -> None:
    """Refuse arguments that have the same labels in different orders. `constraints` has each matrix with its sides.

    SciPy goes by position, so to align them would give another answer than it does, in an order that `x` cannot show.
    """
    columns = [(name, values, 0) for name, values in by_column.items() if is_labelled(values)]
    for name, (matrix, sides) in constraints.items():
        rows = [(side, values, 0) for side, values in sides.items() if is_labelled(values)]
        if has_labelled_rows(matrix):
            columns += [(f"{name}[{i}]", row, 0) for i, row in enumerate(matrix)]
        elif is_labelled(matrix):
            columns.append((name, matrix, matrix.ndim - 1))
            rows += [(name, matrix, 0)] * (matrix.ndim == 2)
        require_one_order(*rows)
    require_one_order(*columns)


def search_fields(result: Result) -> dict[str, Any]:
    """Return the fields that SciPy's result has for an integer search."""
    gap = relative_gap(result.objective, result.bound)
    return {"mip_node_count": result.nodes, "mip_dual_bound": result.bound, "mip_gap": gap}


def solve_showing_incumbents(
    model: Model, inequalities: int, show: Callable[[Any], object], /, **options: Any
) -> Result:
    """Solve an integer model, and pass each new incumbent to `show`, which is `linprog`'s callback."""

    log = options.pop("callback", None)

    def report(progress: Progress) -> None:
        if log is not None:
            log(progress)
        if progress.incumbent is not None:
            slack, con = np.split(model.row_upper - model.A @ progress.incumbent, [inequalities])
            point = {"x": progress.incumbent, "fun": progress.objective, "slack": slack, "con": con}
            search = {"mip_node_count": progress.nodes, "mip_dual_bound": progress.bound, "mip_gap": progress.gap}
            show(result_type()(point | search, nit=progress.iterations, phase=2, status=0, success=False, message=""))

    return solve(model, callback=report, **options)
