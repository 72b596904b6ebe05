from dataclasses import replace

import numpy as np
import pytest

import lpsolve
from lpsolve import Model, SpecialOrderedSet
from lpsolve.integer.worker import Worker
from tests.helpers.discrete_models import depots, is_feasible, knapsacks, small_model

INF = np.inf


def claimed(model, x, status="optimal", **fields):
    """A result that is consistent with `x`, whether or not that is feasible."""
    x, (rows, columns) = np.array(x, float), model.shape
    basis = lpsolve.Basis([0] * columns, [1] * rows)
    parts = model.c @ x, x, model.A @ x, np.zeros(rows), model.c, basis, None, None, 0, "", {}, {}, model
    return replace(lpsolve.Result(lpsolve.Status(status), *parts), **fields)


@pytest.mark.parametrize("seed", range(60))
def test_what_the_search_finds_verifies(seed):
    model = small_model(seed)
    result = lpsolve.solve(model)
    found = lpsolve.verify(model, result)
    assert not found.violations
    assert found.holds == (result.status == "optimal" or result.farkas is not None)
    assert ("rests on" in found.message) == (result.farkas is None)


PAIR = Model([0, 0, 0], [[1, 1, 1]], 0, 20, [0, 4, 0], 9, integrality=[1, 2, 0], sos=[SpecialOrderedSet(2, [0, 1, 2])])


@pytest.mark.parametrize(
    ("result", "words"),
    [
        (claimed(PAIR, [1.5, 0, 0]), "column 'C0' is 1.5, which is no whole number"),
        (claimed(PAIR, [1, 3, 0]), "neither zero nor between 4 and 9"),
        (claimed(PAIR, [1, 0, 2]), "set 0 is of type 2, but 'C0', 'C2' are nonzero"),
        (claimed(PAIR, [10, 0, 0], "node_limit"), "above its upper bound 9"),
        (claimed(PAIR, [np.nan, 0, 0], objective=0), "no finite value"),
        (claimed(PAIR, [1, 0, 0], "time_limit", objective=-1), "is reported as -1, but is 0"),
        (claimed(PAIR, [1, 0, 0], "time_limit", bound=1), "the bound is 1, but this point has 0"),
        (claimed(Model([1, 1], [[1, 1]], 0, 9, integrality=[1, 0]), [1, 2]), "not at its bound 0"),
        (claimed(Model([0, 0], [[1, -1e10]], -INF, 0, integrality=[0, 1]), [5, 1e-9]), "row 'R0' is 5, above"),
    ],
)
def test_a_false_claim_is_named(result, words):
    found = lpsolve.verify(result.model, result)
    assert not found.holds
    assert any(words in f"{where} {what}" for where, what, _ in found.violations)


def test_an_incumbent_verifies_after_a_limit_and_within_the_tolerance():
    assert lpsolve.verify(PAIR, claimed(PAIR, [1 + 1e-9, 1e-9, 1e-9], "time_limit")).holds
    assert not lpsolve.verify(PAIR, claimed(PAIR, [1, 0, 0], "time_limit", objective=np.nan)).holds


def test_a_ray_must_keep_to_the_sets():
    model = Model([-1, 0], [[1, 1]], 0, INF, integrality=1, sos=[SpecialOrderedSet(1, [0, 1], name="s")])
    assert lpsolve.verify(model, lpsolve.solve(model)).holds
    found = lpsolve.verify(model, claimed(model, [0, 1], "unbounded", ray=np.array([1.0, 0])))
    assert (found.holds, [violation.where for violation in found.violations]) == (False, ["set 's'"])


def without_each_member(model):
    is_semi = model.integrality >= 2
    for field, end in (("row_lower", -INF), ("row_upper", INF), ("col_lower", -INF), ("col_upper", INF)):
        bounds = getattr(model, field)
        for k in np.flatnonzero(np.isfinite(bounds) & (field.startswith("row") or ~is_semi)):
            yield model._replaced(**{field: np.where(np.arange(len(bounds)) == k, end, bounds)})
    for j in np.flatnonzero(model.integrality):
        here = np.arange(model.shape[1]) == j
        if model.integrality[j] % 2:
            yield model._replaced(integrality=model.integrality - here)
        if is_semi[j]:
            lower, upper = np.where(here, -INF, model.col_lower), np.where(here, INF, model.col_upper)
            yield model._replaced(integrality=model.integrality - 2 * here, col_lower=lower, col_upper=upper)
    for k in range(len(model.sos)):
        yield model._replaced(sos=model.sos[:k] + model.sos[k + 1 :])


