import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.csgraph import structural_rank

import basis
from tests.helpers.patterns import pattern, random_sparse


def check(matrix, result):
    columns = np.flatnonzero(result.row_of >= 0)
    assert len(columns) == result.size == np.count_nonzero(result.column_of >= 0)
    assert np.array_equal(result.column_of[result.row_of[columns]], columns)
    assert np.all(matrix[result.row_of[columns], columns] != 0)


def test_the_books_example_has_a_perfect_matching():
    matrix = pattern("12 12 13 2345 345")
    result = basis.matching(matrix)
    check(matrix, result)
    assert result.size == 5


def test_random_matchings_are_largest():
    rng = np.random.default_rng(0)
    for _ in range(300):
        matrix = random_sparse(rng, *rng.integers(1, 80, 2), rng.uniform(0.5, 5))
        result = basis.matching(matrix)
        check(matrix, result)
        assert result.size == structural_rank(sp.csr_matrix(matrix))


def test_augmenting_paths_complete_what_the_greedy_start_leaves():
    rng, order = np.random.default_rng(1), 20_000
    rows = np.concatenate([rng.permutation(order) for _ in range(3)])
    matrix = sp.csr_array((np.ones(3 * order), (rows, np.tile(np.arange(order), 3))))
    result = basis.matching(matrix)
    check(matrix, result)
    assert result.size == order


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (2, 2)])
def test_nothing_to_match(shape):
    result = basis.matching(np.zeros(shape))
    assert (result.size, result.row_of.tolist(), result.column_of.tolist()) == (0, [-1] * shape[1], [-1] * shape[0])
