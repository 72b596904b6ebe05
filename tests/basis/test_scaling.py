import numpy as np
import pytest

from basis.scaling.exponents import METHODS
from basis.scaling.scale import scale

REAL_METHODS = [method for method in METHODS if method != "none"]
X = -np.inf
BOOK = 2.0 ** np.array([[0, -4, -1, 0, 2], [X, X, -1, X, 4], [0, -3, X, X, 6], [X, -1, 0, 3, 9]])  # ch. 8, example 4


def exponents(matrix):
    with np.errstate(divide="ignore"):
        return np.ma.masked_invalid(np.round(np.log2(np.abs(matrix))))


def badly_scaled(seed, shape=(30, 40), density=0.3):
    rng = np.random.default_rng(seed)
    core = rng.uniform(1, 2, shape) * rng.choice([-1, 1], shape) * (rng.random(shape) < density)
    return core * 10 ** rng.uniform(-4, 4, (shape[0], 1)) * 10 ** rng.uniform(-4, 4, shape[1])


def test_the_books_measures():
    assert scale(BOOK).before == pytest.approx((1, 160 / 14, 13))


def test_the_books_approximate_variance_example():
    scaling = scale(BOOK, "approximate-variance")
    deviation = (1 - exponents(BOOK)).filled(0)
    assert np.abs(scaling.row_exponents - deviation.mean(axis=1)).max() <= 0.5
    assert np.abs(scaling.column_exponents + 1 - deviation.mean(axis=0)).max() <= 0.5


@pytest.mark.parametrize("method", ["max-min", "geometric"])
def test_the_books_example_is_balanced_as_well_as_in_print(method):
    after = scale(BOOK, method).after
    assert after.diameter <= 4
    assert after.variance <= 14.4 / 14


@pytest.mark.parametrize("seed", range(5))
def test_each_method_meets_its_definition(seed):
    matrix = badly_scaled(seed)
    after = {method: exponents(scale(matrix, method).matrix.toarray()) for method in METHODS}
    assert np.abs(after["max-min"].max(axis=1) + after["max-min"].min(axis=1)).max() <= 1
    assert np.abs(after["geometric"].mean(axis=1)).max() <= 0.5
    assert (after["infinity"].max(axis=0) == 0).all() and (after["infinity"].max(axis=1) == 0).all()
    assert (after["none"] == exponents(matrix)).all()
    rows, columns = matrix.nonzero()
    incidence = np.hstack([np.eye(30)[rows], np.eye(40)[columns]])
    target = exponents(matrix).compressed()
    least = (target - incidence @ np.linalg.lstsq(incidence, target, rcond=None)[0]).var()
    assert least <= after["variance"].var() <= least + 0.25  # rounding two shifts adds about 2/12


@pytest.mark.parametrize("method", REAL_METHODS)
def test_a_bad_scaling_is_undone(method):
    scaling = scale(badly_scaled(1, density=1), method)
    assert scaling.before.variance > 50 and scaling.after.variance < 1 and abs(scaling.after.mean) < 1.5


@pytest.mark.parametrize("method", REAL_METHODS)
def test_empty_lines_are_left_alone(method):
    for matrix in (np.pad(BOOK, 1), np.pad(np.full((2, 2), 1e-9), 1), np.zeros((3, 2))):
        scaling = scale(matrix, method)
        assert not scaling.row_exponents[[0, -1]].any() and not scaling.column_exponents[[0, -1]].any()
    assert scale(np.zeros((0, 3)), method).matrix.shape == (0, 3)
    assert scale(np.full((2, 2), 1e-9), method).after == (0, 0, 0)


@pytest.mark.parametrize("method", REAL_METHODS)
def test_scaling_is_exact_over_the_whole_range_of_doubles(method):
    rng = np.random.default_rng(0)
    for _ in range(100):
        matrix = rng.choice([0, 1.1, 5e-324, -3e-310, 1.7e308, -1.3e-300, 1.3e200], (3, 4))
        scaling = scale(matrix, method)
        factors = np.outer(scaling.row_factors, scaling.column_factors)
        assert np.array_equal(scaling.matrix.toarray() / factors, matrix)


def test_an_unknown_method_is_named():
    with pytest.raises(ValueError, match=r"max-min.*not 'best'"):
        scale(BOOK, "best")
