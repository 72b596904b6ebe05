"""Small random linear programs with blocks, and every kind of bound."""

import numpy as np
import scipy.sparse as sp

import lpsolve


def bounds_around(rng, values):
    """Lower, upper, both, equal or no bounds, which the values meet."""
    kind = rng.choice(5, len(values), p=[0.35, 0.25, 0.25, 0.1, 0.05])
    lower = np.where(np.isin(kind, (0, 2)), values - rng.random(len(values)), -np.inf)
    upper = np.where(np.isin(kind, (1, 2)), values + rng.random(len(values)), np.inf)
    return np.where(kind == 3, values, lower), np.where(kind == 3, values, upper)


def multipliers(rng, lower, upper):
    """Random values of the signs that the bounds allow."""
    return np.clip(rng.normal(size=len(lower)), -9.0 * np.isfinite(upper), 9.0 * np.isfinite(lower))


def block_model(seed, linked_by="columns", status="optimal", blocks=4, shape=(9, 12), links=3):
    """A shuffled model of that status, and the block of each row, or -1 for a linking row."""
    rng = np.random.default_rng(seed)
    A = sp.block_diag([sp.coo_array(rng.normal(size=shape)) for _ in range(blocks)]).toarray()
    labels = np.arange(len(A)) // shape[0]
    if linked_by == "columns":
        A = np.hstack([A, rng.normal(size=(len(A), links))])
    else:
        A, labels = np.vstack([A, rng.normal(size=(links, A.shape[1]))]), np.r_[labels, [-1] * links]
    x = rng.normal(size=A.shape[1])
    row_bounds, col_bounds = bounds_around(rng, A @ x), bounds_around(rng, x)
    c = A.T @ multipliers(rng, *row_bounds) + multipliers(rng, *col_bounds)
    if status in ("unbounded", "both"):  # two free columns that cancel, at different costs
        A[:, 1], c[1] = A[:, 0], c[0] + 1
        col_bounds[0][:2], col_bounds[1][:2] = -np.inf, np.inf
        row_bounds = bounds_around(rng, A @ x)
    if status in ("infeasible", "both"):  # the sum of two rows misses the sum of their values
        A[2] = A[0] + A[1]
        row_bounds[0][:3] = row_bounds[1][:3] = A[:3] @ x + [0, 0, 1]
        if status == "infeasible":
            c = A.T @ multipliers(rng, *row_bounds) + multipliers(rng, *col_bounds)
    i, j = rng.permutation(A.shape[0]), rng.permutation(A.shape[1])
    sense, sign = ("max", -1) if seed % 2 else ("min", 1)
    bounds = [part[i] for part in row_bounds] + [part[j] for part in col_bounds]
    return lpsolve.Model(sign * c[j], A[i][:, j], *bounds, sense=sense, offset=rng.normal()), labels[i]
