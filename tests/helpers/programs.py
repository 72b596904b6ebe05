"""Seeded random linear programs of every status, and checks of answers that share no code with the solver."""

import highspy
import numpy as np

import lpsolve
from lpsolve import BasisStatus

INF = np.inf


def random_bounds(rng, point, kinds=(2, 2, 5, 1, 0.5)):
    """Bounds around a point. The kinds are lower, upper, boxed, fixed and free."""
    kind = rng.choice(5, len(point), p=np.array(kinds) / sum(kinds))
    below, above = (rng.integers(0, 3, len(point)) * (kind != 3) for _ in range(2))
    return np.where(np.isin(kind, (1, 4)), -INF, point - below), np.where(np.isin(kind, (0, 4)), INF, point + above)


def random_model(seed, size=12, density=0.3, status=None):
    """Small integers make ties, and with them degeneracy and work for presolve, the rule."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(1, size, 2)
    A = rng.integers(-3, 4, (rows, columns)) * (rng.random((rows, columns)) < density) * 1.0
    for _ in range(rng.integers(3)):
        A[rng.integers(rows)] = rng.choice([-2, 1, 0.5]) * A[rng.integers(rows)]
        A[:, rng.integers(columns)] = rng.choice([-1, 1, 2]) * A[:, rng.integers(columns)]
    point = rng.integers(-2, 4, columns) * 1.0
    col_lower, col_upper = random_bounds(rng, point, [5, 1, 3, 0.5, 1])
    row_lower, row_upper = random_bounds(rng, A @ point, [2, 2, 2, 3, 0.2])
    status = status or rng.choice(["optimal", "optimal", "feasible", "any"])
    c = rng.integers(-3, 4, columns) * (rng.random(columns) < 0.7) * 1.0
    if status == "optimal":  # costs that some duals make feasible
        c = signed(c, col_lower, col_upper) + A.T @ signed(rng.integers(-2, 3, rows) * 1.0, row_lower, row_upper)
    elif status == "any":
        shift = rng.integers(-3, 4, rows) * (rng.random(rows) < 0.4)
        row_lower, row_upper = row_lower + shift, row_upper + shift
    sense = rng.choice(["min", "max"])
    return lpsolve.Model(
        c if sense == "min" else -c, A, row_lower, row_upper, col_lower, col_upper, str(sense), offset=seed % 3
    )


def signed(multipliers, lower, upper):
    return np.where(np.isfinite(np.where(multipliers > 0, lower, upper)), multipliers, 0)


def rescaled(model, seed, decades):
    """The same problem in other units."""
    rng = np.random.default_rng(seed)
    r, s = (10 ** rng.uniform(-decades, decades, size) for size in model.shape)
    return lpsolve.Model(
        model.c * s,
        r[:, None] * model.A.toarray() * s,
        *(model.row_lower * r, model.row_upper * r, model.col_lower / s, model.col_upper / s),
        model.sense,
        model.offset,
    )


def entries(rng, shape):
    return rng.integers(-5, 6, shape) * (rng.random(shape) < 0.6) * 1.0


def feasible_program(rng, rows, columns):
    A, x = entries(rng, (rows, columns)), rng.integers(-2, 3, columns) * 1.0
    sense = "min" if rng.random() < 0.5 else "max"
    return lpsolve.Model(
        rng.integers(-9, 10, columns), A, *random_bounds(rng, A @ x), *random_bounds(rng, x), sense, 1.5
    )


def packing_program(seed, rows, columns):
    """Dense, with a unique optimum that takes many pivots."""
    rng = np.random.default_rng(seed)
    return lpsolve.Model(rng.random(columns) + 1, rng.random((rows, columns)), -INF, rng.random(rows) + 5, 0, 1, "max")


def transport(sources, sinks, seed=0):
    """A degenerate transportation problem, which takes many iterations for its size."""
    import scipy.sparse as sp

    rng = np.random.default_rng(seed)
    A = sp.vstack([sp.kron(sp.eye(sources), np.ones((1, sinks))), sp.kron(np.ones((1, sources)), sp.eye(sinks))])
    amounts = np.r_[np.full(sources, sinks), np.full(sinks, sources)]
    return lpsolve.Model(rng.integers(1, 100, sources * sinks), A, amounts, amounts)


def highs_answer(model):
    """HiGHS's status and objective. Feasibility is settled first, as HiGHS may not tell infeasible from unbounded."""

    def run(cost):
        lp, A = highspy.HighsLp(), model.A
        lp.num_row_, lp.num_col_ = model.shape
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = cost, model.col_lower, model.col_upper
        lp.row_lower_, lp.row_upper_ = model.row_lower, model.row_upper
        lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = A.indptr, A.indices, A.data
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        highs.passModel(lp)
        highs.run()
        return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal, highs.getInfo().objective_function_value

    sign = 1 if model.sense == "min" else -1
    if not run(0 * model.c)[0]:
        return "infeasible", np.nan
    solved, objective = run(sign * model.c)
    return ("optimal", sign * objective + model.offset) if solved else ("unbounded", -sign * INF)


def assert_proven(model, result, tolerance=1e-7):
    A = model.A.toarray()
    lower, upper = np.r_[model.col_lower, model.row_lower], np.r_[model.col_upper, model.row_upper]
    sign = 1 if model.sense == "min" else -1
    status = np.r_[result.basis.columns, result.basis.rows]
    assert (status == BasisStatus.BASIC).sum() == model.shape[0]
    if result.status == "infeasible":
        weight = np.r_[-A.T @ result.farkas, result.farkas]
        used = abs(weight) > 1e-10
        assert weight[used] @ np.where(weight > 0, lower, upper)[used] > 0
        return
    values = np.r_[result.x, A @ result.x]
    assert np.all(values >= lower - tolerance) and np.all(values <= upper + tolerance)
    np.testing.assert_allclose(result.row_activity, A @ result.x, atol=tolerance)
    if result.status == "unbounded":
        direction = np.r_[result.ray, A @ result.ray]
        assert sign * model.c @ result.ray < 0
        assert np.all(direction[np.isfinite(lower)] > -1e-9) and np.all(direction[np.isfinite(upper)] < 1e-9)
        return
    assert result.status == "optimal"
    np.testing.assert_allclose(result.reduced_costs, model.c - A.T @ result.duals, atol=tolerance)
    weight = sign * np.r_[result.reduced_costs, result.duals]
    assert np.all(abs(values - lower)[(weight > tolerance) | (status == BasisStatus.AT_LOWER)] < tolerance)
    assert np.all(abs(values - upper)[(weight < -tolerance) | (status == BasisStatus.AT_UPPER)] < tolerance)
    assert np.all(abs(weight[status == BasisStatus.BASIC]) < tolerance)
    assert np.linalg.matrix_rank(np.c_[A, -np.eye(len(A))][:, status == BasisStatus.BASIC]) == len(A)
