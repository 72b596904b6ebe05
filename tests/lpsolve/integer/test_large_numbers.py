"""Models that are moved far from zero, or given needless huge bounds, keep their optimum."""

import numpy as np
import pytest
import scipy.sparse as sp

from lpsolve import Model, Solver
from lpsolve.integer.settings import Settings
from tests.helpers.integer_models import INF, PLAIN, knapsack, medium_model, solve_with


def moved(model, shift):
    """The offset takes back what the shift adds to the objective."""
    rows = model.row_lower + model.A @ shift, model.row_upper + model.A @ shift
    bounds = model.col_lower + shift, model.col_upper + shift
    return Model(model.c, model.A, *rows, *bounds, model.sense, -model.c @ shift, integrality=model.integrality)


def assert_same_optimum(model, plain, settings, **options):
    result = solve_with(model, settings, mip_gap=0, **options)
    optimum = solve_with(plain, PLAIN, mip_gap=0).objective
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum, abs=1e-3)


@pytest.mark.parametrize("bound", [1e18, 2.0**63])
@pytest.mark.parametrize("seed", [1, 2, 4, 7])
@pytest.mark.parametrize("presolve", [True, False])
def test_propagation_from_huge_bounds_allows_for_its_rounding(seed, bound, presolve):
    plain = medium_model(seed)
    is_real = plain.integrality == 0
    a = np.r_[plain.A.toarray(), np.eye(len(is_real))[is_real]]
    rows = np.r_[plain.row_lower, plain.col_lower[is_real]], np.r_[plain.row_upper, plain.col_upper[is_real]]
    bounds = np.where(is_real, -bound, plain.col_lower), np.where(is_real, bound, plain.col_upper)
    assert_same_optimum(Model(plain.c, a, *rows, *bounds, integrality=~is_real), plain, Settings(presolve=presolve))


def loosely_bounded(cost, bound, as_rows=False):
    """Its third column is dominated, and wants to go to the bound."""
    a = [[-4, 0, 0, 0, 0], [2, 0, 2, 0, 0], [4, 2, 0, 1, -4], [0, 4, 0, 0, -2], [-1, 0, -1, -3, 3], [0, 0, 0, 2, -2]]
    rows = [5, -9, -16, -3, -INF, -INF], [INF, INF, INF, INF, 13, -3]
    bounds = [-3, 0, -bound, -bound, -2], [bound, 2, bound, 0, bound]
    if as_rows:
        a, rows, bounds = np.r_[a, np.eye(5)], np.c_[rows, bounds], (-INF, INF)
    return Model([0, 3, cost, 0, 3], a, *rows, *bounds, integrality=[1, 1, 0, 1, 0])


@pytest.mark.parametrize("as_rows", [False, True])
def test_an_optimum_on_a_huge_bound_is_not_called_infeasible(as_rows):
    result = solve_with(loosely_bounded(-3, 1e19, as_rows), Settings())
    assert (result.status, result.objective) == ("optimal", -3e19)


@pytest.mark.parametrize("options", [{}, {"initial": [-2, 2, 10, -4, 0]}, {"objective_limit": 1}])
@pytest.mark.parametrize("as_rows", [False, True])
@pytest.mark.parametrize("bound", [1e9, 1e12, 1e16, 1e19])
def test_a_dominated_column_with_a_huge_bound_hides_no_optimum(bound, as_rows, options):
    result = solve_with(loosely_bounded(0, bound, as_rows), Settings(), **options)
    assert (result.status, result.objective) == ("optimal", -6)
    assert result.stats["search"]["searches"] == 1


def test_nor_does_it_after_a_change_of_costs():
    model = loosely_bounded(0, 1e19)
    solver = Solver(model)
    solver.set_costs(slice(None), [0, -3, 0, 0, 0])
    solver.solve()
    solver.set_costs(slice(None), model.c)
    assert solver.solve().objective == -6


@pytest.mark.parametrize("options", [{}, {"initial": [-2, 2, 1e19, -4, 0]}, {"objective_limit": 1}])
def test_a_column_that_is_fixed_at_a_huge_value_hides_no_optimum(options):
    model = loosely_bounded(0, 1e19)
    model = model._replaced(col_lower=np.array([-3, 0, 1e19, -1e19, -2]))
    result = solve_with(model, Settings(), **options)
    assert (result.status, result.objective) == ("optimal", -6)


