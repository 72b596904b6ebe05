import numpy as np
import pytest

import lpsolve
from tests.helpers.decimal_models import minimum, near_tie


def test_conflicts_are_infeasible_and_irreducible():
    checked = 0
    for seed in range(200):
        model, costs, inequalities = near_tie(seed)
        if minimum(costs, inequalities.values()) is not None:
            with pytest.raises(ValueError, match="feasible"):
                lpsolve.conflict(model, exact=True)
            continue
        found = lpsolve.conflict(model, exact=True)
        sides = (found.rows | found.columns).items()
        members = [
            inequalities[name, one] for name, side in sides for one in ("lower", "upper") if side in (one, "both")
        ]
        assert minimum(costs, members) is None, seed
        assert all(minimum(costs, members[:k] + members[k + 1 :]) is not None for k in range(len(members))), seed
        assert lpsolve.solve(found.model, exact=True).status == "infeasible", seed
        assert list(found.model.row_names) == list(found.rows)
        checked += 1
    assert checked > 30


def test_only_the_sides_that_clash_are_printed():
    A = [[1, -2.5, 0], [0, 1, 1], [-1, 0, 0]]
    names = {"row_names": ["mix", "spare", "ca\x1bp"], "col_names": ["x", "y", "z"]}
    found = lpsolve.conflict(lpsolve.Model([1, 1, 1], A, [9, 0, -3], [9, 99, 5], 0, 50, **names))
    assert (found.rows, found.columns) == ({"mix": "lower", "ca\x1bp": "lower"}, {"y": "lower"})
    assert str(found) == "mix: x - 2.5 y >= 9\nca\\x1bp: - x >= -3\ny >= 0"
    assert found.model.shape == (2, 2) and not found.model.c.any()


def test_a_long_row_is_wrapped():
    lines = str(lpsolve.conflict(lpsolve.Model(0, np.ones((1, 60)), 61, np.inf, 0, 1))).splitlines()
    assert max(map(len, lines)) <= 100 and " ".join(lines[:-60]).split()[1::2] == [f"C{j}" for j in range(60)] + ["61"]


@pytest.mark.parametrize(
    ("arguments", "rows", "columns", "text"),
    [
        (([[1, 1]], 0, 9, [0, 3], [1, 2]), {}, {"C1": "both"}, "3 <= C1 <= 2"),
        (([[1, 1]], 2, 1), {"R0": "both"}, {}, "R0: 2 <= C0 + C1 <= 1"),
        (([[1, 1]], 0, 9, [0, np.inf], [1, 5]), {}, {"C1": "lower"}, "C1 >= 1e+30"),
        (([[1, 1]], 0, -np.inf), {"R0": "upper"}, {}, "R0: C0 + C1 <= -1e+30"),
        (([[1, 1], [0, 0]], 1, 2), {"R1": "lower"}, {}, "R1: 0 >= 1"),
    ],
)
def test_conflicts_of_one_member(arguments, rows, columns, text):
    found = lpsolve.conflict(lpsolve.Model(0, *arguments))
    assert (found.rows, found.columns, str(found)) == (rows, columns, text)


def test_refusals():
    with pytest.raises(ValueError, match="the model is feasible"):
        lpsolve.conflict(lpsolve.Model([-1], [[1]], 0, np.inf))
    with pytest.raises(TimeoutError, match="time limit"):
        lpsolve.conflict(lpsolve.Model(0, [[1, 1], [1, 1]], [2, 0], [3, 1]), time_limit=0)
    with pytest.raises(TypeError, match="must be a Model"):
        lpsolve.conflict([[1]])


@pytest.mark.parametrize(("lower", "upper", "side"), [(2, 1, "lower"), (-1, -2, "upper")])
def test_an_empty_row_with_crossed_bounds_needs_only_one(lower, upper, side):
    assert lpsolve.conflict(lpsolve.Model([1], [[0]], lower, upper)).rows == {"R0": side}
