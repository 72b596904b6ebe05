"""The bounds that the dual simplex takes from the rows leave no trace in its answer."""

import numpy as np
import pytest

from lpsolve import Model, Solver, solve
from tests.helpers.programs import INF, assert_proven, highs_answer


def packing(seed, sign=1, demand=0):
    """Every cost pulls its column away from its one bound, and only the rows hold it."""
    rng = np.random.default_rng(seed)
    A = np.vstack([rng.uniform(1, 3, (30, 60)) * (rng.random((30, 60)) < 0.3), np.ones((2, 60))])
    lower, upper = np.r_[np.full(31, -INF), demand], np.r_[rng.uniform(5, 9, 30), 100, INF]
    return Model(-sign * rng.uniform(1, 2, 60), sign * A, lower, upper, *sorted([0, sign * INF]))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("seed", range(5))
def test_columns_that_rows_hold_need_no_phase_one(seed, sign):
    model = packing(seed, sign)
    result = solve(model, method="dual", presolve=False)
    assert result.stats["phase_one_iterations"] == 0
    assert result.objective == pytest.approx(highs_answer(model)[1])
    assert_proven(model, result)
    assert solve(model, start=result.basis).iterations == 0


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("seed", range(5))
def test_a_proof_of_infeasibility_uses_only_the_given_bounds(seed, sign):
    model = packing(seed, sign, demand=40)
    result = solve(model, method="dual", presolve=False)
    assert result.status == "infeasible"
    assert_proven(model, result)


def test_they_are_gone_when_a_row_is_widened():
    model = Model([-1, -2], [[1, 1], [1, 3]], -INF, [4, 6])
    solver = Solver(model, method="dual", presolve=False)
    assert solver.solve().objective == pytest.approx(-5)
    solver.set_row_bounds([0, 1], -INF, [400, 600])
    assert solver.solve().objective == pytest.approx(-500)


def test_a_solve_goes_on_from_a_limit_without_a_phase_one():
    model = packing(0)
    stopped = solve(model, method="dual", presolve=False, iteration_limit=10)
    result = solve(model, method="dual", start=stopped.basis)
    assert stopped.status == "iteration_limit" and result.stats["phase_one_iterations"] == 0
    assert_proven(model, result)


def test_an_infeasible_model_is_proven_one_iteration_at_a_time():
    for seed in range(40):
        solver = Solver(packing(seed, demand=40), method="dual", presolve=False)
        assert any(solver.solve(iteration_limit=1).status == "infeasible" for _ in range(500))