def test_conflicts_are_infeasible_and_irreducible():
    kinds = set()
    for model in map(small_model, range(120)):
        if is_feasible(model):
            with pytest.raises(ValueError, match="is feasible"):
                lpsolve.conflict(model)
            continue
        found = lpsolve.conflict(model)
        assert not is_feasible(found.model)
        if found.is_irreducible:
            assert all(is_feasible(rest, reach=1000) for rest in without_each_member(found.model))
            kinds |= {*found.integrality.values(), *("set" for _ in found.model.sos)} or {"linear"}
    assert kinds >= {"linear", "integer", "semicontinuous", "set"}


def test_a_conflict_prints_its_integrality_and_sets():
    names = {"row_names": ["odd", "spare"], "col_names": ["x", "y", "z"]}
    parity = lpsolve.conflict(Model(0, [[2, 2, 0], [1, 1, 1]], [3, 0], [3, 50], 0, 9, integrality=1, **names))
    assert str(parity) == "odd: 2 x + 2 y = 3\ninteger: x y"
    assert (parity.rows, parity.integrality) == ({"odd": "both"}, {"x": "integer", "y": "integer"})
    sets = [SpecialOrderedSet(1, [0, 2], name="either")]
    clash = lpsolve.conflict(Model(0, [[1, 0, 0]], 1, 9, [2, 0, 1], 5, integrality=[2, 0, 0], sos=sets))
    assert str(clash) == "R0: C0 >= 1\nC2 >= 1\neither: at most one nonzero of C0 C2"
    assert "4 <= C0 <= 9, or C0 = 0" in str(lpsolve.conflict(Model(0, [[1]], 1, 2, 4, 9, integrality=2)))


@pytest.mark.parametrize("status", [lpsolve.Status.NODE_LIMIT, lpsolve.Status.TIME_LIMIT])
def test_a_member_that_a_limit_leaves_in_doubt_stays(monkeypatch, status):
    def solve(model, **options):
        result = lpsolve.solve(model, **options)
        return replace(result, status=status) if model.col_upper[0] == INF else result

    monkeypatch.setattr("lpsolve.api.series.solve", solve)
    found = lpsolve.conflict(Model(0, [[2]], 3, 3, 0, 9, integrality=1))
    assert (found.is_irreducible, found.columns["C0"] in ("upper", "both")) == (False, True)


def test_a_limit_before_the_infeasibility_is_known_raises():
    model = knapsacks()
    with pytest.raises(TimeoutError, match="node limit"):
        lpsolve.conflict(model._replaced(row_lower=model.row_upper), node_limit=3)


def test_inspection_counts_the_kinds_and_warns():
    model = Model(1, [[1e7, 1, 1, 1]], 0, 9, [0, 0.2, 0, 5], [1, 0.8, 4, 3], integrality=[1, 1, 2, 3])
    found = lpsolve.inspect(model)
    assert found.integrality == {"continuous": 0, "binary": 1, "integer": 1, "semicontinuous": 1, "semi-integer": 1}
    expected = [
        "no whole number between their bounds: column 'C1'",
        "zero anyway: column 'C2'",
        "1e+07 for column 'C0'",
    ]
    assert all(words in warning for words, warning in zip(expected, found.warnings, strict=True))


def test_ranging_says_what_to_do_instead():
    model = depots()
    with pytest.raises(ValueError, match=r"no ranges.*set_integrality"):
        lpsolve.ranging(model, lpsolve.solve(model))


@pytest.mark.parametrize("analysis", [lpsolve.repair, lpsolve.conflict])
@pytest.mark.parametrize("sums", [[7, 9], [6, 8]], ids=["infeasible", "feasible"])
def test_a_search_that_runs_out_of_memory_raises_memory_error(monkeypatch, analysis, sums):
    accept = Worker.accept

    def accept_and_fail(worker, x):
        accept(worker, x)
        raise MemoryError

    monkeypatch.setattr(Worker, "accept", accept_and_fail)
    with pytest.raises(MemoryError, match="could not be finished"):
        analysis(Model([0, 0, 0], [[2, 4, 6], [3, 5, 7]], sums, sums, 0, 3, integrality=1))
