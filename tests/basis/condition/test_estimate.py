import numpy as np

from basis.condition.estimate import estimate_condition, estimate_norm


def estimate(matrix):
    return estimate_norm(matrix.dot, matrix.T.dot, matrix.shape[1])


def test_the_estimate_is_a_close_lower_bound():
    rng = np.random.default_rng(0)
    matrices = [np.linalg.inv(rng.standard_normal((n, n))) for n in rng.integers(1, 40, 300)]
    ratios = np.array([estimate(matrix) / np.linalg.norm(matrix, 1) for matrix in matrices])
    assert ratios.min() > 0.5 and ratios.max() < 1 + 1e-12
    assert np.mean(ratios > 1 - 1e-12) > 0.85


def test_a_matrix_that_annihilates_equal_entries():
    u = np.array([0, 0, 1.0, -1, 1, -1])
    assert estimate(np.outer(u, u)) == 4


def test_rectangular_empty_and_overflowing_matrices():
    assert estimate(np.array([[1.0, -5, 2]])) == 5
    assert estimate(np.zeros((0, 0))) == estimate(np.zeros((3, 3))) == 0
    assert estimate(np.full((3, 3), 1e308)) == estimate(np.full((3, 3), np.nan)) == np.inf


def test_solves_may_work_in_place():
    diagonal = np.array([1.0, -1e-3, 10])

    def solve(x):
        x /= diagonal
        return x

    assert estimate_condition(10, solve, solve, 3) == 1e4
