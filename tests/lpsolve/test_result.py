import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import lpsolve
from lpsolve import BasisStatus, Model

PICKLES = Path(__file__).parents[1] / "stored" / "pickles"
PLAN = Path(__file__).parents[2] / "examples" / "plan.mps"


def test_look_up_by_name():
    result = lpsolve.solve(lpsolve.read(PLAN))
    assert result.column("TABLES") == pytest.approx((14, 0, BasisStatus.BASIC))
    assert result.row("LABOUR")[1:] == pytest.approx((4, BasisStatus.AT_UPPER))
    with pytest.raises(KeyError, match="no column named 'LABOUR'"):
        result.column("LABOUR")


def test_repr_shows_an_objective_only_if_it_is_proven():
    assert repr(lpsolve.solve(lpsolve.read(PLAN))).startswith("<Result of 'PLAN': optimal, objective 2200, ")
    assert repr(lpsolve.solve(Model([1], [[1]], 1, 0))) == "<Result: infeasible, 0 iterations>"


def test_a_result_pickles_with_its_model_basis_and_proof():
    result = lpsolve.solve(Model([1], [[1], [1]], [2, 0], [3, 1], row_names=["high", "low"]))
    plain = pickle.dumps(result)
    result.row("low")
    assert b"_row_numbers" not in pickle.dumps(result)
    copy = pickle.loads(plain)
    assert (copy.status, copy.basis, copy.stats) == (lpsolve.Status.INFEASIBLE, result.basis, result.stats)
    assert np.array_equal(copy.farkas, result.farkas)
    assert copy.row("low") == result.row("low")
    assert not copy.model.c.flags.writeable


@pytest.mark.parametrize("path", sorted(PICKLES.glob("stored-*.pickle")), ids=lambda path: path.stem)
def test_what_a_release_pickled_still_opens(path):
    stored = pickle.loads(path.read_bytes())
    result, solver = stored["result"], stored["solver"]
    assert result.column("CHAIRS").value == 24
    for again in (solver.solve(), lpsolve.solve(result.model, start=result.basis)):
        assert (again.objective, again.iterations) == (2200, 0)


def test_a_pickled_model_keeps_the_decimals_of_its_file():
    """It is ``min x`` over ``need: 3 x >= 1.00000000000000000001``, stored with its exact result by release 0.1."""
    result = pickle.loads((PICKLES / "decimals-0.1.pickle").read_bytes())
    optimum = Fraction(10**20 + 1, 3 * 10**20)
    assert result.exact_objective == lpsolve.solve(result.model, exact=True).exact_objective == optimum
    assert result.row("need").status == BasisStatus.AT_LOWER


def test_the_other_objects_that_release_0_1_pickled_still_open():
    """They are of examples/plan.mps, examples/clash.lp and the matrix below."""
    stored = pickle.loads((PICKLES / "objects-0.1.pickle").read_bytes())
    matrix, result = np.array([[4, 1, 0], [1, 3, 1], [0, 1, 2]]), lpsolve.solve(lpsolve.read(PLAN))
    for name in ("lu", "dense_lu"):
        assert stored[name].solve(matrix @ [1, 2, 3]) == pytest.approx([1, 2, 3])
    assert stored["ranging"].cost_upper == pytest.approx(lpsolve.ranging(result.model, result).cost_upper)
    assert stored["verification"].holds
    assert stored["inspection"].model.shape == result.model.shape
    assert (len(stored["conflict"].rows), stored["ordering"].pivots, stored["singular"].rank) == (2, 3, 1)


def test_the_other_objects_that_release_0_2_pickled_still_open():
    """They are of examples/plan.mps, with 100 added to the point that is verified, and of examples/clash.lp."""
    stored, model = pickle.loads((PICKLES / "objects-0.2.pickle").read_bytes()), lpsolve.read(PLAN)
    assert stored["ranging"].cost_upper == pytest.approx(lpsolve.ranging(model, lpsolve.solve(model)).cost_upper)
    assert stored["verification"].violations[0].what.startswith("is ")
    assert (stored["inspection"].model.shape, len(stored["conflict"].rows)) == (model.shape, 2)
    assert (type(stored["repair"]), stored["limits"].size) == (lpsolve.Repair, 1000)


def test_the_bound_of_a_linear_program_is_its_optimum_or_says_nothing():
    model = lpsolve.read(PLAN)
    solved, stopped = lpsolve.solve(model), lpsolve.solve(model, iteration_limit=0, presolve=False)
    assert (solved.bound, solved.nodes, stopped.bound) == (2200, 0, np.inf)
    as_in_release_0_1 = list(solved.__getstate__().values())[:14]
    assert lpsolve.Result(*as_in_release_0_1).bound == 2200
    assert lpsolve.Result(*as_in_release_0_1, bound=2300).bound == 2300


def test_the_progress_of_a_linear_program_has_the_fields_of_a_search():
    plain = lpsolve.Progress("dual", 3, 1.0, 0.5, 0.1)
    assert (plain.nodes, plain.incumbent, np.isnan([plain.bound, plain.gap]).all()) == (0, None, True)


def test_the_progress_that_release_0_2_pickled_still_opens():
    plain, search = pickle.loads((PICKLES / "progress-0.2.pickle").read_bytes())
    assert (plain.phase, plain.seconds, plain.nodes) == ("dual", 0.1, 0) and isinstance(search, lpsolve.Progress)
    assert (search.objective, search.nodes, search.bound, search.gap, *search.incumbent) == (-8, 7, -10, 0.25, 1, 2)


def test_the_integer_objects_that_release_0_2_pickled_still_open():
    """They are of examples/depots.lp with a set that no optimum breaks, and of ``2 x = 3`` in whole numbers."""
    stored = pickle.loads((PICKLES / "integer-0.2.pickle").read_bytes())
    result, solver = stored["result"], stored["solver"]
    assert (result.objective, result.bound, result.model.integrality.tolist()) == (304, 304, [1] * 6)
    assert result.model.sos == (lpsolve.SpecialOrderedSet(1, [1, 2], name="either"),)
    assert solver.solve(node_limit=0).objective == 304
    assert (stored["conflict"].integrality, stored["conflict"].is_irreducible) == ({"C0": "integer"}, True)
