"""optlang's abstract test cases, run from the installed package on our interface, and cobra on top of it."""

import copy
import json
import pickle
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest

cobra = pytest.importorskip("cobra")

from optlang import glpk_interface as glpk  # noqa: E402
from optlang.exceptions import ContainerAlreadyContains  # noqa: E402
from optlang.tests import abstract_test_cases as suite  # noqa: E402

import lpsolve  # noqa: E402
import lpsolve.interfaces.optlang as ours  # noqa: E402
from tests.helpers.discrete_models import exhaust_memory_after_an_incumbent, knapsacks  # noqa: E402

GROWTH = 0.8739215069684303


@pytest.fixture(scope="module")
def textbook():
    return cobra.io.read_sbml_model(str(files("cobra.data") / "textbook.xml.gz"))


@pytest.fixture(scope="module", autouse=True)
def data_files(textbook, tmp_path_factory):
    """optlang installs its tests without their two models: the core of E. coli, and a small integer program."""
    first = ["PGK", "Biomass_Ecoli_core"]
    reactions = [*textbook.reactions.get_by_any(first), *(each for each in textbook.reactions if each.id not in first)]
    names = {each: f"R_{each.id}".replace("_core", "_core_w_GAM") for each in reactions}
    fluxes = {each: glpk.Variable(names[each], lb=each.lower_bound, ub=each.upper_bound) for each in reactions}
    sums = {f"M_{m.id}": sum(r.metabolites[m] * fluxes[r] for r in m.reactions) for m in textbook.metabolites}
    balances = [glpk.Constraint(total, lb=0, ub=0, name=name.replace("__", "_")) for name, total in sums.items()]
    core = glpk.Model(variables=fluxes.values(), constraints=balances, objective=glpk.Objective(fluxes[reactions[1]]))
    a, b, c = glpk.Variable("a", lb=0, ub=40), glpk.Variable("b", lb=0), glpk.Variable("c", lb=0)
    d = glpk.Variable("d", lb=2, ub=3, type="integer")
    rows = [(-a + b + c + 10 * d, None, 20), (a - 3 * b + c, None, 30), (b - 3.5 * d, 0, 0)]
    constraints = [glpk.Constraint(expression, lb=lower, ub=upper) for expression, lower, upper in rows]
    mixed = glpk.Model(constraints=constraints, objective=glpk.Objective(a + 2 * b + 3 * c + d))
    with pytest.MonkeyPatch.context() as patch:
        for name, model in (("TESTMODELPATH", core), ("TESTMILPMODELPATH", mixed)):
            path = tmp_path_factory.mktemp("optlang") / "model.json"
            path.write_text(json.dumps(model.to_json()))
            patch.setattr(suite, name, str(path))
        yield


def entry(model, constraint, variable):
    held = model.problem.model
    return held.A[held.row_names.index(constraint.name), held.col_names.index(variable.name)]


def costs(model):
    held = model.problem.model
    return {name: cost for name, cost in zip(held.col_names, held.c, strict=True) if cost}


# The methods below are those that the suite leaves abstract, for each interface to write.


class TestVariable(suite.AbstractVariableTestCase):
    __test__ = True
    interface = ours

    def test_get_primal(self):
        assert self.var.primal is None
        self.var.ub, self.model.objective = 2, ours.Objective(self.var)
        self.model.optimize()
        assert self.var.primal == 2

    def test_changing_variable_names_is_reflected_in_the_solver(self):
        self.model.add(self.var)
        assert self.model.problem.model.col_names == ("test",)
        self.var.name = "other"
        assert self.model.problem.model.col_names == ("other",)


class TestConstraint(suite.AbstractConstraintTestCase):
    __test__ = True
    interface = ours

    def test_get_primal(self):
        assert self.constraint.primal is None
        self.model.add(growth := ours.Constraint(2 * self.model.variables[1], lb=0))
        self.model.optimize()
        assert growth.primal == pytest.approx(2 * GROWTH)


class TestObjective(suite.AbstractObjectiveTestCase):
    __test__ = True
    interface = ours

    def setUp(self):
        with open(suite.TESTMODELPATH) as file:
            self.model = ours.Model.from_json(json.load(file))
        self.obj = self.model.objective

    def test_change_direction(self):
        for self.obj.direction in ("min", "max"):
            assert self.model.problem.model.sense == self.obj.direction


class TestConfiguration(suite.AbstractConfigurationTestCase):
    __test__ = True
    interface = ours

    def setUp(self):
        self.configuration = ours.Model().configuration


