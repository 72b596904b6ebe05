"""Pyomo's own tests of a solver, run from the installed package on ours, and what they leave out."""

import inspect
import io
import os
import pickle
import re
import subprocess
import sys
import tomllib
import unittest
from pathlib import Path

import pytest

pyo = pytest.importorskip("pyomo.environ")

from pyomo.contrib.solver.common.factory import SolverFactory  # noqa: E402
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition  # noqa: E402
from pyomo.contrib.solver.common.util import IncompatibleModelError  # noqa: E402
from pyomo.contrib.solver.tests.solvers import instances  # noqa: E402
from pyomo.contrib.solver.tests.solvers import test_solvers as suite  # noqa: E402
from pyomo.dae import ContinuousSet, DerivativeVar  # noqa: E402
from pyomo.gdp import Disjunction  # noqa: E402
from pyomo.mpec import Complementarity, complements  # noqa: E402
from pyomo.network import Arc, Port  # noqa: E402

import lpsolve  # noqa: E402
from lpsolve.interfaces.pyomo import PyomoSolver  # noqa: E402

ROOT = Path(__file__).parents[3]
EXCLUDED = {
    "test_mutable_quadratic_coefficient": "quadratic",
    "test_mutable_quadratic_objective_qcp": "quadratic",
    "test_mutable_quadratic_objective_qp": "quadratic",
    "test_fixed_vars_4": "nonlinear",
    "test_exp": "nonlinear",
    "test_log": "nonlinear",
    "test_external_function": "nonlinear",
    "test_presolve_with_zero_coef": "another solver's internals: the presolve of the NL writer",
    "test_node_limit": "another solver's internals: it passes an option of HiGHS",
}


def cases():
    """Pyomo expands each test for its own solvers, and each expansion closes over the original."""
    for group in (suite.TestDualSignConvention, suite.TestSolvers, suite.TestLegacySolverInterface):
        expansions = [each for name, each in vars(group).items() if name.startswith("test_") and callable(each)]
        for test in dict.fromkeys(inspect.getclosurevars(each).nonlocals["func"] for each in expansions):
            reason = EXCLUDED.get(test.__name__)
            marks = [pytest.mark.skip(reason=reason)] if reason else []
            yield pytest.param(group, test, id=f"{group.__name__}.{test.__name__}", marks=marks)


CASES = list(cases())


@pytest.mark.parametrize(("group", "test"), CASES)
def test_pyomos_own(group, test, monkeypatch):
    monkeypatch.setitem(pyo.SolverFactory._cls, "lpsolve_v2", pyo.SolverFactory._cls["lpsolve"])  # as the suite asks
    try:
        test(group(), *("lpsolve", PyomoSolver, None)[: test.__code__.co_argcount - 1])
    except unittest.SkipTest as skip:
        pytest.fail(f"the test left itself out: {skip}")


def test_the_suite_was_found():
    assert len(CASES) > 50 and EXCLUDED.keys() <= {case.values[1].__name__ for case in CASES}


def plan():
    model = pyo.ConcreteModel()
    model.wood = pyo.Param(mutable=True, initialize=4)
    model.x = pyo.Var(["tables", "chairs"], bounds=(0, 3))
    model.profit = pyo.Objective(expr=3 * model.x["tables"] + 2 * model.x["chairs"], sense=pyo.maximize)
    model.stock = pyo.Constraint(expr=model.x["tables"] + model.x["chairs"] <= model.wood)
    return model


def test_both_factories_find_it_and_suffixes_are_loaded():
    assert type(SolverFactory("lpsolve")) is PyomoSolver
    model = plan()
    model.dual, model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    pyo.assert_optimal_termination(pyo.SolverFactory("lpsolve").solve(model, options={"method": "primal"}))
    assert (model.profit(), model.dual[model.stock], model.rc[model.x["tables"]]) == (11, 2, 1)


def test_an_update_keeps_the_basis_and_the_log_is_teed():
    model, solver, log = plan(), PyomoSolver(), io.StringIO()
    first = solver.solve(model, solver_options={"presolve": False})
    model.wood = 5
    second = solver.solve(model, tee=log)
    assert first.extra_info.result.iterations > 0 == second.extra_info.result.iterations
    assert second.incumbent_objective == 13 and "Objective 13" in second.solver_log == log.getvalue()


