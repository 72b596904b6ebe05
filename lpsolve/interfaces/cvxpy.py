"""A solver for CVXPY's linear and integer problems: ``problem.solve(solver=CvxpySolver())``."""

from __future__ import annotations

import math
import sys
from typing import Any

import numpy as np

from lpsolve._version import __version__
from lpsolve.api.solver.solver import Solver
from lpsolve.interfaces.hosting import has_solution, solved
from lpsolve.model import Model, is_discrete
from lpsolve.options import parse_options
from lpsolve.result import Result, Status

try:
    from cvxpy import settings
    from cvxpy.reductions.solution import Solution, failure_solution
    from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
    from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values
except ImportError as error:
    raise ImportError("this needs CVXPY: pip install 'lpsolve[cvxpy]'") from error

__all__ = ["CvxpySolver"]

_STATUSES = {  # all others are limits
    Status.OPTIMAL: settings.OPTIMAL,
    Status.INFEASIBLE: settings.INFEASIBLE,
    Status.UNBOUNDED: settings.UNBOUNDED,
    Status.NUMERICAL_FAILURE: settings.SOLVER_ERROR,
}
_CVXPYS_OWN = ("use_quad_obj",)  # it leaves these among the solver's options


class CvxpySolver(ConicSolver):  # type: ignore[misc]
    """Solve CVXPY's problems with lpsolve. Afterwards ``problem.solver_stats.extra_stats`` is the `lpsolve.Result`.

    Parameters
    ----------
    **options
        Those of `lpsolve.solve`. ``problem.solve`` takes them too, but for ``method``, which is its own.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS

    def __init__(self, **options: Any) -> None:
        super().__init__()
        parse_options(options)
        self._options = options

    def __eq__(self, other: object) -> bool:
        """CVXPY keeps its compiled problem, and our basis, for as long as it is given equal solvers."""
        return isinstance(other, CvxpySolver) and type(self) is type(other) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> frozenset[tuple[str, object]]:
        return frozenset((name, value if np.isscalar(value) else id(value)) for name, value in self._options.items())

    def name(self) -> str:
        return "LPSOLVE"

    def import_solver(self) -> None:
        """There is nothing more to import."""

    def cite(self, data: Any) -> str:
        return f"@misc{{lpsolve,\n  title = {{lpsolve}},\n  note = {{Version {__version__}}}\n}}"

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse_data = super().apply(problem)
        data[settings.BOOL_IDX] = [int(index[0]) for index in problem.x.boolean_idx]
        data[settings.INT_IDX] = [int(index[0]) for index in problem.x.integer_idx]
        data[settings.OFFSET] = inverse_data[settings.OFFSET]
        return data, inverse_data

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> tuple[Result, bool]:
        """Solve CVXPY's matrices. Return the result, and whether its point is a solution."""
        options = self._options | {name: value for name, value in solver_opts.items() if name not in _CVXPYS_OWN}
        model, cache = _to_model(data), {} if solver_cache is None else solver_cache
        solver = cache.get(self.name())
        if solver is not None:
            solver._require_idle()
        if warm_start and solver is not None and solver.model.shape == model.shape:
            solver.model = model
        else:
            solver = cache[self.name()] = Solver(model)
        result = solved(solver, options, *[sys.stdout] * bool(verbose))
        return result, has_solution(result, options)

    def invert(self, solution: tuple[Result, bool], inverse_data: Any) -> Any:
        result, is_solution = solution
        status = _STATUSES.get(result.status, settings.USER_LIMIT)
        stats = {
            settings.SOLVE_TIME: result.stats["seconds"]["total"],
            settings.NUM_ITERS: result.iterations,
            settings.EXTRA_STATS: result,
        }
        multipliers = result.duals if is_solution and not is_discrete(result.model) else result.farkas
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        duals = None if multipliers is None else get_dual_values(0.0 - multipliers, extract_dual_value, constraints)
        if status not in settings.SOLUTION_PRESENT:
            return failure_solution(status, stats, duals)
        # CVXPY wants values with every limit. NaN keeps an infeasible iterate from passing for a solution.
        objective, x = (result.objective, result.x + 0.0) if is_solution else (math.nan, result.x * math.nan)
        return Solution(status, objective, {inverse_data[self.VAR_ID]: x}, duals, stats)


def _to_model(data: dict[str, Any]) -> Model:
    """Translate CVXPY's form ``A x + s = b``, where the first entries of ``s`` are zero and the others nonnegative."""
    c, b, binary = data[settings.C], data[settings.B], data[settings.BOOL_IDX]
    lower, upper = (
        np.full(len(c), end) if data[side] is None else np.array(data[side], float)
        for side, end in ((settings.LOWER_BOUNDS, -math.inf), (settings.UPPER_BOUNDS, math.inf))
    )
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    integrality = np.zeros(len(c), np.int8)
    integrality[binary + data[settings.INT_IDX]] = 1
    row_lower = np.where(np.arange(len(b)) < data[ConicSolver.DIMS].zero, b, -math.inf)
    offset = float(data[settings.OFFSET])
    return Model(c, data[settings.A], row_lower, b, lower, upper, "min", offset, integrality=integrality)