class TestModel(suite.AbstractModelTestCase):
    __test__ = True
    interface = ours

    def test_pickle_ability(self):
        self.model.optimize()
        twin, growth = pickle.loads(pickle.dumps((self.model, self.model.variables[1])))
        assert growth is twin.variables[1]
        assert twin.objective.value == pytest.approx(GROWTH) and twin.problem.result.iterations == 0
        assert twin.to_lp() == self.model.to_lp()

    def test_config_gets_copied_too(self):
        self.model.configuration.verbosity, self.model.configuration.options["method"] = 3, "primal"
        twin = copy.copy(self.model).configuration
        assert (twin.verbosity, twin.options) == (3, {"method": "primal"})

    def test_init_from_existing_problem(self):
        assert ours.Model(problem=self.model.problem).to_lp() == self.model.to_lp()

    def test_add_non_cplex_conform_variable(self):
        self.model.add(ours.Variable("12x!!@#5_3", lb=-666, ub=666))
        assert pickle.loads(pickle.dumps(self.model)).variables["12x!!@#5_3"].lb == -666

    def test_change_of_constraint_is_reflected_in_low_level_solver(self):
        x, y = ours.Variable("x"), ours.Variable("y")
        self.model.add(constraint := ours.Constraint(0.3 * x, lb=-100))
        assert entry(self.model, constraint, x) == 0.3
        constraint += 77 * y + 5
        assert (entry(self.model, constraint, y), self.model.problem.model.row_lower[-1]) == (77, -105)

    def test_constraint_set_problem_to_None_caches_the_latest_expression_from_solver_instance(self):
        x, constraint = self.model.variables[0], self.model.constraints[0]
        constraint.set_linear_coefficients({x: 7})
        self.model.remove(constraint)
        self.model.update()
        assert constraint.problem is None and float(constraint.expression.coeff(x)) == 7

    def test_change_of_objective_is_reflected_in_low_level_solver(self):
        self.model.objective = ours.Objective(3 * ours.Variable("x") + 2)
        assert (costs(self.model), self.model.problem.model.offset) == ({"x": 3}, 2)

    def test_change_variable_bounds(self):
        self.model.optimize()
        self.model.variables[1].ub = 0.5
        self.model.optimize()
        assert self.model.objective.value == 0.5

    def test_change_constraint_bounds(self):
        self.model.constraints[0].lb, self.model.constraints[0].ub = None, 4
        held = self.model.problem.model
        assert (held.row_lower[0], held.row_upper[0]) == (-np.inf, 4)

    def test_iadd_objective(self):
        self.model.objective += 2 * self.model.variables[0]
        assert costs(self.model) == {"R_PGK": 2, "R_Biomass_Ecoli_core_w_GAM": 1}

    def test_imul_objective(self):
        self.model.objective *= 2
        assert costs(self.model) == {"R_Biomass_Ecoli_core_w_GAM": 2}

    def test_set_copied_objective(self):
        twin = copy.copy(self.model.objective)
        self.model.objective = ours.Objective(0)
        self.model.objective = twin
        assert costs(self.model) == {"R_Biomass_Ecoli_core_w_GAM": 1}

    def test_timeout(self):
        self.model.configuration.timeout = 0
        assert self.model.optimize() == "time_limit"

    def test_set_linear_coefficients_objective(self):
        self.model.objective.set_linear_coefficients({self.model.variables[0]: 666, self.model.variables[1]: 0})
        assert costs(self.model) == {"R_PGK": 666}

    def test_set_linear_coefficients_constraint(self):
        x, constraint = self.model.variables[0], self.model.constraints[0]
        for value in (666, 0):
            constraint.set_linear_coefficients({x: value})
            assert entry(self.model, constraint, x) == value


@pytest.fixture
def pair(textbook):
    """The same model with GLPK and with lpsolve."""
    switched = textbook.copy()
    switched.solver = ours
    return textbook.copy(), switched


def test_cobras_analyses_agree_with_glpk_on_one_solver(pair):
    analysis, solver = cobra.flux_analysis, pair[1].solver.problem

    def answers(model):
        yield model.optimize().shadow_prices["glc__D_e"]
        yield from analysis.flux_variability_analysis(model, fraction_of_optimum=0.9, processes=1).values.ravel()
        yield analysis.pfba(model).objective_value
        deletions = analysis.single_reaction_deletion(model, processes=1)
        yield from deletions.growth.values[np.argsort([min(ids) for ids in deletions.ids])]
        yield len(cobra.medium.minimal_medium(model, 0.5, minimize_components=True))  # an integer program
        yield model.copy().slim_optimize()

    assert list(answers(pair[1])) == pytest.approx(list(answers(pair[0])), abs=1e-6, nan_ok=True)
    assert pair[1].solver.problem is solver


