import numpy as np
import pytest
import scipy.sparse as sp

import basis
from basis.condition.residual import residual, transposed_residual
from basis.sparse.storage import as_csc
from tests.helpers.patterns import random_regular, tridiagonal
from tests.helpers.symmetric_matrices import binomial, hilbert, rational, relative_error, solve_exactly


def check_bound(matrix, b, factors=None):
    solution = basis.solve(matrix, b, factors=factors)
    error = relative_error(solution.x, solve_exactly(matrix, b))
    assert error <= solution.forward_error
    return solution, error


class Inverse:
    """Factors of any quality, which overwrite their argument."""

    def __init__(self, inverse):
        self.inverse = inverse

    def solve(self, b, transpose=False):
        b[:] = (self.inverse.T if transpose else self.inverse) @ b
        return b


def test_residuals_keep_what_doubles_lose():
    row, x = np.array([[1.0, 1, -1]]), np.array([1, 2.0**-60, 1])
    assert residual(as_csc(row), x, np.zeros(1)) == transposed_residual(as_csc(row.T), x, np.zeros(1)) == -(2.0**-60)


@pytest.mark.parametrize("factorize", [basis.factor, basis.doolittle])
@pytest.mark.parametrize("matrix", [*map(hilbert, range(2, 11)), *map(binomial, range(2, 21, 3))], ids=len)
def test_the_bound_holds_on_hilbert_and_binomial_matrices(matrix, factorize):
    size = len(matrix)
    for b in matrix.sum(axis=1), np.eye(size)[0], np.random.default_rng(size).standard_normal(size):
        solution, _ = check_bound(matrix, b, factorize(matrix))
        assert solution.backward_error < 2e-16
        assert solution.forward_error < 1e-15 + 2e-18 * size * np.linalg.cond(matrix, np.inf)


@pytest.mark.parametrize("factorize", [basis.cholesky, basis.qr])
def test_any_factorization_serves(factorize):
    assert check_bound(hilbert(8), np.ones(8), factorize(hilbert(8)))[0].forward_error < 1e-7


@pytest.mark.parametrize("matrix", [*map(hilbert, range(11, 19)), *map(binomial, range(23, 32, 4))], ids=len)
def test_the_bound_holds_beyond_the_precision_of_doubles(matrix):
    for b in matrix.sum(axis=1), matrix[:, 0]:
        check_bound(matrix, b, Inverse(np.linalg.inv(matrix)))


def test_the_bound_holds_on_random_systems_of_any_condition():
    rng = np.random.default_rng(0)
    for _ in range(80):
        size = rng.integers(2, 9)
        left, right = (np.linalg.qr(rng.standard_normal((size, size)))[0] for _ in range(2))
        matrix = left * np.logspace(0, -rng.uniform(0, 13), size) @ right
        matrix *= np.outer(*10 ** rng.uniform(-20, 20, (2, size)))
        solution, _ = check_bound(matrix, matrix @ rng.standard_normal(size))
        assert solution.backward_error < 1e-15


def test_bad_scaling_alone_costs_no_accuracy():
    rng = np.random.default_rng(1)
    rows, columns = 10 ** rng.uniform(-60, 60, (2, 12))
    solution, _ = check_bound(random_regular(rng, 12, 4) * np.outer(rows, columns), rows)
    assert solution.forward_error < 1e-13


def test_refinement_repairs_an_unstable_elimination():
    matrix, b = np.array([[1e-14, 1, 2], [1, 1, 0.3], [0.7, 2, 1]]), np.array([1.0, 2, 3])
    unstable = basis.gauss(matrix, pivoting="none")
    assert relative_error(unstable.solve(b), solve_exactly(matrix, b)) > 1e-4
    solution, error = check_bound(matrix, b, unstable)
    assert error < 2e-16 and solution.refinements > 2


def test_factors_of_a_nearby_matrix_serve_and_of_a_distant_one_give_no_bound():
    matrix, b = tridiagonal(20, 4.0).toarray(), np.arange(20.0)
    assert check_bound(matrix, b, basis.cholesky(tridiagonal(20, 4.2)))[0].forward_error < 1e-15
    assert check_bound(matrix, b, basis.cholesky(100 * np.eye(20)))[0].forward_error == np.inf


def test_the_backward_error_is_the_residuals():
    matrix, b = hilbert(6), np.ones(6)
    solution = basis.solve(matrix, b, factors=Inverse(np.eye(6)))
    r = float(abs(rational(b) - rational(matrix) @ rational(solution.x)).max())
    assert solution.backward_error == pytest.approx(r / (2.45 * abs(solution.x).max() + 1))


@pytest.mark.parametrize(("size", "side"), [(1e-300, 1e-300), (1e300, 1e300), (1e-15, 1e-310)])
def test_the_ends_of_the_range(size, side):
    assert check_bound(size * hilbert(3), side * np.ones(3))[1] < 1e-3


def test_a_solution_that_underflows_has_no_bound():
    assert basis.solve([[1e300]], [1e-300]).forward_error == np.inf


def test_many_zero_and_no_right_sides():
    matrix = sp.csr_array(hilbert(5))
    both = basis.solve(matrix, np.column_stack([np.zeros(5), np.ones(5)]))
    alone = basis.solve(matrix, np.ones(5))
    assert not both.x[:, 0].any() and np.array_equal(both.x[:, 1], alone.x)
    assert both.forward_error == alone.forward_error
    assert basis.solve(matrix, np.zeros((5, 0))).x.shape == (5, 0)
    assert basis.solve(np.zeros((0, 0)), []).forward_error == 0


def test_bad_input():
    with pytest.raises(basis.SingularMatrixError):
        basis.solve([[1, 2], [2, 4]], [1, 1])
    with pytest.raises(ValueError, match="A must be square"):
        basis.solve(np.ones((2, 3)), [1, 1])
    with pytest.raises(ValueError, match="b must be finite"):
        basis.solve(np.eye(2), [1, np.nan])
    with pytest.raises(ValueError, match="factors must be of A's shape"):
        basis.solve(np.eye(2), [1, 1], factors=basis.factor(np.eye(3)))
    with pytest.raises(TypeError, match="factors must have a method solve"):
        basis.solve(np.eye(2), [1, 1], factors=np.eye(2))
