import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose

import basis
from tests.helpers.symmetric_matrices import binomial, hilbert, laplacian, rational, relative_error, solve_exactly


def random_matrix(rng, rows, columns):
    return rng.standard_normal((rows, columns)) * (rng.random((rows, columns)) < rng.choice([1, 2, 4, 50]) / columns)


def full_rank(rng, largest):
    columns = rng.integers(1, largest)
    rows = columns + rng.integers(0, 2 * columns)
    return rng.permutation(random_matrix(rng, rows, columns) + 3 * np.eye(rows, columns))


@pytest.mark.parametrize("ordering", ["auto", "natural", "dissection"])
def test_against_lapack(ordering):
    rng = np.random.default_rng(0)
    for largest in [25] * 60 + [250] * 8:
        matrix = full_rank(rng, largest)
        factors = basis.qr(sp.coo_array(matrix), ordering)
        upper = np.linalg.qr(matrix[:, factors.order], mode="r")
        assert_allclose(factors.R.toarray(), upper * np.sign(upper.diagonal())[:, None], atol=1e-10)
        inverse = np.linalg.pinv(matrix)
        b, c = (rng.standard_normal((size, 2)) for size in matrix.shape)
        assert_allclose(factors.solve(b), inverse @ b, atol=1e-9)
        assert_allclose(factors.solve(c[:, 0], transpose=True), inverse.T @ c[:, 0], atol=1e-9)
        assert_allclose(basis.least_squares(matrix.T, c), inverse.T @ c, atol=1e-9)


def test_rank_and_projections_of_any_matrix():
    rng = np.random.default_rng(1)
    for largest in [20] * 150 + [150] * 15:
        matrix = np.sign(random_matrix(rng, *rng.integers(1, largest, 2)))
        matrix = matrix[:, rng.integers(0, matrix.shape[1], matrix.shape[1])]
        factors = basis.qr(matrix)
        independent = np.delete(matrix, factors.dependent_columns, axis=1)
        assert factors.rank == np.linalg.matrix_rank(matrix) == independent.shape[1]
        ordered = matrix[:, factors.order]
        assert_allclose((factors.R.T @ factors.R).toarray(), ordered.T @ ordered, atol=1e-10)
        b = rng.standard_normal(len(matrix))
        inside = independent @ np.linalg.lstsq(independent, b, rcond=None)[0]
        assert_allclose(factors.project(b), inside, atol=1e-9)
        assert_allclose(factors.project(b, complement=True), b - inside, atol=1e-9)


def test_r_is_the_cholesky_factor_of_the_normal_equations():
    matrix = sp.vstack([laplacian(40, 40), sp.identity(1600)])
    factors = basis.qr(matrix, "dissection")
    normal = basis.cholesky(matrix.T @ matrix, factors.order)
    assert np.array_equal(normal.order, factors.order)
    assert abs(factors.R - normal.L.T).max() < 1e-12


@pytest.mark.parametrize("matrix", [hilbert(9), hilbert(14)[:, :10], binomial(20)])
def test_accuracy_where_the_normal_equations_have_none(matrix):
    condition = np.linalg.cond(matrix)
    assert condition > 1e10
    b, exact = matrix.sum(axis=1), rational(matrix)
    x = solve_exactly(exact.T @ exact, exact.T @ rational(b))
    assert relative_error(basis.least_squares(matrix, b), x) < 1e-17 * condition
    c = matrix.sum(axis=0)
    y = exact @ solve_exactly(exact.T @ exact, c)
    assert relative_error(basis.least_squares(matrix.T, c), y) < 1e-17 * condition


def test_columns_of_any_size():
    scale = np.array([1e-250, 1, 1e250])
    matrix = np.vander(np.arange(6.0), 3)
    assert_allclose(basis.least_squares(matrix * scale, matrix.sum(axis=1)) * scale, 1)


def test_a_right_side_orthogonal_to_the_columns():
    assert_allclose(basis.least_squares([[0.1, 1], [0.1, 2], [0.1, 3]], [1, -2, 1]), 0, atol=1e-14)


def test_unsorted_and_duplicate_indices():
    matrix = sp.csr_array(([1.0, 1, 1, 1, 1, 1], [0, 1, 0, 1, 0, 1], [0, 1, 3, 6]), shape=(3, 2))
    assert_allclose(basis.least_squares(matrix, [1, 1, 4]), [0.5, 1.5])


def test_dependence_is_reported():
    matrix = np.array([[1, 2, 0], [2, 4, 1], [3, 6, 0], [0, 0, 1]]) / 7
    with pytest.raises(basis.SingularMatrixError, match="rank is 2 of 3, and column 1 depends"):
        basis.qr(matrix, "natural").solve(np.ones(4))
    with pytest.raises(basis.SingularMatrixError, match=r"row [01] depends"):
        basis.least_squares(matrix.T, np.ones(3))


def test_dependence_that_no_diagonal_entry_shows():
    rng = np.random.default_rng(0)
    matrix = np.linalg.qr(rng.standard_normal((90, 80)))[0] @ (np.eye(80) - np.triu(np.ones((80, 80)), 1))
    with pytest.raises(np.linalg.LinAlgError, match="no digit"):
        basis.qr(matrix, "natural").solve(rng.standard_normal(90))


def test_empty_shapes():
    assert basis.least_squares(np.zeros((3, 0)), [1, 2, 3]).shape == (0,)
    assert basis.least_squares(np.zeros((0, 2)), []).tolist() == [0, 0]
    assert basis.least_squares(np.eye(3, 2), np.zeros((3, 0))).shape == (2, 0)
    assert basis.qr(np.zeros((0, 2))).rank == basis.qr(np.zeros((3, 2))).rank == 0


def test_bad_input():
    with pytest.raises(ValueError, match=r"b must have shape \(3,\)"):
        basis.least_squares(np.eye(3, 2), [1, 2])
    with pytest.raises(ValueError, match="NaN"):
        basis.qr([[np.nan]])
    with pytest.raises(TypeError, match="complex"):
        basis.least_squares([[1]], [1j])
