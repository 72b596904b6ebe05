"""A start becomes the incumbent, or the user is told why not."""

import io
from math import inf, nan

import numpy as np
import pytest

import lpsolve
from lpsolve import Model, Solver, SpecialOrderedSet, solve
from lpsolve.formats.solution.initial import read_initial
from tests.helpers.discrete_models import DEPOTS_OPTIMUM, depots

pytestmark = pytest.mark.filterwarnings("error")

BEST = {"open_lyon": 1, "open_metz": 1, "open_nice": 0, "lorries_lyon": 8, "lorries_metz": 4, "lorries_nice": 0}


def market_split():
    """Equations that a planted point meets, and that no short search solves."""
    random = np.random.default_rng(0)
    weights, x = random.integers(-99, 100, (8, 90)), random.random(90) < 0.3
    weights[:, 0], x[0] = 0, True
    sides = weights @ x
    model = Model(-np.ones(90), weights, sides, sides, 0, 1, integrality=1)
    return model, [model.col_names[j] for j in np.flatnonzero(x)]


@pytest.mark.parametrize(
    ("heading", "line"),
    [
        ("solution status: optimal solution found\nobjective value:      -27\n", "{:32} 1 \t(obj:-1)\n"),
        ("=obj= -27\n", "{} 0.999999\n"),
        ("", "{} 1\n"),
    ],
)
@pytest.mark.parametrize("limit", [{"node_limit": 0}, {"time_limit": 0}, {"iteration_limit": 0}])
def test_a_file_without_its_zeros_is_the_incumbent(heading, line, limit):
    model, ones = market_split()
    start = read_initial(io.StringIO(heading + "".join(map(line.format, ones))), model)
    assert solve(model, initial=start, **limit).objective <= -len(ones)


def test_a_file_of_zeros_alone():
    model = Model([1, 1], [[3, -5]], 0, 0, 0, 9, "max", integrality=1)
    assert solve(model, initial=read_initial(io.StringIO("objective value: 0\n"), model), time_limit=0).objective == 0


def test_a_partial_start_is_completed_even_if_zeros_would_do():
    model = Model([1, 1, 1], [[2, 3, 3]], -inf, 9, 0, 9, "max", integrality=1)
    assert solve(model, initial={"C0": 0}, node_limit=0).objective >= 3
    assert solve(depots(), initial={"open_nice": 0}, node_limit=0).objective == DEPOTS_OPTIMUM


def test_the_objective_limit_does_not_make_a_start_infeasible():
    assert solve(depots(), initial={"open_lyon": 0}, objective_limit=304).objective == DEPOTS_OPTIMUM


@pytest.mark.parametrize(
    ("initial", "words"),
    [
        (BEST | {"lorries_metz": 3}, "not used, since it is infeasible: row 'demand' is 44, below its lower bound 45"),
        (BEST | {"lorries_metz": 6}, "row 'metz' is 1, above its upper bound 0"),
        (BEST | {"open_nice": 2}, "column 'open_nice' is 2, above its upper bound 1; the search starts from"),
        (BEST | {"lorries_metz": 4.25}, "column 'lorries_metz' is 4.25, which is not a whole number"),
        ({"open_metz": 0, "lorries_metz": 2}, "row 'metz' is at best 2, above its upper bound 0"),
        ({"open_lyon": 0, "open_metz": 0}, "no point meets row .*'demand'"),
    ],
)
@pytest.mark.parametrize("run", [solve, lambda model, initial: Solver(model, initial=initial).solve()])
def test_an_infeasible_start_is_explained(initial, words, run):
    with pytest.warns(RuntimeWarning, match=words) as caught:
        result = run(depots(), initial=initial)
    assert [str(each.message) for each in caught] == [result.stats["initial"]] and result.objective == DEPOTS_OPTIMUM


@pytest.mark.parametrize(
    ("model", "initial", "words"),
    [
        (Model(1, [[1, 1]], 0, 9, sos=[SpecialOrderedSet(1, [0, 1], name="s")]), [1, 1], "set 's' has both"),
        (Model(1, [[1, 1]], 0, 9, 2, 5, integrality=2), [1, 0], "'C0' is 1.0, which is neither zero nor"),
        (Model(1, [[1, 2, 2]], 5, 5, 0, 5, integrality=1), [0, nan, nan], "no whole values of the other columns"),
        (Model(1, [[1e6, 1]], 1e6 + 1, inf, integrality=1), [1, 0], "row 'R0'"),
    ],
)
def test_other_causes(model, initial, words):
    with pytest.warns(RuntimeWarning, match=words):
        solve(model, initial=initial)


def test_a_start_that_is_too_hard_to_complete_is_not_called_infeasible():
    with pytest.warns(RuntimeWarning, match="could not be completed by a short search"):
        solve(market_split()[0], initial={"C0": 1}, node_limit=0)


def test_a_changed_solution_of_scip_is_explained_with_its_zeros():
    start = read_initial(io.StringIO("objective value: 304\nopen_lyon 1\nlorries_lyon 8\n"), depots())
    with pytest.warns(RuntimeWarning, match="row 'demand' is 32, below its lower bound 45"):
        assert solve(depots(), initial=start, node_limit=0).objective == DEPOTS_OPTIMUM


def test_a_point_that_the_solver_carries_over_may_fail_in_silence():
    solver = Solver(depots(), initial=BEST)
    solver.solve()
    solver.set_col_bounds("open_lyon", upper=0)
    result = solver.solve()
    assert result.objective == 319 and "initial" not in result.stats


def test_an_analysis_does_not_try_the_start_on_its_own_models():
    assert lpsolve.conflict(Model(1, [[2, 2]], 3, 3, 0, 9, integrality=1), initial=[1, 1]).rows
