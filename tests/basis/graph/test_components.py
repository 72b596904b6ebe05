import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

import basis
from tests.helpers.patterns import pattern, random_sparse


def test_the_books_graph():
    result = basis.strong_components(pattern("4 - 146 25 28 7 34 4"))
    parts = [sorted(part + 1) for part in np.split(result.order, result.blocks[1:-1])]
    assert parts == [[2], [4, 5, 8], [1], [3, 6, 7]]


def test_random_graphs_agree_with_scipy():
    rng = np.random.default_rng(0)
    for order in rng.integers(1, 60, 300):
        matrix = random_sparse(rng, order, order, rng.uniform(0.5, 3))
        result = basis.strong_components(matrix)
        count, labels = connected_components(sp.csr_matrix(matrix), connection="strong")
        assert len(result.blocks) - 1 == count == len(set(zip(labels, result.labels, strict=True)))
        rows, columns = matrix.nonzero()
        assert np.all(result.labels[rows] >= result.labels[columns])


def test_a_long_cycle_needs_no_deep_recursion():
    order = 300_000
    cycle = sp.eye(order, k=1) + sp.eye(order, k=1 - order)
    assert basis.strong_components(cycle).blocks.tolist() == [0, order]


def test_shapes():
    assert basis.strong_components(np.zeros((0, 0))).blocks.tolist() == [0]
    with pytest.raises(ValueError, match="A must be square"):
        basis.strong_components(np.ones((2, 3)))
