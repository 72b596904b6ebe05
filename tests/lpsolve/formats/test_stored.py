"""What a release wrote still opens whole, and means the same. The files are its output: never write them anew."""

from pathlib import Path

import numpy as np
import pytest

import lpsolve
from lpsolve.formats import read_basis, read_solution
from tests.helpers.model_files import INF, assert_same

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*minus its constant")

FOLDER = Path(__file__).parents[2] / "stored" / "0.1"
# Every kind of row and bound, and names that are kept, substituted, escaped, or have since gained a meaning.
MODEL = lpsolve.Model(
    [3, 2, -1, -1, -1, 0, 1 / 3, -0.5],
    [
        [1, 1, 0, 1, 0, 0, 0, 0],
        [1, 0, 1, 0, 0, 0, 0, 0],
        [0, 1, 0, 0, -1, 0, 0, 0],
        [1, -1, 0, 0, 0, 0, 0, 0.1],
        [1, 1, 1, 0, 0, 0, 0, 0],
        [0] * 8,
        [0, 0, 0, 0, 0, 0, 0, 1],
    ],
    row_lower=[2, 1, 4, -INF, -INF, -1, 0.25],
    row_upper=[9, INF, 4, 8, INF, INF, 6],
    col_lower=[0, 1, -INF, 2, -INF, 0, -INF, 0],
    col_upper=[4, INF, INF, 2, 5, 7, -3, INF],
    sense="max",
    offset=2.5,
    name="week 12",
    objective_name="profit",
    row_names=["wood", "2nd", "e2", "need[New-York]", "=1+1", "problem", "oak "],
    col_names=["e1", "a(", "b)", "my chair", "caf\xe9", "unused", "gencons", "x@2D"],
)
X = [4, 3, -3, 2, -1, 0, -3, 0.25]
BASIS = lpsolve.Basis(columns=[2, 1, 1, 0, 1, 0, 2, 1], rows=[2, 0, 2, 1, 1, 1, 0])
INFEASIBLE = lpsolve.Model([1], [[1], [1]], [2, -INF], [INF, 1])
UNBOUNDED = lpsolve.Model([-1, 0], [[1, -1]], 0, 0)


@pytest.mark.parametrize("name", ["free.mps", "fixed.mps", "model.lp", "model.lp.gz"])
def test_models(name):
    model = lpsolve.read(FOLDER / name)
    assert_same(model, MODEL)
    assert (model.name, model.objective_name) == ("week 12", "profit")


# Release 0.2 added integer models.
DISCRETE = lpsolve.Model(
    [3, 2, 4, 1, -1],
    [[2, 1, 1, 1, 0], [0, 1, 0, 0, -1]],
    row_lower=[1, -INF],
    row_upper=[12.5, 4],
    col_lower=[0, 2, 3, 0, 0],
    col_upper=[INF, 5, 4, 1, 9],
    sense="max",
    offset=0.5,
    col_names=["n", "on off", "lots", "b", "S1"],
    integrality=[1, 2, 3, 1, 0],
    sos=[lpsolve.SpecialOrderedSet(1, [4, 3], [2, 1]), lpsolve.SpecialOrderedSet(2, [0, 1, 2], name="my set")],
)


@pytest.mark.parametrize("name", ["free.mps", "fixed.mps", "model.lp"])
def test_integer_models(name):
    assert_same(lpsolve.read(FOLDER.with_name("0.2") / name), DISCRETE)


# Release 0.3 added stand-ins: for ranged rows in MPS, fractional bounds, semi-integer columns and a lack of rows.
FRACTIONAL = DISCRETE._replaced(col_lower=np.array([-0.5, 2, 3, 0, 0]), col_upper=np.array([INF, 5, 4, 1.75, 9]))
ROWLESS = lpsolve.Model([1, -2], np.zeros((0, 2)), [], [], col_upper=[3, 4])


@pytest.mark.parametrize("name", ["free.mps", "fixed.mps", "model.lp"])
@pytest.mark.parametrize(("kind", "model"), [("linear", MODEL), ("integer", FRACTIONAL), ("rowless", ROWLESS)])
def test_portable_models(kind, model, name):
    assert_same(lpsolve.read(FOLDER.with_name("0.3") / f"{kind}-{name}"), model)


@pytest.mark.parametrize("suffix", ["json", "csv", "txt"])
def test_an_incumbent(suffix):
    result = read_solution(FOLDER.with_name("0.2") / f"incumbent.{suffix}", DISCRETE)
    assert (result.status, result.objective, list(result.x)) == ("node_limit", 18.5, [6, 0, 0, 0, 0])
    assert (result.bound, result.nodes) == (30.25, 7)
    assert lpsolve.verify(DISCRETE, result).holds


def test_the_basis():
    assert read_basis(FOLDER / "optimal.bas", MODEL) == BASIS


@pytest.mark.parametrize("suffix", ["json", "csv", "txt"])
class TestSolutions:
    @pytest.mark.parametrize("name", ["optimal", "ranged"])
    def test_an_optimum(self, name, suffix):
        result = read_solution(FOLDER / f"{name}.{suffix}", MODEL)
        assert (result.status, result.objective, list(result.x), result.basis) == ("optimal", 21.375, X, BASIS)
        assert list(result.duals) == [1, -1, 1, 0, 0, 0, -0.5]
        assert list(result.reduced_costs) == [3, 0, 0, -2, 0, 0, 1 / 3, 0]
        assert result.row_activity == pytest.approx(MODEL.A @ np.array(X))
        assert lpsolve.verify(MODEL, result).holds

    @pytest.mark.parametrize(("status", "model"), [("infeasible", INFEASIBLE), ("unbounded", UNBOUNDED)])
    def test_a_proof_that_there_is_none(self, status, model, suffix):
        result = read_solution(FOLDER / f"{status}.{suffix}", model)
        assert result.status == status
        assert lpsolve.verify(model, result).holds