def test_a_conflict_has_pyomos_names():
    model = plan()
    model.wood = -1
    lenient = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
    results = PyomoSolver().solve(model, symbolic_solver_labels=True, **lenient)
    found = lpsolve.conflict(results.extra_info.result.model)
    assert (found.rows, found.columns) == ({"stock": "upper"}, {"x[tables]": "lower", "x[chairs]": "lower"})


def test_a_start_is_the_incumbent_at_a_node_limit():
    model = instances.multi_knapsack()
    for variable in model.component_data_objects(pyo.Var):
        variable.value = 0
    limited = {"solver_options": {"node_limit": 0}, "raise_exception_on_nonoptimal_result": False}
    results = PyomoSolver(warmstart_discrete_vars=True).solve(model, **limited)
    assert results.termination_condition is TerminationCondition.iterationLimit
    assert results.solution_status is SolutionStatus.feasible


def test_a_refused_change_leaves_nothing_behind():
    model, solver = plan(), PyomoSolver()
    solver.solve(model)
    model.square = pyo.Constraint(expr=model.x["tables"] ** 2 <= 1)
    for _ in range(2):
        with pytest.raises(IncompatibleModelError, match="square is not linear"):
            solver.solve(model)
    model.square.set_value(model.x["tables"] <= 1)
    assert solver.solve(model).incumbent_objective == 9


def test_a_set_keeps_its_variables_when_their_rows_go():
    model, solver = plan(), PyomoSolver()
    model.either = pyo.SOSConstraint(var=model.x, sos=1)
    assert solver.solve(model).incumbent_objective == 9
    model.stock.deactivate()
    model.profit.set_value(model.x["chairs"])
    assert solver.solve(model).incumbent_objective == 3


