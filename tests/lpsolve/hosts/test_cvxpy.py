"""CVXPY's own tests of a solver, run from the installed package on ours, and what they leave out."""

import numpy as np
import pytest

cp = pytest.importorskip("cvxpy")

from cvxpy.tests.solver_test_helpers import StandardTestInfeasibleProblems, StandardTestLPs, lp_7  # noqa: E402

from lpsolve.interfaces.cvxpy import CvxpySolver  # noqa: E402

CASES = [
    getattr(suite, name)
    for suite, prefix in ((StandardTestLPs, "test_"), (StandardTestInfeasibleProblems, "test_lp"))
    for name in dir(suite)
    if name.startswith(prefix) and name != "test_lp_7"
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.__name__)
def test_cvxpys_own(case):
    case(solver=CvxpySolver())


def test_the_problem_of_test_lp_7():
    """That test imports the solver SDPA, and runs for no other."""
    helper = lp_7()
    helper.solve(CvxpySolver())
    helper.verify_objective(4)


def planning(**attributes):
    rng = np.random.default_rng(0)
    x, stock = cp.Variable(30, bounds=[0, 5], **attributes), cp.Parameter(20, value=np.full(20, 9.0))
    return cp.Problem(cp.Maximize(rng.random(30) @ x + 7), [rng.random((20, 30)) @ x <= stock]), stock


def test_a_new_parameter_starts_from_the_last_basis_and_bounds_are_no_rows():
    problem, stock = planning()
    problem.solve(solver=CvxpySolver())
    cold = problem.solver_stats
    assert cold.solver_name == "LPSOLVE" and cold.extra_stats.model.shape == (20, 30)
    stock.value = stock.value + 0.01
    value, duals = problem.solve(solver=CvxpySolver()), problem.constraints[0].dual_value
    assert problem.solver_stats.num_iters <= 1 < cold.num_iters
    problem.solve(solver=CvxpySolver(), warm_start=False)
    assert problem.solver_stats.num_iters > 1
    assert problem.solve(solver="HIGHS") == pytest.approx(value)
    assert problem.constraints[0].dual_value == pytest.approx(duals)


def test_parameters_in_the_matrix_and_in_bounds():
    a, top = cp.Parameter(), cp.Parameter()
    x = cp.Variable(2, bounds=[0, top])
    problem = cp.Problem(cp.Maximize(2 * x[0] + x[1]), [a * x[0] + x[1] <= 4])
    for a.value, top.value, expected in [(1, 3, 7), (4, 3, 3.5), (0, 1, 3)]:
        assert problem.solve(solver=CvxpySolver()) == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_options_limits_and_the_log(capsys):
    problem, _ = planning()
    problem.solve(solver=CvxpySolver(method="dual"), iteration_limit=1, verbose=True)
    assert problem.status == cp.USER_LIMIT and np.isnan(problem.variables()[0].value).all()
    assert "Stopped after 1 iteration\n" in capsys.readouterr().out
    with pytest.raises(TypeError, match="unknown option 'max_iters'"):
        problem.solve(solver=CvxpySolver(), max_iters=3)


def test_an_integer_problem_agrees_with_highs():
    problem, _ = planning(integer=True)
    assert problem.solve(solver=CvxpySolver(mip_gap=0)) == pytest.approx(problem.solve("HIGHS", mip_rel_gap=0))


def test_a_cone_is_refused():
    x = cp.Variable(2)
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(cp.norm2(x)), [x >= 1]).solve(solver=CvxpySolver())


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_options_do_not_stay_and_a_callback_cannot_solve_again():
    (problem, _), solver = planning(integer=True), CvxpySolver(mip_gap=0)
    problem.solve(solver=solver, time_limit=0)
    assert problem.status == cp.USER_LIMIT
    with pytest.raises(RuntimeError, match="in use"):
        problem.solve(solver=solver, callback=lambda _: problem.solve(solver=solver, warm_start=False))
    assert problem.solve(solver=solver) == pytest.approx(problem.solve("HIGHS", mip_rel_gap=0))