def test_an_infeasible_model_is_explained_in_cobras_names(pair):
    model = pair[1]
    model.reactions.EX_glc__D_e.lower_bound = 0
    assert np.isnan(model.slim_optimize()) and model.solver.status == "infeasible"
    assert lpsolve.conflict(model.solver.problem.model).columns["ATPM"] == "lower"


@pytest.mark.parametrize("seed", range(5))
def test_random_edits_agree_with_glpk(seed):
    def objectives(interface):
        rng, model = np.random.default_rng(seed), interface.Model(objective=interface.Objective(0))
        for step in range(120):
            kind, value, (j, i) = rng.integers(8), float(rng.integers(-3, 4)), rng.integers(1000, size=2).tolist()
            if kind == 0 or len(model.variables) < 3:
                model.add(interface.Variable(f"x{step}", lb=-2, ub=3))
                continue
            x = model.variables[j % len(model.variables)]
            if kind == 1 or len(model.constraints) < 2:
                model.add(interface.Constraint(x + 2.5 * model.variables[0], lb=-4, ub=2, name=f"r{step}"))
                continue
            row = model.constraints[i % len(model.constraints)]
            if kind == 2:
                model.remove(x if i % 2 else row)
            elif kind == 3:
                row.set_linear_coefficients({x: value})
            elif kind == 4:
                model.objective.set_linear_coefficients({x: value})
            elif kind == 5:
                x.ub, row.ub = abs(value) + 1, abs(value)
            elif kind == 6:
                x.type = "integer" if x.type == "continuous" else "continuous"
            else:
                assert model.optimize() == "optimal"
                yield model.objective.value

    assert list(objectives(ours)) == pytest.approx(list(objectives(glpk)), abs=1e-6)


def test_a_second_variable_of_the_same_name_is_refused():
    model = ours.Model(variables=[ours.Variable("x", ub=1)])
    with pytest.raises(ContainerAlreadyContains):
        model.objective = ours.Objective(ours.Variable("x", ub=2))


def test_running_out_of_memory_is_a_limit(monkeypatch):
    hard, model = knapsacks(), ours.Model()
    x = [ours.Variable(f"x{j}", type="binary") for j in range(hard.shape[1])]
    for weights, room in zip(hard.A.toarray(), hard.row_upper, strict=True):
        model.add(ours.Constraint(weights @ x, ub=room))
    model.objective = ours.Objective(hard.c @ x, direction="max")
    exhaust_memory_after_an_incumbent(monkeypatch)
    assert model.optimize() == "memory_limit"
    assert model.objective.value == pytest.approx(hard.c @ [each.primal for each in x])


@pytest.mark.parametrize(
    "change",
    [
        lambda model, x: model.add(ours.Constraint(x, ub=1)),
        lambda model, x: model.remove(model.constraints[0]),
        lambda model, x: setattr(x, "ub", 1),
        lambda model, x: x.set_bounds(0, 1),
        lambda model, x: model.constraints[0].set_linear_coefficients({x: 7}),
        lambda model, x: model.objective.__imul__(2),
        lambda model, x: setattr(model.objective, "direction", "min"),
        lambda model, x: setattr(model, "objective", ours.Objective(-x)),
        lambda model, x: model.optimize(),
    ],
)
def test_a_callback_cannot_change_the_model(change):
    x = ours.Variable("x", lb=0, ub=9, type="integer")
    model = ours.Model(constraints=[ours.Constraint(2 * x, ub=7)], objective=ours.Objective(x, direction="max"))
    model.configuration.options["callback"] = lambda _: change(model, x)
    with pytest.raises(RuntimeError, match="in use"):
        model.optimize()
    model.configuration.options.clear()
    assert (model.optimize(), model.objective.value, x.ub) == ("optimal", 3, 9)


def test_a_model_that_a_release_pickled_still_opens():
    """It is ``max 2 x + 3 y + 1`` over ``x + y <= 4.5`` and ``x + 3 y <= 9`` with y whole, stored with its y."""
    model, y = pickle.loads((Path(__file__).parents[2] / "stored" / "pickles" / "optlang-0.2.pickle").read_bytes())
    assert (model.name, model.status, model.objective.value) == ("plan", "optimal", 12)
    assert (y.problem, y.type, y.primal) == (model, "integer", 2)
    assert (model.configuration.timeout, model.configuration.options) == (60, {"seed": 3})
    model.constraints["wood"].ub = 5
    assert (model.optimize(), model.objective.value) == ("optimal", 13)
