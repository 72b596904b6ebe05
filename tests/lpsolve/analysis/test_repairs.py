from dataclasses import replace

import numpy as np
import pytest
import scipy.optimize

import lpsolve
from lpsolve import Model, repair
from tests.helpers.programs import random_model


def least_cost(model, penalties):
    """Another formulation, by another solver: every finite bound is a row with a miss of its own."""
    forms = np.vstack([np.eye(model.shape[1]), model.A.toarray()])
    limits = np.concatenate([-model.col_lower, -model.row_lower, model.col_upper, model.row_upper])
    is_finite = np.isfinite(limits)
    costs = np.tile(penalties, 2)[is_finite]
    matrix = np.hstack([np.vstack([-forms, forms])[is_finite], -np.eye(len(costs))])
    bounds = [(None, None)] * model.shape[1] + [(0, None if np.isfinite(cost) else 0) for cost in costs]
    c = np.append(np.zeros(model.shape[1]), np.where(np.isfinite(costs), costs, 0))
    return scipy.optimize.linprog(c, matrix, limits[is_finite], bounds=bounds).fun


@pytest.mark.parametrize("seed", range(30))
def test_the_change_is_the_least_and_is_enough(seed):
    model, rng = random_model(seed, status="infeasible"), np.random.default_rng(seed)
    penalties = rng.choice([1, 2.5, np.inf], sum(model.shape))
    columns, rows = (dict(enumerate(part)) for part in np.split(penalties, [model.shape[1]]))
    if (least := least_cost(model, penalties)) is None:
        with pytest.raises(ValueError, match="no change to the chosen bounds"):
            repair(model, rows=rows, columns=columns)
        return
    found = repair(model, rows=rows, columns=columns)
    assert found.cost == pytest.approx(least) and lpsolve.solve(found.model).status in ("optimal", "unbounded")


def test_crossed_bounds_integers_and_a_feasible_model():
    crossed = Model(1, [[1]], 3, 1, 0, 0.5)
    assert repair(crossed, rows=0).changes == [("row", "R0", "lower", 3, 0.5)]
    odd = Model(0, [[4, 4]], 5, 5, integrality=1)
    assert repair(odd).changes == [("row", "R0", "lower", 5, 4)]
    feasible = Model(1, [[1]], 0, 1)
    assert (repair(feasible).changes, repair(feasible).model) == ([], feasible)


def test_bad_choices_and_limits():
    model = Model(0, [[1, 1], [1, 1]], [2, 0], [3, 1], integrality=[2, 0], col_upper=9)
    with pytest.raises(ValueError, match="must be positive"):
        repair(model, rows={"R0": 0})
    with pytest.raises(ValueError, match="semicontinuous column 'C0'"):
        repair(model, columns="C0")
    with pytest.raises(TimeoutError, match="before a repair"):
        repair(model, time_limit=0)


def test_a_numerical_failure_is_not_called_a_timeout(monkeypatch):
    def fail(model, **options):
        return replace(lpsolve.solve(model, **options), status=lpsolve.Status.NUMERICAL_FAILURE)

    monkeypatch.setattr("lpsolve.api.series.solve", fail)
    with pytest.raises(ArithmeticError, match="rounding errors kept a repair from being found"):
        repair(Model([1], [[1]], 5, np.inf, 0, 2))
