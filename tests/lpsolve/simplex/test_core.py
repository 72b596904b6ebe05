"""The compiled interface, through the thin methods of `Simplex`."""

import numpy as np
import pytest

from basis.update.select import make_engine
from lpsolve import BasisStatus, Model, Status, solve
from lpsolve.simplex.simplex import Simplex
from tests.helpers.programs import (
    INF,
    entries,
    feasible_program,
    highs_answer,
    packing_program,
    random_bounds,
    transport,
)

OUTCOMES = (None, *Status)
VECTORS = ("c", "row_lower", "row_upper", "col_lower", "col_upper")


def run(simplex, iterations=10**6, **limits):
    return OUTCOMES[simplex.run("auto", 1e-9, iterations, None, refines=False, **limits)]


def solved(model, update="auto"):
    simplex = Simplex(model, make_engine(model.shape[0], update=update), "max-min", "auto")
    run(simplex)
    return simplex


def change_at_random(rng, simplex, model):
    (m, n), A = model.shape, model.A.toarray()
    v = {name: getattr(model, name).copy() for name in VECTORS}
    j, (lower, upper) = rng.integers(n), random_bounds(rng, rng.integers(-1, 2, 2) * 1.0, (1, 1, 6, 2, 0.5))
    match rng.integers(7):
        case 0 | 1:
            v["col_lower"][j], v["col_upper"][j] = lower[0], upper[0]
            simplex.set_variable_bounds(j, lower[0], upper[0])
        case 2 if m:
            i = rng.integers(m)
            v["row_lower"][i], v["row_upper"][i] = lower[0] - 3, upper[0] + 3
            simplex.set_variable_bounds(n + i, lower[0] - 3, upper[0] + 3)
        case 3:
            rows = entries(rng, (2, n))
            simplex.append_rows(Model(0, rows, lower - 4, upper + 4))
            A = np.vstack([A, rows])
            v.update(row_lower=np.r_[v["row_lower"], lower - 4], row_upper=np.r_[v["row_upper"], upper + 4])
        case 4:
            is_deleted = rng.random(m) < 0.25
            simplex.remove_rows(is_deleted)
            A = A[~is_deleted]
            v.update(row_lower=v["row_lower"][~is_deleted], row_upper=v["row_upper"][~is_deleted])
        case _:
            v["c"][j] += rng.choice([-4, -0.25, 0.25, 4])
            simplex.set_column_cost(j, v["c"][j])
    return Model(A=A, sense=model.sense, **v)


@pytest.mark.parametrize("seed", range(10))
def test_any_series_of_changes_gives_the_answers_of_another_solver(seed):
    rng = np.random.default_rng(seed)
    model = feasible_program(rng, 6, 14)
    model = Model(model.c, model.A, model.row_lower, model.row_upper, -3, 3, model.sense)
    simplex = solved(model, ("auto", "saunders")[seed % 2])
    for _ in range(60):
        model = change_at_random(rng, simplex, model)
        if rng.random() < 0.4:
            continue
        status, objective = highs_answer(model)
        assert run(simplex) == status
        if status == "optimal":
            x, duals = simplex.solution()
            assert (simplex.objective_value(), model.c @ x) == pytest.approx((objective, objective), abs=1e-6)
            assert np.all((model.row_lower - 1e-6 <= model.A @ x) & (model.A @ x <= model.row_upper + 1e-6))
            values = [simplex.value_of(j) for j in range(sum(model.shape))]
            assert values == pytest.approx(np.r_[x, model.A @ x], abs=1e-7)
            reduced = [simplex.reduced_cost_of(j) for j in range(sum(model.shape))]
            assert reduced == pytest.approx(np.r_[model.c - model.A.T @ duals, duals], abs=1e-7)


@pytest.mark.parametrize(
    "change",
    [
        lambda simplex, model, x: simplex.set_variable_bounds(x.argmax(), 0, 2 * x.max()),
        lambda simplex, model, x: simplex.set_variable_bounds(model.c.argmax(), 0, 0),
        lambda simplex, model, x: simplex.set_column_cost(model.c.argmax(), 200),
        lambda simplex, model, x: simplex.append_rows(Model(0, [np.arange(len(x)) < 3], -INF, 1e3)),
    ],
)
def test_a_resolve_without_pivots_passes_over_nothing(change):
    model = transport(60, 60)
    simplex = solved(model)
    simplex.append_rows(Model(0, [np.arange(3600) < 2], -INF, 1e3))  # makes room for rows
    run(simplex)
    before = simplex.work, simplex.iterations
    change(simplex, model, simplex.solution()[0])
    assert (run(simplex), simplex.iterations) == ("optimal", before[1])
    assert simplex.work - before[0] < 0.1 * model.nonzeros


def branch(simplex):
    """Halve the largest column values."""
    x, _ = simplex.solution()
    for j in np.argsort(-x)[:8]:
        simplex.set_variable_bounds(j, 0, x[j] / 2)
    return x


@pytest.mark.parametrize("model", [packing_program(1, 40, 80), transport(25, 25)])
def test_the_cutoff_ends_only_a_solve_whose_optimum_is_worse(model):
    def resolve(**limits):
        simplex = solved(model)
        best, before = simplex.objective_value(), simplex.iterations
        branch(simplex)
        return run(simplex, **limits), best, simplex.objective_value(), simplex.iterations - before

    _, best, worse, iterations = resolve()
    assert resolve(cutoff=worse + 1e-4 * (worse - best))[0] == "optimal"
    outcome, _, bound, fewer = resolve(cutoff=(best + worse) / 2)
    assert outcome == "objective_limit" and fewer < iterations
    assert 0.5 < (bound - best) / (worse - best) < 1 + 1e-9
    assert resolve(iterations=2)[::3] == ("iteration_limit", 2)


def test_the_cutoff_is_not_fooled_by_perturbed_costs():
    model = transport(30, 30)
    optimum = solve(model).objective
    for cutoff, outcome in ((optimum + 1e-6, "optimal"), (optimum / 2, "objective_limit")):
        assert run(Simplex(model, make_engine(60), "max-min", "auto"), cutoff=cutoff) == outcome


def test_rows_and_columns_of_the_tableau():
    model = packing_program(3, 8, 12)
    model = Model(model.c, model.A.toarray() * np.logspace(-2, 2, 12), -INF, model.row_upper, 0, 100, "max")
    simplex = solved(model)
    simplex.append_rows(Model(0, np.ones((1, 12)), -INF, 1e4))
    run(simplex)
    whole = np.hstack([np.vstack([model.A.toarray(), np.ones(12)]), -np.eye(9)])
    is_basic = np.concatenate(simplex.statuses()) == BasisStatus.BASIC
    expected = np.linalg.solve(whole[:, is_basic], whole[:, ~is_basic])
    lines = np.array([simplex.tableau(j) for j in range(21)])
    assert lines[is_basic][:, ~is_basic] == pytest.approx(expected, abs=1e-9)
    assert lines[~is_basic][:, is_basic] == pytest.approx(expected.T, abs=1e-9)
