import itertools

import numpy as np
import pytest

from lpsolve import Model, solve_lexicographic

SHARE = Model(0, [[1, 1]], 0, 4, 0, 3, offset=9, col_names=["x", "y"])


@pytest.mark.parametrize("seed", range(10))
def test_an_integer_model_agrees_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    matrix, costs = rng.integers(0, 5, (2, 5)), rng.integers(-1, 2, (3, 5))
    points = [x for x in itertools.product(range(3), repeat=5) if (matrix @ x <= 9).all()]
    best = min(tuple(costs @ x * [1, -1, 1]) for x in points)
    model = Model(0, matrix, -np.inf, 9, 0, 2, integrality=1)
    results = solve_lexicographic(model, zip(["min", "max", "min"], costs, strict=True))
    assert tuple(costs @ results[-1].x * [1, -1, 1]) == best


@pytest.mark.parametrize("size", [1, 1e12 / 7])
@pytest.mark.parametrize(("loss", "x"), [(0, 1), (0.125, 0.5), ([0.5, 0], 0)])
def test_an_objective_gives_up_what_it_is_allowed_to(size, loss, x):
    objectives = [("max", [size, size]), ("min", {"x": 1})]
    assert solve_lexicographic(SHARE, objectives, relative_loss=loss)[1].objective == pytest.approx(x)
    assert solve_lexicographic(SHARE, objectives, absolute_loss=size / 4)[1].objective == pytest.approx(0.75)


def test_it_ends_at_the_first_that_has_no_optimum():
    results = solve_lexicographic(Model(0, [[1, 0]], 0, 1), [("max", [1, 0]), ("max", [0, 1]), ("min", [1, 1])])
    assert [result.status for result in results] == ["optimal", "unbounded"]


@pytest.mark.parametrize(
    ("objectives", "keywords", "cause"),
    [
        ([], {}, "empty"),
        ([[1, 1]], {}, r"objectives\[0\] must be a pair"),
        ([("min", [1])], {}, "2 finite costs"),
        ([("min", [1, 1])], {"absolute_loss": -1}, "absolute_loss"),
        ([("min", [1, 1])], {"objective_limit": 1}, "objective_limit"),
    ],
)
def test_bad_arguments(objectives, keywords, cause):
    with pytest.raises(ValueError, match=cause):
        solve_lexicographic(SHARE, objectives, **keywords)


@pytest.mark.parametrize("seed", range(20))
def test_a_unique_optimum_survives_later_objectives(seed):
    rng = np.random.default_rng(seed)
    model = Model(0, rng.normal(size=(15, 25)), -1, 1, -5, 5)
    costs = rng.normal(size=(3, 25)) * 10.0 ** rng.integers(-3, 9, (3, 1))
    first, _, last = solve_lexicographic(model, [("min", each) for each in costs])
    assert last.status == "optimal" and last.x == pytest.approx(first.x, abs=1e-5)
