"""Every factorization checks its arguments in the same way."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp

import basis

FACTORIZATIONS = [basis.factor, basis.gauss, basis.cholesky, basis.qr, basis.angular.factor]
every_factorization = pytest.mark.parametrize("factorize", FACTORIZATIONS, ids=lambda function: function.__module__)


def corrupt_matrices():
    for dtype in np.int32, np.int64:
        for form in sp.csc_array, sp.csr_array, sp.bsr_array:
            for part, place, value in ("indices", 1, 10**9), ("indices", 1, -1), ("indptr", 1, 9), ("indptr", 3, 0):
                matrix = form(np.eye(3))
                matrix.indices, matrix.indptr = matrix.indices.astype(dtype), matrix.indptr.astype(dtype)
                getattr(matrix, part)[place] = value
                yield matrix
    for columns in [10**9], [0, 1, 2]:
        matrix = sp.lil_array(np.eye(3))
        matrix.rows[0] = columns
        yield matrix


@every_factorization
def test_a_corrupt_matrix_is_refused(factorize):
    factors = factorize(np.eye(3))
    for matrix in corrupt_matrices():
        with pytest.raises(ValueError, match="not a valid sparse matrix"):
            factorize(matrix)
        with pytest.raises(ValueError, match="b is not a valid sparse matrix"):
            factors.solve(matrix)


@pytest.mark.parametrize("factorize", FACTORIZATIONS[1:])
def test_a_sparse_right_side_has_a_dense_solution(factorize):
    assert factorize(4 * np.eye(2)).solve(sp.csr_array([[4, 8], [0, 4]])).tolist() == [[1, 2], [0, 1]]


@every_factorization
def test_masked_entries_are_not_read(factorize):
    with pytest.raises(ValueError, match="masked"):
        factorize(np.ma.masked_equal([[2, 1], [1, 2]], 1))
    with pytest.raises(ValueError, match=r"b must .* masked"):
        factorize(np.ma.array(np.eye(2))).solve(np.ma.masked_equal([1, 2], 1))


@every_factorization
def test_transpose_is_a_truth_value(factorize):
    factors = factorize(4 * np.eye(2))
    with pytest.raises(TypeError, match="transpose must be True or False, not 'N'"):
        factors.solve([4, 8], "N")
    assert factors.solve([4, 8], np.True_).tolist() == factors.solve([4, 8], 0).tolist() == [1, 2]


@every_factorization
@pytest.mark.parametrize("transpose", [False, True])
@pytest.mark.filterwarnings("error")
def test_a_solution_that_overflows_is_not_returned(factorize, transpose):
    factors = factorize(1e-100 * np.eye(2))
    with pytest.raises((OverflowError, np.linalg.LinAlgError), match=r"too large|badly scaled"):
        factors.solve([1e300, 1], transpose)
    assert factors.solve([1e-100, 0], transpose) == pytest.approx([1, 0])


@pytest.mark.parametrize("factorize", [basis.cholesky, basis.qr, basis.angular.factor])
def test_factors_that_cannot_be_pickled_say_so(factorize):
    with pytest.raises(TypeError, match="cannot be pickled or copied"):
        pickle.dumps(factorize(np.eye(2)))