@pytest.mark.parametrize("initial", [None, [-2, 0, -3, 1, 0]])
def test_a_row_is_not_made_tight_at_the_huge_bound_of_its_slack(initial):
    a = [[1, 0, -4, 0, -1], [0, 0, 0, -2, 0], [0, -2, 0, -1, -4]]
    bounds = [-3, 0, -3, -1e17, -1e17], [1e17, 1e17, 1e17, 2, 1]
    model = Model([2, 0, 0, -2, 0], a, [6, -7, -1], [INF, INF, -1], *bounds, integrality=[1, 0, 0, 0, 0])
    result = solve_with(model, Settings(), initial=initial)
    assert (result.status, result.objective) == ("optimal", -10)


@pytest.mark.parametrize("node_limit", [0, 1, 2])
def test_the_bound_at_a_limit_holds_beside_a_huge_fixed_column(node_limit):
    model = loosely_bounded(0, 1e19)._replaced(col_lower=np.array([-3, 0, 1e19, -1e19, -2]))
    assert solve_with(model, Settings(), node_limit=node_limit).bound <= -6


def test_presolve_derives_no_bound_from_the_rounding_of_huge_ones():
    a = [[3, 3, 1], [3, 3, -3], [-3, 3, -3]]
    model = Model([-2, -4, 0], a, -INF, [8, 7, 8], [0, 0, -1e18], [3, 3, 1e18], integrality=[1, 1, 0])
    assert solve_with(model, Settings()).objective == -8


@pytest.mark.parametrize("seed", [0, 2, 5])
def test_an_offset_that_cancels_the_objective_hides_no_better_point(seed):
    plain = knapsack(20, 3, seed)
    assert_same_optimum(moved(plain, np.full(20, 1e7)), plain, Settings())


@pytest.mark.parametrize(("room", "status"), [(0.5, "optimal"), (0, "optimal"), (-0.5, "objective_limit")])
def test_an_offset_that_cancels_the_objective_does_not_blur_its_limit(room, status):
    plain = knapsack(20, 3, 4)
    limit = solve_with(plain, PLAIN, mip_gap=0).objective + room
    result = solve_with(moved(plain, np.full(20, 1e7)), Settings(), objective_limit=limit, mip_gap=0.01)
    assert result.status == status


def test_an_optimum_of_zero_meets_a_limit_of_zero_but_for_rounding():
    for seed in range(20):
        plain = medium_model(seed)
        model = plain._replaced(offset=-solve_with(plain, Settings(), mip_gap=0).objective)
        assert solve_with(model, Settings(), objective_limit=0).status == "optimal"


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_components_far_from_zero_are_solved_to_their_optimum(seed):
    parts = [knapsack(14, 2, seed + k) for k in range(3)]
    cost, upper = np.concatenate([part.c for part in parts]), np.concatenate([part.row_upper for part in parts])
    plain = Model(cost, sp.block_diag([part.A for part in parts]), -INF, upper, 0, 1, integrality=1)
    assert_same_optimum(moved(plain, np.full(42, 1e7)), plain, Settings())


@pytest.mark.parametrize(
    ("number", "signs", "options"),
    [
        (71166, "++-++-0+--+-+0-+-0+00-0+++-0---00-", {"seed": 403}),
        (30361, "+0+0++---0++0+00+-000000000", {"seed": 563, "presolve": False}),
    ],
)
def test_a_farkas_proof_counts_the_columns_that_lie_far_below_zero(number, signs, options):
    plain = medium_model(number)
    plain = plain._replaced(c=plain.c.round())
    shift = 1e8 * np.array(["-0+".index(sign) - 1 for sign in signs])
    assert_same_optimum(moved(plain, shift), plain, Settings(), **options)


def test_the_rounding_of_presolve_does_not_make_a_leaf_infeasible():
    plain = medium_model(546868)
    plain = plain._replaced(c=plain.c.round())
    signs = "000---0-------+++-0+0+----000-0+0-00+-000000000000000000"
    shift = 1e8 * np.array(["-0+".index(sign) - 1 for sign in signs])
    optimum = solve_with(plain, PLAIN, mip_gap=0).objective
    assert solve_with(moved(plain, shift), Settings(), objective_limit=optimum + 0.5).status == "optimal"
