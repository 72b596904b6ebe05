import runpy
from pathlib import Path

import numpy as np
import pytest

pytest.importorskip("pypsa")

import linopy
import pandas as pd

import lpsolve
from lpsolve.interfaces.linopy import solve
from tests.helpers.discrete_models import exhaust_memory_after_an_incumbent, knapsacks

EXAMPLE = runpy.run_path(str(Path(__file__).parents[3] / "examples/pypsa_network.py"))
THREE = pd.Index([10, 20, 30], name="k")
pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")


def test_a_network_with_storage_has_highs_objective_and_prices_that_verify():
    ours, theirs = EXAMPLE["two_towns"](), EXAMPLE["two_towns"]()
    assert EXAMPLE["optimize"](ours) == theirs.optimize(solver_name="highs") == ("ok", "optimal")
    assert ours.objective == pytest.approx(theirs.objective, rel=1e-9)
    assert ours.storage_units_t.p.battery.max() > 1
    # The prices that PyPSA shows, with the other duals, must prove the optimum by duality.
    held, prices = ours.model.solver_model.model, ours.buses_t.marginal_price
    duals = pd.Series(ours.model.matrices.dual, held.row_names)
    balances = duals.index[duals.index.str.contains("nodal_balance")]
    assert len(balances) == prices.size
    for name in balances:
        keys = sorted(name.partition("[")[2].rstrip("]").split(", "))
        duals[name] = prices.loc[int(keys[0]), keys[1]]
    assert np.abs(held.c - held.A.T @ duals.values).max() < 1e-7  # PyPSA's variables are free; its limits are rows
    assert duals.values @ np.where(duals > 0, held.row_lower, np.where(duals < 0, held.row_upper, 0)) == pytest.approx(
        theirs.objective
    )


def masked(sense):
    model = linopy.Model()
    x = model.add_variables(0, 5, [THREE], name="x", mask=pd.Series([True, False, True], THREE))
    y = model.add_variables(0, 9, name="y")
    model.add_constraints(x + y <= 10, name="cap", mask=pd.Series([False, True, True], THREE))
    model.add_constraints(2 * x.sum() - y >= 1, name="floor")
    model.add_objective(3 * x.sum() + y, sense=sense)
    return model


@pytest.mark.parametrize("sense", ["min", "max"])
def test_masks_and_signs_are_those_of_highs(sense):
    ours, theirs = masked(sense), masked(sense)
    assert solve(ours) == theirs.solve("highs", io_api="direct")
    assert ours.objective.value == pytest.approx(theirs.objective.value) and ours.solver_name == "lpsolve"
    assert ours.solution.x.sum() == theirs.solution.x.sum() and np.isnan(ours.solution.x.sel(k=20))
    for name in ("cap", "floor"):
        np.testing.assert_allclose(ours.dual[name], theirs.dual[name])


def test_a_second_solve_is_warm_and_a_conflict_has_linopys_names():
    model = masked("max")
    solve(model)
    model.constraints["cap"].update(rhs=11)
    assert solve(model) == ("ok", "optimal") and model.solver_model.result.iterations == 0
    model.constraints["cap"].update(rhs=-1)
    assert solve(model) == ("warning", "infeasible")
    assert lpsolve.conflict(model.solver_model.model).rows.keys() <= {"cap[20]", "cap[30]"}


def test_a_limit_without_a_solution_is_not_ok():
    assert solve(masked("min"), iteration_limit=0, presolve=False) == ("warning", "iteration_limit")


def test_integers_semicontinuous_variables_and_sets():
    model = linopy.Model()
    x = model.add_variables(0, 2, [THREE], name="x")
    whole, on = model.add_variables(0, 2.5, integer=True), model.add_variables(binary=True)
    semi = model.add_variables(2, 4, semi_continuous=True)
    model.add_sos_constraints(x, 2, "k")
    model.add_objective((x * pd.Series([3, 1, 2], THREE)).sum() + whole + on - semi, sense="max")
    assert solve(model) == ("ok", "optimal") and model.objective.value == 8 + 2 + 1


def test_a_quadratic_objective_is_refused():
    model = linopy.Model()
    x = model.add_variables(0, 1)
    model.add_objective(x * x)
    with pytest.raises(ValueError, match="quadratic"):
        solve(model)


def test_running_out_of_memory_is_a_limit(monkeypatch):
    hard, model = knapsacks(), linopy.Model()
    x = model.add_variables(coords=[pd.RangeIndex(hard.shape[1], name="item")], name="x", binary=True)
    for weights, room in zip(hard.A.toarray(), hard.row_upper, strict=True):
        model.add_constraints((x * weights).sum() <= room)
    model.add_objective((x * hard.c).sum(), sense="max")
    exhaust_memory_after_an_incumbent(monkeypatch)
    assert solve(model) == ("ok", "terminated_by_limit")


def test_no_small_coefficient_is_dropped():
    model = linopy.Model()
    x = model.add_variables(0, 1e13)
    model.add_constraints(1e-11 * x <= 1)
    model.add_objective(1 * x, sense="max")
    assert solve(model) == ("ok", "optimal") and model.objective.value == pytest.approx(1e11)
    model.add_constraints(0 * x >= 1)
    assert solve(model) == ("warning", "infeasible")


def test_a_callback_cannot_change_the_model_and_options_do_not_stay():
    model = linopy.Model()
    x = model.add_variables(0, 9, integer=True)
    model.add_constraints(2 * x <= 7)
    model.add_objective(1 * x, sense="max")
    assert solve(model, time_limit=0, callback=lambda _: None)[1] == "time_limit"
    with pytest.raises(RuntimeError, match="changed during its solve"):
        solve(model, callback=lambda _: model.add_constraints(x <= 1) is None)
    assert solve(model) == ("ok", "optimal") and model.objective.value == 1
