"""A narrow miss gets the same verdict from any start, and that verdict passes `verify`."""

import re

import numpy as np
import pytest

import lpsolve
from lpsolve import Model, solve
from lpsolve.linear.remedies import near_misses
from tests.helpers.programs import INF

pytestmark = pytest.mark.filterwarnings("error")


def rounded(values, digits):
    return np.array([float(f"{value:.{digits - 1}e}") for value in np.ravel(values)]).reshape(np.shape(values))


def nearly_met(seed, decades):
    """Many rows are tight at one point, and some are then moved by 1e-12 to 1e-8. Odd seeds keep all digits."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(2, 13, 2)

    def numbers(*shape):
        return rounded(rng.normal(size=shape) * 10 ** rng.uniform(-decades, decades, shape), 2)

    def sides(values):
        slack = rng.choice([0, 0, 1, INF], (2, len(values))) * (1 + abs(values))
        return values - slack[0], values + slack[1]

    A, x = numbers(m, n) * (rng.random((m, n)) < 0.4), numbers(n)
    moves = rng.choice([-1, 0, 0, 1], m) * 10.0 ** -rng.integers(8, 13)
    return Model(numbers(n), A, *rounded(sides(A @ x + moves), 17 if seed % 2 else 14), *sides(x))


def from_every_start(model):
    fresh = solve(model)
    solver = lpsolve.Solver(Model(-model.c, model.A, model.row_lower - 1, model.row_upper + 1, 0, 1))
    solver.solve()
    solver.set_row_bounds(slice(None), model.row_lower, model.row_upper)
    solver.set_col_bounds(slice(None), model.col_lower, model.col_upper)
    solver.set_costs(slice(None), model.c)
    others = solve(model, start=fresh.basis), solve(model, presolve=False, method="primal", seed=1)
    return [fresh, solver.solve(), solver.solve(), *others]


@pytest.mark.parametrize("seeds", [range(60), [71, 248, 493, 513, 525, 703, 883, 940, 975, 989, 1161, 1356]])
def test_warm_and_fresh_solves_agree(seeds):
    """In the second list a miss is as small as the last digit of an equation, or hides behind a larger one."""
    for seed in seeds:
        fresh, *others = results = from_every_start(model := nearly_met(seed, 4))
        assert all(lpsolve.verify(model, result) for result in results), seed
        assert all(other.status == fresh.status for other in others), seed
        if fresh.status == "optimal":
            assert [other.objective for other in others] == pytest.approx([fresh.objective] * 4, 1e-6, 1e-6), seed


@pytest.mark.parametrize("small_model", [0, near_misses.SMALL_MODEL])
@pytest.mark.parametrize("lower", [0, -INF])
@pytest.mark.parametrize(("cost", "status"), [(1, "optimal"), (1e9, "infeasible"), (-1e9, "infeasible")])
def test_it_does_not_matter_which_row_takes_the_miss(cost, status, lower, small_model, monkeypatch):
    """With x at 0 the objective is 0, and with x at 1e-10 it is 1e-10 times the cost."""
    monkeypatch.setattr(near_misses, "SMALL_MODEL", small_model)
    for order in (1, -1):
        model = Model([cost], [[1], [1]], [1e-10, -INF][::order], [INF, 0][::order], lower)
        assert {result.status for result in from_every_start(model)} == {status}


def far_miss(unit, cost):
    """Row 2 misses by 3.7e-8, which is all of its terms. Row 3 has terms so large that x, rounded, misses it more."""
    A = [[-1.1e9, 13, 0, 0, 0], [0, 5e-4, 5e-4, 0, 0], [1e-4, 0, 0, 0, 0], [0, 0, 0, 1.3e5, -1.6e8]]
    A = np.array(A) * [unit, 1, 1, 1, 1]
    bounds = [-INF, -INF, -0.17, 0, 1340.640390417], [INF, INF, 0.04, INF, 1340.640390417]
    return Model([cost * unit, 0, -cost / 200, 0, 1e5], A, [-3.9e5, 0.79, -INF, 20], [-3.9e5, INF, 0, 20], *bounds)


@pytest.mark.parametrize("unit", [1, 1e-3, 1e4])
def test_an_optimum_that_hangs_on_a_miss_as_large_as_its_row_is_refused(unit):
    for result in from_every_start(model := far_miss(unit, -1.29e6)):
        assert result.status == "infeasible" and "The miss is only 3.7e-08, but" in result.message
        assert lpsolve.verify(model, result)


def test_the_miss_that_is_called_within_the_tolerance_is_so():
    result = solve(far_miss(1, 0))
    assert result.status == "optimal" and result.objective == pytest.approx(134064039.0417, rel=1e-14)
    assert "row 'R2' is missed by 3.7e-08, which is within" in result.message
    assert float(re.search(r"Rounded to doubles, x misses row 'R3' by (\S+),", result.message)[1]) > 1e-7


@pytest.mark.parametrize(("cost", "status"), [(1, "optimal"), (1e9, "infeasible")])
def test_an_optimum_may_hang_on_crossed_bounds_too(cost, status):
    model = Model([cost], [[1]], -1, 1, 1e-8, 0)
    result = solve(model)
    assert result.status == status and lpsolve.verify(model, result)


def test_an_objective_near_zero_is_no_reason_to_refuse_rounded_data():
    """All but 1e-8 can stay where it is, at no cost."""
    A = [[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]]
    sides = [0.33333333, 0.66666667, 0.33333334, 0.66666667]
    result = solve(Model([0, 900, 900, 0], A, sides, sides))
    assert result.status == "optimal" and abs(result.objective) <= result.quality["objective_error"] < 1e-4


def test_a_miss_of_exactly_the_tolerance_gets_a_verdict():
    for seed in range(20):
        side = rounded(np.random.default_rng(seed).normal() * 1e-10, 4)
        model = Model([1], [[1], [1]], [side + 2e-7, -INF], [INF, side], -1)
        assert lpsolve.verify(model, solve(model)), seed


def test_an_infeasibility_that_doubles_cannot_show_is_verified_in_higher_precision():
    model = Model([1, 1], [[1, 1], [1, 0], [0, 1]], [-INF, 4e14 + 1, -4e14], [0, INF, INF], -INF)
    result = solve(model)
    assert result.status == solve(model, exact=True).status == "infeasible" and lpsolve.verify(model, result)
    assert result.quality["certificate_margin"] <= 0
    met = Model([1, 1], model.A, [-INF, 4e14, -4e14], [0, INF, INF], -INF)
    assert not lpsolve.verify(met, result)
