"""Small random programs with every kind of bound, and SciPy's HiGHS as the judge of their answers."""

import numpy as np
import scipy.optimize

from lpsolve import Model


def bounds_around(rng, centre):
    """Lower and upper bounds that hold at `centre`: some infinite, some equal."""
    lower, upper = centre - rng.integers(0, 4, len(centre)), centre + rng.integers(0, 4, len(centre))
    return np.where(rng.random(len(centre)) < 0.2, -np.inf, lower), np.where(
        rng.random(len(centre)) < 0.2, np.inf, upper
    )


def entries(rng, shape):
    return rng.integers(-5, 6, shape) * (rng.random(shape) < 0.6) * 1.0


def feasible_program(rng, rows, columns):
    A, x = entries(rng, (rows, columns)), rng.integers(-2, 3, columns) * 1.0
    sense = "min" if rng.random() < 0.5 else "max"
    return Model(rng.integers(-9, 10, columns), A, *bounds_around(rng, A @ x), *bounds_around(rng, x), sense, 1.5)


def packing_program(seed, rows, columns):
    """Dense, with a unique optimum that takes many pivots."""
    rng = np.random.default_rng(seed)
    return Model(rng.random(columns) + 1, rng.random((rows, columns)), -np.inf, rng.random(rows) + 5, 0, 1, "max")


def reference(model):
    """The status and the objective."""
    sign = 1 if model.sense == "min" else -1
    arguments = {
        "constraints": (model.A, model.row_lower, model.row_upper) if model.shape[0] else None,
        "bounds": (model.col_lower, model.col_upper),
    }
    if scipy.optimize.milp(0 * model.c, **arguments).status == 2:
        return "infeasible", np.nan
    found = scipy.optimize.milp(sign * model.c, **arguments)
    return ("optimal", sign * found.fun + model.offset) if found.success else ("unbounded", -sign * np.inf)
