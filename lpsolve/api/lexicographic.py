"""Objectives in order of priority: each is optimised, and then held by a row while the next has its turn."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from basis.sparse.storage import Floats, as_floats
from lpsolve.api.choices import numbers_of
from lpsolve.api.series import Allowance
from lpsolve.api.solver.solver import Solver
from lpsolve.formats.given import ModelLike, as_model
from lpsolve.model import Model, aligned_with, by_name
from lpsolve.options import NARROWEST_TOLERANCE, parse_options
from lpsolve.result import Result, Status

Objective: TypeAlias = tuple[Literal["min", "max"], ArrayLike | Mapping[str, float]]

# Where no tolerance covers it, this share of the size of an objective's terms keeps the optimum itself feasible.
OBJECTIVE_ROOM = 4 * np.finfo(float).eps


def solve_lexicographic(
    model: ModelLike,
    objectives: Iterable[Objective],
    *,
    relative_loss: ArrayLike = 0.0,
    absolute_loss: ArrayLike = 0.0,
    **options: Any,
) -> list[Result]:
    """Optimise several objectives in order of priority, each among the optima of those before it.

    Parameters
    ----------
    model : Model, path or PuLP problem
        Its own objective is set aside.
    objectives : sequence of (sense, costs)
        The most important first. `sense` is "min" or "max", and `costs` is a vector, or a mapping or Series
        with column names as its keys.
    relative_loss, absolute_loss : float, or one for each objective
        By how much an objective may worsen for the sake of later ones. The larger allowance counts.
    **options
        Those of `solve`. The limits on time and iterations cover all solves.

    Returns
    -------
    list of Result
        One for each objective, up to the first that is not optimal. The last has the answer. The model of each
        has a further row for each earlier objective.

    Examples
    --------
    >>> model = Model(0, [[1, 1]], 0, 4, 0, 3, col_names=["x", "y"])
    >>> results = solve_lexicographic(model, [("max", [1, 1]), ("min", {"x": 1})])
    >>> [result.objective for result in results], results[-1].x
    ([4.0, 1.0], array([1., 3.]))
    """
    model = as_model(model)
    stages = [_stage(model, objective, f"objectives[{k}]") for k, objective in enumerate(objectives)]
    if not stages:
        raise ValueError("objectives is empty")
    if parse_options(options).objective_limit is not None:
        raise ValueError("objective_limit does not apply to several objectives")
    relative = _losses(relative_loss, len(stages), "relative_loss")
    absolute = _losses(absolute_loss, len(stages), "absolute_loss")
    first = {name: options.pop(name, None) for name in ("start", "initial")}
    solver, allowance = Solver(model._replaced(offset=0.0), **first), Allowance(options)
    results: list[Result] = []
    for k, (sense, costs) in enumerate(stages):
        solver.set_sense(sense)
        solver.set_costs(slice(None), costs)
        results.append(result := allowance.charged(solver.solve(**allowance.left())))
        if result.status is not Status.OPTIMAL:
            break
        rounding = OBJECTIVE_ROOM * abs(costs) @ abs(result.x)
        loss = max(absolute[k], relative[k] * abs(result.objective), rounding if rounding > NARROWEST_TOLERANCE else 0)
        bounds = (-math.inf, result.objective + loss) if sense == "min" else (result.objective - loss, math.inf)
        solver.add_rows(costs, *bounds)
    return results


def _stage(model: Model, objective: Objective, name: str) -> tuple[Literal["min", "max"], Floats]:
    if not (isinstance(objective, tuple | list) and len(objective) == 2 and str(objective[0]) in ("min", "max")):
        raise ValueError(f"{name} must be a pair of 'min' or 'max' and the costs")
    sense, given = objective
    given = by_name(model, "col", given) or aligned_with(model, "col", given, name)
    if isinstance(given, Mapping):
        costs = np.zeros(model.shape[1])
        costs[numbers_of(given, model.col_names, "column")] = as_floats(list(given.values()), name)
    else:
        costs = as_floats(given, name)
    if costs.shape != model.shape[1:] or not np.isfinite(costs).all():
        raise ValueError(f"{name} must have {model.shape[1]} finite costs, one for each column")
    return sense, costs


def _losses(given: ArrayLike, count: int, name: str) -> Floats:
    losses = as_floats(given, name)
    if losses.shape not in ((), (count,)) or not (np.isfinite(losses) & (losses >= 0)).all():
        raise ValueError(f"{name} must be one finite number that is at least 0, or {count} of them")
    return np.broadcast_to(losses, count)
