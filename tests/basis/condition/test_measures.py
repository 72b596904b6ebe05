import numpy as np
import pytest
import scipy.sparse as sp

import basis
from tests.helpers.patterns import random_regular, random_sparse
from tests.helpers.symmetric_matrices import binomial, hilbert


def test_the_books_binomial_matrix():
    assert (basis.norm(binomial(3)), basis.norm(binomial(3), np.inf)) == (6, 7)
    assert basis.condition_number(binomial(3)) == pytest.approx(48)
    assert basis.condition_number(binomial(3), np.inf) == pytest.approx(49)


@pytest.mark.parametrize("p", [1, np.inf, "fro"])
def test_norms_against_numpy(p):
    matrix = random_sparse(np.random.default_rng(0), 7, 11)
    assert basis.norm(sp.coo_array(matrix), p) == pytest.approx(np.linalg.norm(matrix, p))
    assert basis.norm(1e300 * matrix, p) == pytest.approx(1e300 * np.linalg.norm(matrix, p))
    assert basis.norm(np.zeros((2, 0)), p) == 0


@pytest.mark.parametrize("p", [1, np.inf])
def test_condition_against_the_inverse(p):
    rng = np.random.default_rng(1)
    for size in rng.integers(1, 50, 40):
        matrix = random_regular(rng, size, 3)
        assert 1 / 3 < basis.condition_number(matrix, p) / np.linalg.cond(matrix, p) < 1 + 1e-9
    estimate = basis.condition_number(hilbert(8), p, factors=basis.cholesky(hilbert(8)))
    assert estimate == pytest.approx(33872791095, rel=1e-5)


def test_a_singular_matrix_has_infinite_condition():
    assert basis.condition_number([[1, 2], [2, 4]]) == basis.condition_number(np.diag([1, 1e-320])) == np.inf


def test_growth_on_wilkinsons_matrix():
    matrix = np.eye(20) - np.tri(20, k=-1)
    matrix[:, -1] = 1
    assert basis.growth(matrix, basis.gauss(matrix)) == 2**19
    assert basis.growth(matrix, basis.gauss(matrix, "complete")) == 2
    assert basis.growth(3 * np.eye(4), basis.factor(3 * np.eye(4))) == 1


def test_growth_counts_large_multipliers():
    matrix = [[2.0**-30, 1], [1, 0]]
    assert basis.growth(matrix, basis.gauss(matrix, "none")) == 2**30


def test_bad_input():
    with pytest.raises(ValueError, match="p must be 1, inf or 'fro'"):
        basis.norm(np.eye(2), 2)
    with pytest.raises(ValueError, match="p must be 1 or inf"):
        basis.condition_number(np.eye(2), "fro")
    with pytest.raises(ValueError, match="A must be square"):
        basis.condition_number(np.ones((2, 3)))
    with pytest.raises(ValueError, match="lu is of order 3"):
        basis.growth(np.eye(2), basis.gauss(np.eye(3)))
    with pytest.raises(TypeError, match="L and U"):
        basis.growth(np.eye(2), basis.cholesky(np.eye(2)))
