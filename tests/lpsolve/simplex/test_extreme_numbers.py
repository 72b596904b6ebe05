"""The simplex by itself, before any proof or remedy, on numbers far from 1."""

import numpy as np
import pytest

from basis.update.select import make_engine
from lpsolve import BasisStatus, Model, Solver, Status, ranging
from lpsolve.simplex.simplex import Simplex
from tests.helpers.programs import INF, highs_answer


def by_simplex_alone(model):
    simplex = Simplex(model, make_engine(model.shape[0]), "max-min", "auto")
    status = (None, *Status)[simplex.run("auto", 1e-9, 10**6, None)]
    return status, *simplex.solution()


@pytest.mark.parametrize("unit", [1e-13, 1e-8, 1e11])
@pytest.mark.parametrize("seed", range(5))
def test_the_unit_of_the_right_hand_sides_does_not_matter(seed, unit):
    rng = np.random.default_rng(seed)
    c, A, b = rng.uniform(1, 9, 6), rng.uniform(1, 9, (5, 6)), rng.uniform(1, 9, 5)
    status, x, _ = by_simplex_alone(Model(c, A, unit * b, INF))
    assert (status, c @ x / unit) == ("optimal", pytest.approx(highs_answer(Model(c, A, b, INF))[1], rel=1e-9))


@pytest.mark.parametrize("box", [1e9, 1e15])
@pytest.mark.parametrize("seed", range(5))
def test_no_column_is_parked_at_a_huge_bound(seed, box):
    rng = np.random.default_rng(seed)
    A, b = rng.integers(1, 10, (2, 5)) * rng.choice([-1, 1], (2, 5)), rng.integers(1, 20, 2)
    status, x, _ = by_simplex_alone(Model(A.sum(0), A, b, INF, -box, box))
    assert (status, A.sum(0) @ x) == ("optimal", pytest.approx(b.sum(), rel=1e-12))
    assert abs(x).max() < 1e3


@pytest.mark.parametrize(("row_upper", "expected"), [(INF, [1e12, 1e12]), (3e12, [1e12, 1e12]), (5, [5, 0])])
def test_a_huge_bound_that_binds_is_met(row_upper, expected):
    status, x, _ = by_simplex_alone(Model([2, 1], [[1, 1]], -INF, row_upper, 0, 1e12, "max"))
    assert (status, x.tolist()) == ("optimal", expected)


def with_penalties(c, A, b, penalty):
    slacks = np.hstack([np.eye(len(b)), -np.eye(len(b))])
    upper = np.r_[np.full(len(c), 10), np.full(2 * len(b), INF)]
    return Model(np.r_[c, np.full(2 * len(b), penalty)], np.hstack([A, slacks]), b, b, 0, upper)


@pytest.mark.parametrize("penalty", [1e10, 1e15])
@pytest.mark.parametrize("seed", range(8))
def test_ordinary_costs_stay_visible_beside_penalties(seed, penalty):
    rng = np.random.default_rng(seed)
    c, A = rng.uniform(-9, 9, 6), rng.uniform(-9, 9, (4, 6))
    b = A @ rng.integers(0, 10, 6)
    status, x, duals = by_simplex_alone(with_penalties(c, A, b, penalty))
    assert (status, c @ x[:6]) == ("optimal", pytest.approx(highs_answer(Model(c, A, b, b, 0, 10))[1], rel=1e-9))
    assert abs(x[6:]).max() < 1e-9 and abs(duals).max() < 1e6


def test_a_penalty_that_must_be_paid_counts_in_full():
    status, x, duals = by_simplex_alone(with_penalties([1], [[1]], [12], 1e12))
    assert (status, x.tolist(), duals.tolist()) == ("optimal", [10, 2, 0], [1e12])
    status, x, _ = by_simplex_alone(with_penalties([1, 1], [[1e-6, 1], [0, 1]], [5e-6, 0], 1e12))
    assert (status, x[0]) == ("optimal", pytest.approx(5))


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize(
    "model", [Model([-1, 1e7], [[1, -1]], -INF, 0), Model([3, 1e17], [[1, -1]], 0, INF, 0, [4, INF])]
)
def test_the_duals_beside_a_penalty_are_those_of_the_basis(model, presolve):
    solver = Solver(model, presolve=presolve)
    for result in (solver.solve(), solver.solve()):
        assert not result.reduced_costs[result.basis.columns == BasisStatus.BASIC].any()
        ranging(model, result)
