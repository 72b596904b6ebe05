import numpy as np
import pytest

import lpsolve
from tests.programs import feasible_program, packing_program

pulp = pytest.importorskip("pulp")

from lpsolve.interfaces.comparison import find_peer  # noqa: E402
from lpsolve.interfaces.pulp import PulpSolver  # noqa: E402
from lpsolve.interfaces.pulp_problems import IS_PULP_4, PulpCopy, to_model  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def solve(problem, **arguments):
    """The status's name, which the two versions give in different ways."""
    returned = problem.solve(PulpSolver(**{"msg": False, **arguments}))
    return returned.status.name if IS_PULP_4 else pulp.LpStatus[problem.status]


def pivots(problem):
    return problem.solverModel.result.iterations


def blend(sense):
    problem = pulp.LpProblem("blend", sense)
    x, y, z = problem.add_variable("x", 0, 9), problem.add_variable("y", -1, 1), problem.add_variable("z", 0)
    problem += sense * (x + 4 * y + 9 * z) + 2
    problem += x + y <= 5.5
    problem += x + z >= 10
    problem += z - y == 7
    problem += x + 2 * z >= 3
    return problem


def figures(problem):
    columns = [(variable.varValue, variable.dj) for variable in problem.variables()]
    return np.array(columns + [(constraint.pi, constraint.slack) for constraint in problem.constraints()])


@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
def test_values_duals_and_slacks(sense):
    problem = blend(sense)
    assert solve(problem) == "Optimal"
    columns, rows = [(4, 0), (-1, 12 * sense), (6, 0)], [(0, 2.5), (sense, 0), (8 * sense, 0), (0, -13)]
    assert figures(problem) == pytest.approx(np.array(columns + rows))
    assert problem.objective.value() == pytest.approx(54 * sense + 2)


@pytest.mark.skipif(IS_PULP_4, reason="PuLP 4 comes without CBC")
@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
def test_the_signs_are_cbcs(sense):
    ours, theirs = blend(sense), blend(sense)
    solve(ours)
    theirs.solve(find_peer("CBC", None))
    assert figures(ours) == pytest.approx(figures(theirs))


@pytest.mark.parametrize("seed", range(10))
def test_a_model_survives_the_trip_through_pulp(seed):
    model = feasible_program(np.random.default_rng(seed), 6, 9)
    copy, direct = PulpCopy(model), lpsolve.solve(model)
    assert solve(copy.problem).lower() == direct.status
    if direct.status == "optimal":
        assert model.c @ copy.point() + model.offset == pytest.approx(direct.objective)


@pytest.fixture
def large():
    return PulpCopy(packing_program(0, 30, 60)).problem


def test_a_changed_problem_starts_from_the_last_basis(large):
    solve(large)
    first, x = pivots(large), large.variables()
    extra = large.add_variable("extra", 0, 0.01)
    large += pulp.lpSum(x) - extra <= 0.999 * sum(variable.varValue for variable in x)
    assert solve(large) == "Optimal"
    assert 0 < pivots(large) < first / 3
    assert large.objective.value() == pytest.approx(lpsolve.solve(to_model(large).model).objective)
    solve(large, warmStart=True)
    assert pivots(large) == 0
    solve(large, warmStart=False)
    assert pivots(large) > first / 2


def test_warm_start_takes_initial_values(large):
    solved = PulpCopy(packing_program(0, 30, 60)).problem
    solve(solved)
    for variable, twin in zip(large.variables(), solved.variables(), strict=True):
        variable.setInitialValue(twin.varValue)
    solve(large, warmStart=True)
    assert pivots(large) == 0 < pivots(solved)


def test_the_time_limit_is_kept(large):
    assert solve(large, timeLimit=0) == ("TimeLimit" if IS_PULP_4 else "Not Solved")


def test_integers_need_mip_false():
    problem = pulp.LpProblem("crates", pulp.LpMaximize)
    crates = problem.add_variable("crates", 0, cat=pulp.LpInteger)
    problem += crates
    problem += 2 * crates <= 3
    with pytest.raises(pulp.PulpSolverError, match=r"crates is integer.*mip=False"):
        solve(problem)
    assert (solve(problem, mip=False), crates.varValue) == ("Optimal", 1.5)


def test_only_a_log_that_is_asked_for_is_written(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solve(blend(pulp.LpMinimize), gapRel=0.1, threads=1)
    assert (capsys.readouterr().out, list(tmp_path.iterdir())) == ("", [])
    solve(blend(pulp.LpMinimize), msg=True, logPath="solve.log")
    assert "Objective 56" in capsys.readouterr().out == (tmp_path / "solve.log").read_text()


def test_settings_are_checked_and_copied():
    with pytest.raises(TypeError, match="unknown option 'speed'"):
        PulpSolver(speed=1)
    with pytest.warns(UserWarning, match="options are ignored"):
        PulpSolver(options=["sec 5"])
    problem = blend(pulp.LpMinimize)
    problem.solve(PulpSolver(msg=False, update="saunders", presolve=False).copy())
    assert problem.solverModel.result.stats["update"] == "saunders"
