import numpy as np
import pytest

import lpsolve
from tests.helpers.discrete_models import exhaust_memory_after_an_incumbent, knapsacks
from tests.helpers.programs import feasible_program, packing_program

pulp = pytest.importorskip("pulp")

from lpsolve.formats.pulp_problems import IS_PULP_4, to_model  # noqa: E402
from lpsolve.interfaces.comparison import find_peer  # noqa: E402
from lpsolve.interfaces.pulp import PulpSolver, _pulp_4_status  # noqa: E402
from lpsolve.interfaces.pulp_copy import PulpCopy  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.fixture(autouse=True)
def methods_of_pulp_3_3(monkeypatch):
    if not hasattr(pulp.LpProblem, "add_variable"):
        monkeypatch.setattr(pulp.LpProblem, "add_variable", pulp.LpVariable, raising=False)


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
    constraints = problem.constraints() if callable(problem.constraints) else problem.constraints.values()
    return np.array(columns + [(constraint.pi, constraint.slack) for constraint in constraints])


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


def test_mip_false_solves_the_relaxation():
    problem = pulp.LpProblem("crates", pulp.LpMaximize)
    crates = problem.add_variable("crates", 0, cat=pulp.LpInteger)
    problem += crates
    problem += 2 * crates <= 3
    assert (solve(problem), crates.varValue) == ("Optimal", 1)
    assert (solve(problem, mip=False), crates.varValue) == ("Optimal", 1.5)


@pytest.mark.skipif(IS_PULP_4, reason="PuLP 4 comes without CBC")
@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
def test_the_duals_of_an_integer_problem_are_cbcs(sense):
    ours, theirs = blend(sense), blend(sense)
    for problem in (ours, theirs):
        extra = problem.add_variable("w", 0, 9, pulp.LpInteger)
        problem.objective += sense * 5 * extra
        problem += 2 * extra + problem.variables()[1] >= 8.5
    solve(ours)
    theirs.solve(find_peer("CBC", None))
    assert figures(ours) == pytest.approx(figures(theirs))


@pytest.mark.parametrize(("kind", "optimum"), [(1, 9), (2, 10)])
def test_special_ordered_sets(kind, optimum):
    problem = pulp.LpProblem("sets", pulp.LpMaximize)
    x, y, z, alone = (problem.add_variable(name, 0, 1) for name in ("x", "y", "z", "alone"))
    problem += 4 * x + y + 9 * z
    members = {z: 3, x: 1, y: 2, alone: 0}
    if IS_PULP_4:
        problem.add_sos_group(getattr(pulp._rustcore.SosKind, f"Sos{kind}"), "s", members)
    else:
        getattr(problem, f"sos{kind}")["s"] = members
    assert (solve(problem), problem.objective.value(), alone.varValue) == ("Optimal", optimum, 0)
    assert (solve(problem, mip=False), problem.objective.value()) == ("Optimal", 14)


def test_a_search_that_stops_early_has_cbcs_statuses():
    problem = PulpCopy(knapsacks()).problem
    assert solve(problem, timeLimit=0) == ("TimeLimit" if IS_PULP_4 else "Not Solved")
    assert IS_PULP_4 or problem.sol_status == pulp.LpSolutionNoSolutionFound
    assert solve(problem, maxNodes=200) == ("NodeLimit" if IS_PULP_4 else "Optimal")
    assert IS_PULP_4 or problem.sol_status == pulp.LpSolutionIntegerFeasible
    assert problem.valid()
    for gap in ({"gapRel": 0.1}, {"gapAbs": "3000"}):
        assert solve(problem, **gap) == ("GapLimit" if IS_PULP_4 else "Optimal")
        assert IS_PULP_4 or problem.sol_status == pulp.LpSolutionOptimal


@pytest.mark.parametrize("warm", [True, False])
def test_warm_start_gives_a_search_its_first_incumbent(warm):
    problem, points = PulpCopy(knapsacks()).problem, []
    for k, variable in enumerate(problem.variables()):
        variable.setInitialValue(k % 17 == 0)
    solve(problem, warmStart=warm, maxNodes=200, callback=lambda progress: points.append(progress.incumbent))
    first = next(point for point in points if point is not None)
    assert np.array_equal(first, np.arange(len(first)) % 17 == 0) == warm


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


def test_it_is_found_by_name_and_survives_round_trips(tmp_path):
    solver = pulp.getSolver("LPSOLVE", msg=False, timeLimit=9, gapRel=0.1, method="primal")
    solver.toJson(str(tmp_path / "solver.json"))
    for twin in (pulp.getSolverFromDict(solver.toDict()), pulp.getSolverFromJson(str(tmp_path / "solver.json"))):
        assert type(twin) is PulpSolver and twin._settings() == solver._settings() and not twin.msg
    assert pulp.listSolvers(onlyAvailable=False).count("LPSOLVE") == 1


def test_cbcs_spellings_are_taken():
    problem = blend(pulp.LpMinimize)
    solver = PulpSolver(msg=False, threads=0, presolve=0)
    assert solver._settings() == {"mip_gap": 0, "threads": 1, "presolve": False}
    problem.solve(solver, use_mps=False)
    assert problem.solverModel.result.status == "optimal"


def test_analyses_take_a_problem():
    problem = pulp.LpProblem("plan", pulp.LpMaximize)
    x, y = problem.add_variable("x", 0), problem.add_variable("y", 0)
    problem += 3 * x + 2 * y
    problem += x + y <= 4, "wood"
    assert lpsolve.inspect(problem).model.shape == (1, 2)
    assert lpsolve.ranging(problem, columns="y").cost_upper == 3
    solve(problem)
    assert lpsolve.ranging(problem).cost_lower[0] == 2
    problem += x >= 5, "order"
    assert lpsolve.conflict(problem).rows == {"wood": "upper", "order": "lower"}


def test_a_search_that_runs_out_of_memory_is_not_taken_for_ctrl_c(monkeypatch):
    exhaust_memory_after_an_incumbent(monkeypatch)
    copy = PulpCopy(knapsacks())
    copy.problem.solve(PulpSolver(msg=False))
    result = copy.problem.solverModel.result
    assert "ran out of memory" in result.message and pulp.value(copy.problem.objective) == result.objective
    assert _pulp_4_status(result, {"mip_gap": 0}) == "MemoryLimit"


def test_a_callback_cannot_change_the_problem_and_options_do_not_stay():
    problem, solver = pulp.LpProblem("whole", pulp.LpMaximize), PulpSolver(msg=False)
    x = problem.add_variable("x", 0, 9, pulp.LpInteger)
    problem += 1 * x
    problem += 2 * x <= 7
    problem.solve(solver, time_limit=0, callback=lambda _: None)
    assert problem.solverModel.result.status == "time_limit"
    with pytest.raises(RuntimeError, match="in use"):
        problem.solve(solver, callback=lambda _: problem.solve(solver))
    with pytest.raises(RuntimeError, match="changed during its solve"):
        problem.solve(solver, callback=lambda _: problem.addConstraint(x <= 1) is False)
    problem.solve(solver)
    assert x.value() == 1
