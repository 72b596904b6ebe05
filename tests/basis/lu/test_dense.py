import pickle

import numpy as np
import pytest
import scipy.linalg

import basis
from tests.helpers.patterns import rounded_singular_matrices

pytestmark = pytest.mark.parametrize("method", [basis.gauss, basis.doolittle])


def test_the_books_example_without_pivoting(method):
    lu = method([[2, 1, 3], [2, 3, 6], [4, 4, 6]], pivoting="none")
    assert lu.L.tolist() == [[1, 0, 0], [1, 1, 0], [2, 1, 1]]
    assert lu.U.tolist() == [[2, 1, 3], [0, 2, 3], [0, 0, -3]]
    assert lu.solve([1, 2, 6]).tolist() == [1, 2, -1]


def test_the_books_example_with_partial_pivoting(method):
    lu = method([[2, 1, 9, -1], [1, 3, 7, 7], [2, 8, 4, 2], [3, 9, 6, 6]])
    printed = [[3, 9, 6, 6], [2 / 3, -5, 5, -5], [1 / 3, 0, 5, 5], [2 / 3, -2 / 5, 2 / 5, -6]]
    assert np.allclose(lu.L - np.eye(4) + lu.U, printed, rtol=0, atol=1e-14)
    assert (lu.rows + 1).tolist() == [4, 1, 2, 3]


@pytest.mark.parametrize("pivoting", ["partial", "complete"])
def test_random_matrices_agree_with_lapack(method, pivoting):
    rng = np.random.default_rng(0)
    for order in range(1, 30):
        A, b = rng.normal(size=(order, order)), rng.normal(size=(order, 2))
        lu = method(A, pivoting)
        assert np.allclose(lu.L @ lu.U, A[lu.rows][:, lu.columns], rtol=0, atol=1e-13)
        assert np.allclose(lu.solve(b), np.linalg.solve(A, b))
        assert np.allclose(lu.solve(b[:, 0], transpose=True), np.linalg.solve(A.T, b[:, 0]))
        assert np.abs(lu.L).max() <= 1
        if pivoting == "partial":
            assert np.allclose(lu.U, scipy.linalg.lu(A)[2])
        else:
            assert np.array_equal(np.abs(lu.U).max(axis=1), np.abs(lu.U.diagonal()))


def test_complete_pivoting_stops_the_growth_that_partial_pivoting_allows(method):
    A = np.eye(30) - np.tri(30, k=-1)
    A[:, -1] = 1
    assert np.abs(method(A, "partial").U).max() == 2.0**29
    assert np.abs(method(A, "complete").U).max() == 2


def test_only_doolittle_keeps_the_small_term_of_a_sum(method):
    A = [[1, 0, 2.0**-56], [0, 1, 1], [1, 1, 1 + 2.0**-40]]
    assert method(A).U[2, 2] == 2.0**-40 - (2.0**-56 if method is basis.doolittle else 0)


@pytest.mark.parametrize("pivoting", ["partial", "complete"])
def test_a_singular_matrix_names_its_rank_and_dependent_columns(method, pivoting):
    A = np.random.default_rng(1).integers(-9, 9, (8, 8)).astype(float)
    A[:, 0], A[:, 3] = 0, A[:, 1] + A[:, 2]
    with pytest.raises(basis.SingularMatrixError, match="rank is 6 of 8") as caught:
        method(A, pivoting)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.rank == np.linalg.matrix_rank(np.delete(A, error.dependent_columns, axis=1)) == 6


def test_rounding_error_does_not_pass_for_a_pivot(method):
    for A in rounded_singular_matrices(40):
        with pytest.raises(basis.SingularMatrixError):
            method(A)


def test_bad_scaling_is_not_singularity(method):
    assert np.allclose(method([[1, 1e-30], [1e-30, 2e-60]]).solve([2, 3e-30]), [1, 1e30])
    assert np.allclose(method([[1e20, 1, 0], [1e20, 2, 1], [0, 1, 3]]).solve([2, 4, 4]) * [1e20, 1, 1], 1)


def test_bad_input(method):
    assert method(np.zeros((0, 0))).solve([]).shape == (0,)
    with pytest.raises(np.linalg.LinAlgError, match="needs pivoting"):
        method([[0, 1], [1, 0]], "none")
    with pytest.raises(ValueError, match="pivoting must be"):
        method([[1]], "rook")
    with pytest.raises(ValueError, match="square"):
        method([[1, 2]])
    with pytest.raises(ValueError, match="NaN"):
        method([[np.nan]])
    with pytest.raises(TypeError, match="complex"):
        method([[1j]])
    with pytest.raises(OverflowError):
        method([[1e308, 1e308], [-1e308, 1e308]])
    with pytest.raises(ValueError, match=r"b must have shape \(1,\)"):
        method([[1]]).solve([1, 2])
