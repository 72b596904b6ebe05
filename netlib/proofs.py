"""Check a result's certificate in plain NumPy, sharing no code with the solver's own verification.

The variables are the columns followed by the rows' activities.
"""

from __future__ import annotations

import numpy as np

from basis.sparse.storage import Floats
from lpsolve import Model, Result

TOLERANCE = 1e-6  # relative to one plus the size of the terms that were summed
NOISE = 1e-9  # an entry of a Farkas vector or ray that is this small, relative to its terms, is a rounded zero


def find_flaw(result: Result) -> str | None:
    """Say why the result proves nothing, or return None if it proves its status."""
    model = result.model
    if (model.integrality.any() or model.sos) and result.status in ("optimal", "infeasible"):
        return None if result.status == "infeasible" else _integer_flaw(model, result.x, result.objective)
    if result.status == "optimal":
        return _point_flaw(model, result.x) or _duals_flaw(model, result.x, result.duals, result.objective)
    if result.status == "infeasible":
        return _farkas_flaw(model, result.farkas)
    if result.status == "unbounded":
        return _point_flaw(model, result.x) or _ray_flaw(model, result.ray)
    return str(result.status)


def _bounds(model: Model) -> tuple[Floats, Floats]:
    return np.r_[model.col_lower, model.row_lower], np.r_[model.col_upper, model.row_upper]


def _variables(model: Model, x: Floats) -> tuple[Floats, Floats]:
    """Return the values of the columns and rows, and the sizes against which their errors are measured."""
    return np.r_[x, model.A @ x], 1 + np.r_[abs(x), abs(model.A) @ abs(x)]


def _weights(model: Model, c: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the variables' weights in ``c @ x``, their sizes, and the bounds at which the weighted sum is least."""
    weight = np.r_[c - model.A.T @ y, y]
    size = 1 + np.r_[abs(c) + abs(model.A).T @ abs(y), abs(y)]
    return weight, size, np.where(weight > 0, *_bounds(model))


def _excess(what: str, errors: Floats | float, tolerance: float) -> str | None:
    worst = np.max(errors, initial=0)
    return None if worst <= tolerance else f"{what} {worst:.1e}"


def _point_flaw(model: Model, x: Floats) -> str | None:
    lower, upper = _bounds(model)
    value, size = _variables(model, x)
    is_off = np.r_[(model.integrality >= 2) & (x == 0), np.zeros(model.shape[0], bool)]  # semicontinuous, at zero
    return _excess("primal infeasibility", (np.maximum(lower - value, value - upper) / size)[~is_off], TOLERANCE)


def _set_flaw(model: Model, x: Floats) -> str | None:
    for k, ordered_set in enumerate(model.sos):
        places = np.flatnonzero(x[list(ordered_set.columns)])
        if len(places) and places[-1] - places[0] >= ordered_set.type:
            return f"set {k} has nonzeros too far apart"
    return None


def _integer_flaw(model: Model, x: Floats, objective: float) -> str | None:
    """Check the point of an integer model. Its bound rests on the search, and cannot be checked."""
    misreport = abs(model.c @ x + model.offset - objective) / (1 + abs(model.c) @ abs(x))
    return (
        _excess("a fraction of", abs(x - x.round())[model.integrality % 2 == 1], 0)
        or _set_flaw(model, x)
        or _point_flaw(model, x)
        or _excess("the objective misses c @ x by", misreport, NOISE)
    )


def _duals_flaw(model: Model, x: Floats, duals: Floats, objective: float) -> str | None:
    sign = 1 if model.sense == "min" else -1
    weight, size, bound = _weights(model, sign * model.c, sign * duals)
    held = np.isfinite(bound)
    gap = weight[held] @ (_variables(model, x)[0] - bound)[held]
    misreport = abs(model.c @ x + model.offset - objective) / (1 + abs(model.c) @ abs(x))
    return (
        _excess("dual infeasibility", (abs(weight) / size)[~held], TOLERANCE)
        or _excess("duality gap", abs(gap) / (1 + abs(objective)), TOLERANCE)
        or _excess("the objective misses c @ x by", misreport, NOISE)
    )


def _farkas_flaw(model: Model, farkas: Floats | None) -> str | None:
    lower, upper = _bounds(model)
    if ((lower > upper) | np.isposinf(lower) | np.isneginf(upper)).any():
        return None
    if farkas is None or not farkas.any():
        return "no Farkas vector"
    weight, size, bound = _weights(model, np.zeros(model.shape[1]), farkas / abs(farkas).max())
    held = np.isfinite(bound)
    if not weight[held] @ bound[held] > 0:
        return "the Farkas vector shows no contradiction"
    return _excess("the Farkas vector leans on an infinite bound by", (abs(weight) / size)[~held], NOISE)


def _ray_flaw(model: Model, ray: Floats | None) -> str | None:
    if ray is None or not (1 if model.sense == "min" else -1) * (model.c @ ray) < 0:
        return "no improving ray"
    lower, upper = _bounds(model)
    step, size = _variables(model, ray / abs(ray).max())
    blocked = np.isfinite(np.where(step > 0, upper, lower))
    return _excess("the ray runs into a bound at rate", (abs(step) / size)[blocked], TOLERANCE)
