import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse as sp

import lpsolve
from examples import two_stage as example
from examples.two_stage import two_stage
from tests.helpers.block_models import block_model
from tests.helpers.public_models import public_model

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SIDES = ("columns", "rows")


def assert_on_bup(result, linked_by="columns"):
    report = result.stats["bup"]
    assert (result.stats["update"], report["linked_by"], report["fell_back"]) == ("bup", linked_by, False)
    assert sum(report["cases"].values()) == result.stats["updates"]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("method", ["auto", "dual", "primal"])
@pytest.mark.parametrize("status", ["optimal", "infeasible", "unbounded", "both"])
@pytest.mark.parametrize("linked_by", SIDES)
def test_answers_agree_with_the_lu_engine(linked_by, status, method, seed):
    model, _ = block_model(seed, linked_by, status)
    result = lpsolve.solve(model, update="bup", method=method)
    assert result.status == ("infeasible" if status == "both" else status)
    assert result.objective == pytest.approx(lpsolve.solve(model, update="bartels-golub").objective, nan_ok=True)
    assert_on_bup(result, linked_by)
    assert (result.stats["bup"]["blocks"], result.stats["bup"]["linking"]) == (4, 3)


@pytest.mark.parametrize("method", ["dual", "primal"])
def test_the_simplex_meets_all_five_cases_and_rarely_refactors(method):
    model, labels = block_model(0, blocks=6, shape=(20, 30), links=100)
    result = lpsolve.solve(model, blocks=labels, method=method)
    assert_on_bup(result)
    assert result.status == "optimal" and min(result.stats["bup"]["cases"].values()) > 0
    assert 0 < result.stats["bup"]["bch_factorizations"] <= result.stats["factorizations"] < result.iterations / 30


@pytest.mark.parametrize("linked_by", SIDES)
def test_limits_and_restarts(linked_by):
    model, _ = block_model(1, linked_by)
    stopped = lpsolve.solve(model, update="bup", iteration_limit=10)
    assert (stopped.status, stopped.iterations) == ("iteration_limit", 10)
    finished = lpsolve.solve(model, update="bup", start=stopped.basis)
    assert finished.status == "optimal"
    for update in ("bup", "bartels-golub"):
        assert lpsolve.solve(model, update=update, start=finished.basis).iterations == 0


@pytest.mark.parametrize("linked_by", SIDES)
def test_a_solver_resumes_from_its_basis(linked_by):
    solver = lpsolve.Solver(block_model(0, linked_by)[0], update="bup")
    first = solver.solve()
    j = np.flatnonzero(first.basis.columns == lpsolve.BasisStatus.BASIC)[0]
    solver.set_col_bounds([j], first.x[j] + 0.01, first.x[j] + 5)
    again = solver.solve()
    assert_on_bup(again, linked_by)
    assert 0 < again.iterations < first.iterations / 4
    assert again.objective == pytest.approx(lpsolve.solve(again.model).objective)


@pytest.mark.parametrize("seed", range(20))
def test_singular_starts_are_repaired(seed):
    model, _ = block_model(seed, shape=(9, 20), links=seed % 4 * 2)
    rows, columns = model.shape
    A = model.A.toarray()
    crowded = np.argsort(A[0] == 0, kind="stable")  # the columns of one block, and the linking ones, first
    order = crowded if seed % 2 else np.random.default_rng(seed).permutation(columns)
    start = lpsolve.Basis(np.isin(np.arange(columns), order[: rows - 5]).astype(int), (np.arange(rows) < 5).astype(int))
    result = lpsolve.solve(model, update="bup", start=start)
    assert result.objective == pytest.approx(lpsolve.solve(model).objective)
    assert_on_bup(result)
    kept = lpsolve.solve(model, update="bup", start=start, iteration_limit=0).basis
    given, mended = (np.hstack([A, np.eye(rows)])[:, np.r_[b.columns, b.rows] == 1] for b in (start, kept))
    assert np.linalg.matrix_rank(mended) == mended.shape[1] == rows
    still_basic = np.r_[start.columns & kept.columns, start.rows & kept.rows] == 1
    assert still_basic.sum() >= min(np.linalg.matrix_rank(given), rows - 20)


def test_lost_accuracy_is_finished_by_the_lu_engine_and_told():
    model = two_stage(4, 10, 15, 3)
    scale = 10.0 ** np.resize([-3, 11], model.shape[0])  # QR, unlike elimination, suffers from unscaled rows
    wild = lpsolve.Model(model.c, model.A * scale[:, None], model.row_lower * scale, np.inf)
    with pytest.warns(RuntimeWarning, match="lost accuracy"):
        result = lpsolve.solve(wild, update="bup", scaling="none")
    assert result.objective == pytest.approx(lpsolve.solve(model).objective)
    assert result.stats["bup"]["fell_back"] and result.stats["update"] == "bartels-golub"


