import pickle

import numpy as np
import pytest

import lpsolve
from lpsolve import Model, Solver, SpecialOrderedSet
from tests.helpers.discrete_models import DEPOTS_OPTIMUM, DEPOTS_RELAXED, depots, knapsacks


def test_integrality_comes_and_goes():
    solver = Solver(lpsolve.Model([5, 4], [[6, 4], [1, 2]], -np.inf, [24, 6], sense="max"))
    assert solver.solve().objective == 21
    solver.set_integrality(slice(None), 1)
    assert solver.solve().objective == 20
    solver.add_rows([1, 1], upper=3.75)
    assert solver.solve().objective == 15
    solver.set_integrality("C0", 0)
    assert solver.solve().objective == 18.75
    solver.set_integrality([1], 0)
    relaxed = solver.solve()
    assert (relaxed.objective, relaxed.nodes, relaxed.model.integrality.tolist()) == (18.75, 0, [0, 0])
    assert solver.solve().iterations == 0


def test_columns_take_their_integrality_and_their_places_in_sets_along():
    solver = Solver(Model([1, 2], [[1, 1]], 0, 7.5, 0, 5, "max"))
    solver.add_columns([3, 4], [[1, 1]], upper=5, integrality=[0, 1])
    solver.add_columns(0, [1])
    solver.set_sos([SpecialOrderedSet(2, [0, 1, 2, 3], [5, 6, 7, 8], "s")])
    assert solver.solve().objective == 27.5
    solver.delete_columns("C2")
    assert solver.model.integrality.tolist() == [0, 0, 1, 0]
    assert solver.model.sos == (SpecialOrderedSet(2, [0, 1, 2], [5, 6, 8], "s"),)
    assert solver.solve().objective == 25


def test_a_bad_edit_changes_nothing():
    solver = Solver(model := depots())
    with pytest.raises(ValueError, match="the codes are"):
        solver.set_integrality(0, 4)
    with pytest.raises(ValueError, match="only 6 columns"):
        solver.set_sos([SpecialOrderedSet(1, [6])])
    assert solver.model is model


@pytest.fixture
def starts(monkeypatch):
    """The `initial` of each search."""
    given = []

    def solve(model, **options):
        given.append(options.get("initial"))
        return lpsolve.solve(model, **options)

    monkeypatch.setattr("lpsolve.api.solver.solver.solve", solve)
    return given


def test_a_search_starts_from_the_last_point_by_name(starts):
    solver = Solver(depots(), initial={"open_metz": 1})
    first = solver.solve()
    assert first.objective == DEPOTS_OPTIMUM
    solver.delete_columns(0)
    solver.add_columns(1, np.zeros(4))
    solver = pickle.loads(pickle.dumps(solver))
    solver.solve()
    solver.basis = None
    solver.solve()
    assert np.array_equal(starts[0], [np.nan, 1, *[np.nan] * 4], equal_nan=True)
    assert np.array_equal(starts[1], [*first.x[1:], np.nan], equal_nan=True)
    assert starts[2] is None


def test_a_limit_never_loses_the_last_point():
    solver = Solver(knapsacks())
    found = solver.solve(node_limit=200).objective
    assert solver.solve(node_limit=0).objective >= found


def test_a_basis_is_no_start_for_a_search():
    solver = Solver(depots())
    solver.set_integrality(slice(None), 0)
    relaxed = solver.solve()
    assert relaxed.objective == pytest.approx(DEPOTS_RELAXED)
    with pytest.raises(ValueError, match="initial"):
        Solver(depots(), start=relaxed.basis)
    with pytest.raises(ValueError, match="initial"):
        Solver(depots()).solve(start=relaxed.basis)


@pytest.mark.parametrize("solve", [lpsolve.solve, lambda model, **options: Solver(model).solve(**options)])
class TestOptionsOfAnyModel:
    @pytest.mark.parametrize(("sense", "sign"), [("min", 1), ("max", -1)])
    def test_the_objective_limit_of_a_linear_program(self, solve, sense, sign):
        model = Model([sign], [[1]], 3, 9, sense=sense)
        assert solve(model, objective_limit=3 * sign).status == "optimal"
        beyond = solve(model, objective_limit=2 * sign)
        assert (beyond.status, beyond.bound) == ("objective_limit", 3 * sign)

    def test_verbose(self, solve, capsys):
        solve(Model([1], [[1]], 3, 9), verbose=True)
        assert "Objective 3 after" in capsys.readouterr().err
        seen = []
        solve(depots(), verbose=True, callback=seen.append)
        printed = capsys.readouterr()
        assert all(words in printed.err for words in ("6 integer", "incumbent 304", "; bound"))
        assert (printed.out, printed.err.count("lpsolve"), seen[-1].objective) == ("", 1, 304)
