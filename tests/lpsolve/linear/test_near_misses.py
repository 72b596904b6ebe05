"""`feasibility_tolerance` is by how much a row or a bound may be missed."""

import re
from fractions import Fraction
from random import Random

import numpy as np
import pulp
import pytest
import scipy.sparse as sp

import lpsolve
from lpsolve import Model, solve
from lpsolve.interfaces.pulp import PulpSolver
from tests.helpers.awkward_models import FREE, POSITIVE, Tiny, decimals, dot, unit
from tests.helpers.programs import INF, transport


def shares(share, as_rows=True):
    """Three equal shares that must sum to 1."""
    if as_rows:
        sides = [share] * 3 + [1]
        return Model([1, 2, 3], np.r_[np.eye(3), np.ones((1, 3))], sides, sides, row_names=["a", "b", "c", "total"])
    return Model([1, 2, 3], np.ones((1, 3)), 1, 1, 0, share, row_names=["total"])


def worst_miss(result):
    model, activity = result.model, result.model.A @ result.x
    return np.r_[
        model.row_lower - activity, activity - model.row_upper, model.col_lower - result.x, result.x - model.col_upper
    ].max()


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("as_rows", [True, False])
def test_rounded_shares_are_solved_and_the_miss_is_stated(as_rows, presolve):
    model = shares(0.33333333, as_rows)
    result = solve(model, presolve=presolve)
    assert result.status == "optimal" and result.objective == pytest.approx(2, abs=1e-7)
    assert re.search(r"row '\w+' is missed by 1e-08", result.message)
    assert result.quality["violation"] == pytest.approx(1e-8) == worst_miss(result)
    assert lpsolve.verify(model, result) and not lpsolve.verify(model, result, feasibility_tolerance=1e-9)
    assert solve(model, exact=True).status == solve(model, feasibility_tolerance=1e-9).status == "infeasible"


@pytest.mark.parametrize("as_rows", [True, False])
@pytest.mark.parametrize("digits", [3, 4, 6])
def test_the_border_is_the_least_greatest_miss_and_the_message_names_it(digits, as_rows):
    model, least = shares(round(1 / 3, digits), as_rows), 10.0**-digits / 4  # four bounds share the shortfall
    refused = solve(model)
    assert refused.status == "infeasible" and f"The miss is only {least:.2g}" in refused.message
    advised = float(re.search(r"feasibility_tolerance=(\S+) accepts it", refused.message)[1])
    assert least <= advised <= 1.1 * least
    for tolerance in (advised, 1.001 * least, 1e-2):
        result = solve(model, feasibility_tolerance=tolerance, optimality_tolerance=1e-12)
        assert result.status == "optimal" and worst_miss(result) <= tolerance * (1 + 1e-9)
        assert lpsolve.verify(model, result, feasibility_tolerance=tolerance)
    assert solve(model, feasibility_tolerance=0.99 * least, optimality_tolerance=1e-2).status == "infeasible"


@pytest.mark.filterwarnings("error")
def test_the_border_agrees_with_the_rational_least_greatest_miss():
    """Rows that a point on some of its bounds meets exactly, with their right-hand sides then rounded."""
    narrow = 0
    for seed in range(40):
        rng = Random(seed)
        n, places = rng.randint(1, 3), rng.randint(3, 9)
        point = [Fraction(rng.choice([0, rng.randint(1, 20)]), 7) for _ in range(n)]
        levels = [(row := decimals(rng, -9, 9, n), round(dot(row, point), places)) for _ in range(n + 3)]
        rows = [(row, level, rng.choice([level, None])) for row, level in levels]
        sides = rows + [(unit(n, j), 0, 3) for j in range(n)]
        loosened = [([*a, 1], lower, None) for a, lower, _ in sides]
        loosened += [([*a, -1], None, upper) for a, _, upper in sides if upper is not None]
        least = float(Tiny(unit(n + 1, n), loosened, [FREE] * n + [POSITIVE]).answer()[1])
        model = Tiny(decimals(rng, -9, 9, n), rows, [(0, 3)] * n).model()
        if least > 2e-12:
            narrow += 1
            refused = solve(model, feasibility_tolerance=0.99 * least)
            advised = float(re.search(r"feasibility_tolerance=(\S+) accepts it", refused.message)[1])
            assert refused.status == "infeasible" and least <= advised <= 1.11 * least, seed
            result = solve(model, feasibility_tolerance=1.01 * least)
            assert result.status == "optimal" and worst_miss(result) <= 1.01 * least + 1e-13, seed
            assert lpsolve.verify(model, result, feasibility_tolerance=1.01 * least), seed
    assert narrow > 10


def test_columns_keep_their_bounds_if_the_rows_can_take_the_miss():
    model = Model([1, 1], [[1, 0], [0, 1], [1, 1]], [0.5, 0.5, -INF], [INF, INF, 1 - 2.7e-7], 0, [0.5, INF])
    result = solve(model)
    assert result.status == "optimal" and result.x[0] <= 0.5 and worst_miss(result) <= 1e-7