def test_the_command_pyomo_finds_it_through_the_entry_point(tmp_path):
    """The project is not installed beside the hosts, so its entry points are laid out here as pip would."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    (tmp_path / "lpsolve-0.dist-info").mkdir()
    (tmp_path / "lpsolve-0.dist-info/METADATA").write_text("Name: lpsolve\nVersion: 0\n")
    module = project["entry-points"]["pyomo.command"]["lpsolve"]
    (tmp_path / "lpsolve-0.dist-info/entry_points.txt").write_text(f"[pyomo.command]\nlpsolve = {module}\n")
    (tmp_path / "plan.py").write_text(f"import pyomo.environ as pyo\n{inspect.getsource(plan)}\nmodel = plan()\n")
    command = [Path(sys.executable).with_name("pyomo"), "solve", "--solver=lpsolve", "plan.py"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "Function Value: 11" in done.stdout, done.stdout + done.stderr
    assert re.search(r"x\[tables\]:\s+Value: 3", (tmp_path / "results.yml").read_text())


def disjunction(model):
    model.either = Disjunction(expr=[[model.x["tables"] <= 1], [model.x["tables"] <= 0]])
    return "gdp.bigm"


def logic(model):
    model.few = pyo.BooleanVar()
    model.switch = pyo.Var(domain=pyo.Binary)
    model.few.associate_binary_var(model.switch)
    model.link = pyo.Constraint(expr=model.x["tables"] <= 3 - 2 * model.switch)
    model.inner = pyo.Block()
    model.inner.must = pyo.LogicalConstraint(expr=model.few.equivalent_to(True))
    return "core.logical_to_linear"


def complementarity(model):
    model.pair = Complementarity(expr=complements(model.x["tables"] <= 1, model.x["chairs"] <= 3))
    return "mpec.simple_disjunction gdp.bigm"


def arc(model):
    model.one = pyo.Var(bounds=(1, 1))
    model.source, model.sink = Port(initialize={"v": model.one}), Port(initialize={"v": model.x["tables"]})
    model.arc = Arc(source=model.source, destination=model.sink)
    return "network.expand_arcs"


@pytest.mark.parametrize("add", [disjunction, logic, complementarity, arc])
@pytest.mark.parametrize("factory", [SolverFactory, pyo.SolverFactory])
def test_what_needs_a_transformation_is_refused_until_it_has_had_it(add, factory):
    model, solver = plan(), factory("lpsolve")
    solver.solve(model)
    transformations = add(model).split()
    for each in solver, factory("lpsolve"):
        with pytest.raises(IncompatibleModelError, match=transformations[0]):
            each.solve(model)
    for name in transformations:
        pyo.TransformationFactory(name).apply_to(model)
    solver.solve(model)
    assert model.profit() == 9


def test_a_derivative_is_refused_until_it_is_discretised():
    model = pyo.ConcreteModel()
    model.t = ContinuousSet(bounds=(0, 2))
    model.x = pyo.Var(model.t, bounds=(0, 9))
    model.speed = DerivativeVar(model.x, bounds=(0, 1))
    model.way = pyo.Objective(expr=model.x[2] - model.x[0], sense=pyo.maximize)
    with pytest.raises(IncompatibleModelError, match="DerivativeVar speed"):
        PyomoSolver().solve(model)
    pyo.TransformationFactory("dae.finite_difference").apply_to(model, nfe=2)
    assert PyomoSolver().solve(model).incumbent_objective == 2


def test_abstract_models_and_sets_in_suffixes_are_refused_and_what_is_inactive_is_not():
    with pytest.raises(IncompatibleModelError, match="create_instance"):
        PyomoSolver().solve(pyo.AbstractModel())
    model = plan()
    model.sosno = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    model.sosno[model.x] = 1
    with pytest.raises(IncompatibleModelError, match="SOSConstraint"):
        PyomoSolver().solve(model)
    model.sosno.deactivate()
    complementarity(model)
    model.pair.deactivate()
    model.none = pyo.LogicalConstraintList()
    assert PyomoSolver().solve(model).incumbent_objective == 11


@pytest.mark.parametrize(
    "limit", [{"timelimit": 0}, {"options": {"iteration_limit": 0}}, {"solver_options": {"iteration_limit": 0}}]
)
def test_the_arguments_of_one_call_add_to_the_solvers_and_do_not_stay(limit):
    solver = pyo.SolverFactory("lpsolve", options={"presolve": False})
    solver.options["update"] = "saunders"
    stopped = solver.solve(plan(), load_solutions=False, warmstart=True, **limit)
    assert not pyo.check_optimal_termination(stopped) and stopped.extra_info.result.stats["update"] == "saunders"
    with pytest.raises(TypeError, match="unknown option"):
        solver.solve(plan(), options={"bad": 1})
    results = solver.solve(plan())
    assert (results.extra_info.result.objective, results.extra_info.result.stats["update"]) == (11, "saunders")
    assert dict(solver.options) == {"presolve": False, "update": "saunders"}
    assert not solver.config.warmstart_discrete_vars


def test_classic_results_can_still_be_pickled_and_written():
    results = pyo.SolverFactory("lpsolve").solve(plan())
    assert pickle.loads(pickle.dumps(results)).extra_info.result.objective == 11
    results.write(ostream=(text := io.StringIO()), format="json")
    assert "extra" not in text.getvalue().lower()


def whole_plan():
    model = plan()
    model.x.domain = pyo.Integers
    return model


@pytest.mark.parametrize(
    "change",
    [
        lambda model, solver: model.cuts.add(model.x["tables"] <= 1),
        lambda model, solver: model.x["tables"].setub(1),
        lambda model, solver: model.wood.set_value(1),
        lambda model, solver: solver.add_constraints([model.cuts.add(model.x["tables"] <= 1)]),
        lambda model, solver: solver.remove_constraints([model.stock]),
        lambda model, solver: solver.solve(plan()),
    ],
)
@pytest.mark.parametrize("factory", [SolverFactory, pyo.SolverFactory])
def test_a_callback_cannot_change_the_model(change, factory):
    model, solver = whole_plan(), factory("lpsolve")
    model.cuts = pyo.ConstraintList()
    solver.solve(model, solver_options={"callback": lambda _: None})
    with pytest.raises(RuntimeError, match="make the change after"):
        solver.solve(model, solver_options={"callback": lambda _: change(model, solver) and None})
    solver.solve(model)
    assert model.profit() == PyomoSolver().solve(model.clone()).incumbent_objective


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_only_a_start_that_the_user_made_is_reported_as_infeasible():
    model, solver = whole_plan(), pyo.SolverFactory("lpsolve")
    solver.solve(model, warmstart=True)
    model.wood = 3
    solver.solve(model, warmstart=True)
    model.x["chairs"] = 3
    with pytest.warns(RuntimeWarning, match="row 'stock' is 6"):
        solver.solve(model, warmstart=True, symbolic_solver_labels=True)
