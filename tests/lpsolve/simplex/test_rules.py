"""Each optional rule has a switch, which changes the way to the optimum and not the optimum."""

import numpy as np
import pytest
import scipy.sparse as sp

from basis.update.select import make_engine
from lpsolve import Model
from lpsolve.simplex.rules import RULES, simplex_without
from lpsolve.simplex.simplex import Simplex
from tests.lpsolve.simplex.test_implied_bounds import packing
from tests.lpsolve.simplex.test_sifting import OUTCOMES, clustering, location


def linked_hours(hours=120):
    """One capacity limits a plant in each hour. The plant has a ramp limit, and a dear one makes up the demand."""
    one, ramp = sp.eye(hours), sp.eye(hours - 1, hours) - sp.eye(hours - 1, hours, 1)
    A = sp.block_array([[one, None, -np.ones((hours, 1))], [ramp, None, None], [one, one, None]])
    demand = np.random.default_rng(0).uniform(1, 9, hours)
    lower = np.r_[np.full(hours, -np.inf), np.full(hours - 1, -1), demand]
    upper = np.r_[np.zeros(hours), np.ones(hours - 1), demand]
    return Model(np.repeat([1, 5, 100], [hours, hours, 1]), A, lower, upper)


FIRES_ON = {
    "unit-rows": lambda: packing(0),
    "variable-bounds": lambda: location(0, sites=12, clients=40),
    "linking-columns": linked_hours,
    "implied-bounds": lambda: packing(0),
    "sifting": lambda: clustering(0),
}


def solved(simplex):
    assert OUTCOMES[simplex.run("dual", 1e-9, 10**6, None)] == "optimal"
    return simplex


@pytest.mark.parametrize("rule", RULES)
def test_a_switch_changes_the_work_and_not_the_optimum(rule):
    model = FIRES_ON[rule]()
    usual, without = (solved(simplex_without(model, rules)) for rules in ([], [rule]))
    assert without.work != usual.work
    assert without.objective_value() == pytest.approx(usual.objective_value(), rel=1e-8)


def test_with_no_rule_switched_off_it_is_the_usual_simplex():
    model = location(0, sites=12, clients=40)
    usual = Simplex(model, make_engine(model.shape[0]), "max-min", "auto")
    assert solved(simplex_without(model, [])).work == solved(usual).work