@pytest.mark.parametrize("presolve", [True, False])
def test_a_tiny_right_hand_side_is_within_the_tolerance_too(presolve):
    assert solve(Model([1, 1], [[1, 1]], -INF, -1e-8), presolve=presolve).x.tolist() == [0, 0]
    assert solve(Model([1, 1], [[1, 1]], -INF, -1e-6), presolve=presolve).status == "infeasible"


def test_the_tolerance_is_not_spent_where_it_is_not_needed():
    """Beside the shares is a tiny amount at a huge price, and a feasible model is never loosened."""
    near = shares(0.333)
    sides = np.r_[near.row_lower, 1e-9], np.r_[near.row_upper, INF]
    result = solve(Model([1, 2, 3, 1e9], sp.block_diag([near.A, [[1]]]), *sides), feasibility_tolerance=1e-2)
    assert result.x[3] == 1e-9 and "leaves the objective uncertain by 0.00" in result.message
    assert solve(Model([1e9], [[1]], 1e-9, INF), feasibility_tolerance=1e-2).objective == pytest.approx(1)


def test_many_plans_with_float32_marginals():
    rng, plan = np.random.default_rng(0), transport(4, 5)
    parts = [np.r_[rng.dirichlet(np.ones(4)), rng.dirichlet(np.ones(5))] for _ in range(40)]
    meant, A, costs = np.concatenate(parts), sp.block_diag([plan.A] * 40), rng.random(800)
    written = meant.astype(np.float32)
    result = solve(Model(costs, A, written, written))
    assert result.objective == pytest.approx(solve(Model(costs, A, meant, meant)).objective, rel=1e-6)
    assert 0 < worst_miss(result) <= 1e-7


def test_a_near_miss_may_be_unbounded():
    model = Model([0, -1], [[1, 0], [1, 0]], [1e-8 + 1, -INF], [INF, 1])
    result = solve(model)
    assert result.status == "unbounded" and "is missed by 1e-08" in result.message and lpsolve.verify(model, result)


def test_bounds_may_cross_within_the_tolerance():
    model = Model([1], [[1]], 0, 1, 0.3 + 1e-8, 0.3)
    result = solve(model)
    assert result.objective == pytest.approx(0.3) and "column 'C0' is missed by 5e-09" in result.message
    assert lpsolve.verify(model, result) and lpsolve.Solver(model).solve().status == "optimal"
    assert solve(model, exact=True).status == solve(model, feasibility_tolerance=1e-9).status == "infeasible"


def test_large_terms_widen_no_tolerance():
    assert solve(Model([0, 0], [[1, -1]], 0.001, INF, 1.7e9, [1.7e9, INF])).status == "infeasible"
    assert solve(Model([1], [[1]], 1.7e9 + 0.001, INF, 0, 1.7e9)).status == "infeasible"


def test_an_optimum_that_hangs_on_the_miss_is_refused():
    """Within the tolerance the rows allow any y from 0 to 0.1."""
    model = Model([0, 1], [[1, 1e-7], [1, 0]], [1 + 1.1e-8, -INF], [INF, 1], 0, [INF, 0.1])
    result = solve(model)
    assert result.status == "infeasible" and "so ill-conditioned" in result.message
    advised = float(re.search(r"feasibility_tolerance=(\S+) accepts that", result.message)[1])
    assert solve(model, feasibility_tolerance=advised).status == "optimal"


def test_a_solver_goes_in_and_out_of_a_near_miss():
    solver = lpsolve.Solver(shares(0.33333333), presolve=False)
    assert solver.solve().status == "optimal"
    solver.set_row_bounds("total", 1.1, 1.1)
    assert solver.solve().status == "infeasible"
    solver.set_row_bounds("total", 0, 2)
    assert solver.solve().x.tolist() == [0.33333333] * 3


def test_through_linprog():
    def run(share, **options):
        return lpsolve.linprog([1, 2, 3], A_eq=[[1, 1, 1]], b_eq=[1], bounds=(0, share), options=options)

    assert run(0.33333333).success and "is missed by 1e-08" in run(0.33333333).message
    assert run(0.333).status == run(0.333, dual_feasibility_tolerance=1e-2).status == 2
    assert run(0.333, primal_feasibility_tolerance=1e-3).fun == pytest.approx(2, abs=1e-2)
    assert run(0.5).message == "Optimization terminated successfully."


@pytest.mark.parametrize(("share", "tolerance"), [(0.33333333, 1e-7), (0.333, 1e-2), (0.333, 1e-7)])
def test_through_pulp(share, tolerance):
    problem = pulp.LpProblem("shares")
    x = [problem.add_variable(f"x{j}", 0, share) for j in range(3)]
    problem += pulp.lpDot([1, 2, 3], x)
    problem += pulp.lpSum(x) == 1
    problem.solve(PulpSolver(msg=False, feasibility_tolerance=tolerance))
    assert problem.solverModel.result.status == ("optimal" if 1 - 3 * share <= tolerance else "infeasible")