def test_threads_change_no_bit():
    model = two_stage(8, 60, 70, 6)
    one, two = (lpsolve.solve(model, update="bup", threads=threads) for threads in (1, 2))
    assert one.x.tobytes() == two.x.tobytes() and one.stats["bup"] == two.stats["bup"]


@pytest.mark.parametrize("linked_by", SIDES)
def test_given_blocks_are_obeyed(linked_by):
    model, labels = block_model(2, linked_by)
    result = lpsolve.solve(model, blocks=np.where(labels < 0, -1, 7 * (labels // 2)))
    assert result.objective == pytest.approx(lpsolve.solve(model).objective)
    assert_on_bup(result, linked_by)
    assert result.stats["bup"]["blocks"] == 2


@pytest.mark.parametrize("seed", range(10))
def test_even_senseless_blocks_give_the_right_answer(seed):
    model, labels = block_model(seed, SIDES[seed % 2])
    labels = np.random.default_rng(seed).integers(-1, seed, len(labels)).astype(np.int8)
    result = lpsolve.solve(model, blocks=labels)
    assert result.stats["update"] == "bup" and result.objective == pytest.approx(lpsolve.solve(model).objective)


@pytest.mark.parametrize("shape", [(0, 0), (0, 2), (2, 0), (2, 2)])
def test_models_without_entries(shape):
    model = lpsolve.Model(np.ones(shape[1]), np.zeros(shape), -1, 1)
    assert lpsolve.solve(model, blocks=np.arange(shape[0]) - 1).objective == 0
    try:
        assert lpsolve.solve(model, update="bup").objective == 0
    except ValueError as error:
        assert "needs blocks" in str(error)


def test_auto_takes_bup_for_full_blocks_only():
    model = two_stage(10, 40, 60, 5)
    assert_on_bup(lpsolve.solve(model))
    rng = np.random.default_rng(0)
    large = two_stage(10, 80, 120, 5).A.copy()
    large.data *= rng.random(large.nnz) < 0.3
    others = [large, model.A.T, rng.normal(size=(150, 200)), two_stage(3, 10, 15, 2).A, two_stage(20, 15, 20, 60).A]
    for A in others:
        assert "bup" not in lpsolve.solve(lpsolve.Model(1, A, 1, np.inf), iteration_limit=1).stats
    assert "bup" not in lpsolve.solve(model, ordering="markowitz", iteration_limit=1).stats


def test_ordinary_models_do_not_load_the_engine():
    code = "import lpsolve, sys; lpsolve.solve(lpsolve.Model([1], [[1]], 1, 2)); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "lpsolve.linear.blocks" in loaded and not {"scipy", "basis.angular.engine"} & set(loaded)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"update": "bup"}, ValueError, "needs blocks joined by few columns or few rows"),
        ({"blocks": [0] * 5}, ValueError, "one label for each row"),
        ({"blocks": "plan.dec"}, TypeError, "read_blocks"),
        ({"blocks": [0.5] * 20}, TypeError, "integers"),
        ({"blocks": [-2] * 20}, ValueError, "-1 for a linking row"),
        ({"blocks": [0] * 20, "update": "saunders"}, ValueError, "saunders"),
        ({"blocks": [0] * 20, "ordering": "p3"}, ValueError, "ordering"),
    ],
)
def test_refusals_give_the_reason(options, error, words):
    with pytest.raises(error, match=words):
        lpsolve.solve(lpsolve.Model(1, np.random.default_rng(0).normal(size=(20, 20)), 1, np.inf), **options)


def test_blocks_too_large_to_keep_dense_are_refused():
    with pytest.raises(ValueError, match="too large"):
        lpsolve.solve(lpsolve.Model(1, sp.identity(20000), 1, np.inf), blocks=np.zeros(20000, int))


def test_example(capsys):
    example.main()
    *_, cost, _, _, _, _, _, dual = capsys.readouterr().out.split()
    assert cost == dual != "0.0000"


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("netlib/ship04s", 1798714.7004453922), ("netlib/sctap1", 1412.25), ("kennington/ken-07", -679520443.381687)],
)
def test_public_models(name, optimum):
    result = lpsolve.solve(public_model(name), update="bup")
    assert result.objective == pytest.approx(optimum, rel=1e-9) and result.stats["update"] == "bup"


@pytest.mark.parametrize("linked_by", SIDES)
def test_ctrl_c_after_the_last_iteration_keeps_the_models_own_point(linked_by, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    model, _ = block_model(0, linked_by)
    optimum = lpsolve.solve(model).objective
    monkeypatch.setattr("lpsolve.linear.transforms.blocks._report", interrupt)
    result = lpsolve.solve(model, update="bup")
    assert (result.status, result.objective) == ("interrupted", pytest.approx(optimum))
