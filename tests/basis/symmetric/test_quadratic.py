import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp
from numpy.testing import assert_allclose

import basis
from tests.helpers.symmetric_matrices import laplacian


def test_against_the_null_space_method():
    rng, solved = np.random.default_rng(0), 0
    for _ in range(100):
        n = rng.integers(2, 12)
        A = rng.standard_normal((rng.integers(1, n), n))
        root = rng.standard_normal((n, n))
        W = root * rng.choice([1, 0, -0.1], n, p=[0.7, 0.15, 0.15]) @ root.T
        c, b, null = rng.standard_normal(n), rng.standard_normal(len(A)), scipy.linalg.null_space(A)
        if np.linalg.eigvalsh(null.T @ W @ null)[0] < 1e-10:
            with pytest.raises(np.linalg.LinAlgError, match="no unique minimum"):
                basis.quadratic_program(W, c, A, b)
            continue
        x = np.linalg.pinv(A) @ b
        x -= null @ np.linalg.solve(null.T @ W @ null, null.T @ (W @ x + c))
        solution = basis.quadratic_program(sp.csr_array(W), c, sp.coo_array(A), b)
        assert_allclose(solution.x, x, rtol=1e-6)
        assert_allclose(A.T @ solution.multipliers, W @ x + c, atol=1e-6)
        assert solution.objective == pytest.approx(x @ W @ x / 2 + c @ x)
        solved += 1
    assert 40 < solved < 95


def test_least_squares_as_a_quadratic_program():
    """Chapter 5, exercise 7: the residual is the point of the null space of A' nearest to b."""
    A, b = np.vander(np.arange(5.0), 2), np.array([1.0, 0, 2, 5, 3])
    nearest = basis.quadratic_program(np.eye(5), -b, A.T, np.zeros(2))
    assert_allclose(nearest.x, b - A @ basis.least_squares(A, b))


def test_a_semidefinite_matrix_with_a_dense_constraint():
    grid = laplacian(40, 40)
    W, c = grid - sp.diags(grid @ np.ones(1600)), np.sin(np.arange(1600))
    solution = basis.quadratic_program(W, c, np.ones((1, 1600)), [1])
    assert solution.x.sum() == pytest.approx(1)
    assert_allclose(W @ solution.x + c, c.mean(), atol=1e-12)


def test_no_constraints_and_no_freedom():
    assert basis.quadratic_program(2 * np.eye(2), [2, -4], np.zeros((0, 2)), []).x.tolist() == [-1, 2]
    for W in np.zeros((2, 2)), -np.eye(2):
        assert basis.quadratic_program(W, [1, 1], np.eye(2), [3, 4]).x.tolist() == [3, 4]


@pytest.mark.parametrize(("objective", "constraints"), [(1e-18, 1), (1e18, 1), (1, 1e-18), (1, 1e18)])
def test_the_units_of_the_objective_and_constraints_do_not_matter(objective, constraints):
    W, A = objective * np.diag([1.0, 2, 3]), constraints * np.array([[1.0, 1, 1], [1, 2, 3]])
    assert_allclose(basis.quadratic_program(W, np.zeros(3), A, [constraints] * 2).x, np.array([11, 2, -1]) / 12)
    with pytest.raises(np.linalg.LinAlgError, match="no unique minimum"):
        basis.quadratic_program(objective * A.T @ A, np.zeros(3), A, [constraints] * 2)


def test_a_slight_saddle_is_no_minimum():
    with pytest.raises(np.linalg.LinAlgError, match="no unique minimum"):
        basis.quadratic_program(np.diag([1, 1, -1e-14]), np.ones(3), [[1, 1, 0]], [1])


def test_bad_input():
    with pytest.raises(basis.SingularMatrixError, match=r"row [01] depends"):
        basis.quadratic_program(np.eye(3), np.zeros(3), [[1, 1, 0], [2, 2, 0]], [1, 2])
    with pytest.raises(ValueError, match="W must be symmetric"):
        basis.quadratic_program([[1, 1], [0, 1]], [0, 0], [[1, 1]], [1])
    with pytest.raises(ValueError, match="A must have 2 columns"):
        basis.quadratic_program(np.eye(2), [0, 0], [[1]], [1])
    with pytest.raises(ValueError, match=r"c must have shape \(2,\)"):
        basis.quadratic_program(np.eye(2), [[0], [0]], [[1, 1]], [1])
    with pytest.raises(ValueError, match="b must be finite"):
        basis.quadratic_program(np.eye(2), [0, 0], [[1, 1]], [np.nan])
