from dataclasses import replace

import numpy as np
import pytest

import lpsolve

NAMES = {"row_names": ["wood", "labour"], "col_names": ["chairs", "tables"]}
OPTIMAL = lpsolve.Model([3, 2], [[1, 1], [1, 3]], -np.inf, [4, 6], sense="max", **NAMES)
INFEASIBLE = lpsolve.Model([3, 2], [[1, 1], [1, 1]], [5, -np.inf], [np.inf, 4], **NAMES)
UNBOUNDED = lpsolve.Model([3, 2], [[1, -1], [-1, 1]], -np.inf, [4, 6], sense="max", **NAMES)
CROSSED = lpsolve.Model([3, 2], [[1, 1], [1, 3]], 7, [4, 6], **NAMES)


@pytest.mark.parametrize("model", [OPTIMAL, INFEASIBLE, UNBOUNDED, CROSSED])
def test_every_kind_of_answer_holds(model):
    found = lpsolve.verify(model, lpsolve.solve(model))
    assert found and found.holds and not found.violations


@pytest.mark.parametrize(
    ("model", "changes", "complaint"),
    [
        (OPTIMAL, {"x": [5, 0]}, "row 'wood' is 5, above its upper bound 4"),
        (OPTIMAL, {"x": [4, -1]}, "column 'tables' is -1, below its lower bound 0"),
        (OPTIMAL, {"x": [np.nan, 0]}, "column 'chairs' has no finite value"),
        (OPTIMAL, {"x": [np.inf, 0]}, "column 'chairs' has no finite value"),
        (OPTIMAL, {"x": [3, 0]}, "row 'wood' has dual 3, but is at 3 and not at its bound 4"),
        (OPTIMAL, {"duals": [1, 0]}, "column 'chairs' has reduced cost 2, but no upper bound"),
        (OPTIMAL, {"duals": [np.nan, 0]}, "row 'wood' has dual nan, but no upper bound"),
        (OPTIMAL, {"row_activity": [4, 5]}, "row 'labour' is reported as 5, but is 4"),
        (OPTIMAL, {"reduced_costs": [0, -9]}, "column 'tables' has reduced cost -1, not the reported -9"),
        (OPTIMAL, {"objective": 13}, "the objective is reported as 13, but is 12"),
        (OPTIMAL, {"objective": np.nan}, "the objective is reported as nan, but is 12"),
        (OPTIMAL, {"status": lpsolve.Status.INFEASIBLE}, "the Farkas vector is missing"),
        (INFEASIBLE, {"farkas": [1, 0]}, "column 'chairs' does not cancel"),
        (INFEASIBLE, {"farkas": [0.5, -1]}, "the Farkas vector sums the rows to no contradiction"),
        (UNBOUNDED, {"ray": [1, 0]}, "row 'wood' meets a bound along the ray"),
        (UNBOUNDED, {"ray": [0, 0]}, "the ray does not improve the objective"),
        (UNBOUNDED, {"x": [9, 0]}, "row 'wood' is 9, above its upper bound 4"),
    ],
)
def test_a_false_claim_is_caught_and_named(model, changes, complaint):
    changes = {key: np.array(value, float) if isinstance(value, list) else value for key, value in changes.items()}
    found = lpsolve.verify(model, replace(lpsolve.solve(model), **changes))
    assert not found and any(f"{where} {what}".startswith(complaint) for where, what, _ in found.violations)


def test_the_worst_come_first_and_the_tolerance_is_obeyed():
    model = lpsolve.Model(0, np.zeros((0, 9)), [], [])
    result = replace(lpsolve.solve(model), x=-1e-6 * np.arange(9))
    assert [where for where, *_ in lpsolve.verify(model, result).violations] == [
        f"column 'C{j}'" for j in range(8, 3, -1)
    ]
    assert lpsolve.verify(model, result, feasibility_tolerance=1e-5)


def test_a_limit_proves_nothing():
    result = replace(lpsolve.solve(OPTIMAL), status=lpsolve.Status.TIME_LIMIT)
    assert not lpsolve.verify(OPTIMAL, result)
    with pytest.raises(ValueError, match="shape"):
        lpsolve.verify(lpsolve.Model([1], [[1]], 0, 1), result)


def test_a_claim_may_be_written_in_plain_python():
    claim = replace(lpsolve.solve(OPTIMAL), status="optimal", x=[4, 0], duals=np.array([3.0, 9, 0])[::2])
    assert lpsolve.verify(OPTIMAL, claim)
    assert lpsolve.verify(INFEASIBLE, replace(lpsolve.solve(INFEASIBLE), status="infeasible", farkas=(1, -1)))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"x": np.zeros((2, 0))}, r"result.x must have shape \(2,\)"),
        ({"row_activity": [1, 2, 3]}, "result.row_activity must have shape"),
        ({"duals": None}, "result.duals must have shape"),
        ({"ray": [1]}, "result.ray must have shape"),
        ({"status": "best"}, "not a valid Status"),
    ],
)
def test_a_malformed_claim_is_refused(changes, words):
    with pytest.raises(ValueError, match=words):
        lpsolve.verify(OPTIMAL, replace(lpsolve.solve(OPTIMAL), **changes))
