"""The checking mode: find an optimum that no step may lose, and see that presolve keeps one as good."""

from __future__ import annotations

import math
from collections.abc import Callable

from basis.sparse.storage import Floats
from lpsolve.integer.reformulation import Program
from lpsolve.model import Model
from lpsolve.proof.slacks import row_slacks

DEBUG_TOLERANCE = 1e-6  # relative: a debug solution comes from a solve, and has its errors
EXACT = 1e-11  # the most by which a debug solution may miss a row

DebugSolver = Callable[[Model], Floats | None]  # finds an optimum, by other means than those that are checked


def exact_optimum(program: Program, solver: DebugSolver) -> Floats | None:
    """Find an optimum of the program. One that needs the tolerance is none, since a deduction may exclude it."""
    x = solver(program.model)
    return x if x is not None and row_slacks(program.model, x)[0].min(initial=0) >= -EXACT else None


def check_reduction(before: Program, after: Program | None, solver: DebugSolver, what: str) -> None:
    """Raise AssertionError if the optimum is lost. `after` is None if the program was found infeasible."""
    if (x := exact_optimum(before, solver)) is None:
        return
    kept = None if after is None else solver(_with_errors_in_bounds(after))
    optimum = float(before.model.c @ x) + before.model.offset
    left = math.inf if after is None or kept is None else float(after.model.c @ kept) + after.model.offset
    if left > optimum + DEBUG_TOLERANCE * (1 + abs(optimum)):
        raise AssertionError(f"{what} cuts off the known optimum: {optimum} has become {left}")


def _with_errors_in_bounds(program: Program) -> Model:
    model, (below, above) = program.model, program.errors
    return model._replaced(row_lower=model.row_lower - below, row_upper=model.row_upper + above)
