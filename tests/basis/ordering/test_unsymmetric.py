import numpy as np
import pytest
import scipy.sparse as sp

import basis
from tests.helpers.patterns import pattern, random_regular, random_sparse, tridiagonal


def eliminations(order):
    """The pattern that is left before each pivot, and the fill of that pivot."""
    left = order.permuted.toarray() != 0
    for _ in range(order.pivots):
        reached = np.outer(left[1:, 0], left[0, 1:])
        yield left, np.count_nonzero(reached & ~left[1:, 1:])
        left = left[1:, 1:] | reached


def check(matrix, order):
    assert (sorted(order.rows), sorted(order.columns)) == tuple(list(range(size)) for size in matrix.shape)
    permuted = matrix[order.rows][:, order.columns]
    assert np.array_equal(order.permuted.toarray(), permuted)
    assert order.spikes.tolist() == [k for k in range(order.pivots) if permuted[:k, k].any()]
    assert order.fill == sum(fill for _, fill in eliminations(order))
    assert all(permuted[k, k] != 0 for k in range(order.pivots) if k not in order.spikes)


@pytest.mark.parametrize(
    ("rows", "spikes", "fill"), [("1234 12 34 245 245", 2, 1), ("12 236 235 1345 1256 2346", 2, 2)]
)
def test_p3_does_as_well_as_the_book(rows, spikes, fill):
    order = basis.p3(pattern(rows))
    check(pattern(rows), order)
    assert len(order.spikes) == spikes
    assert order.fill <= fill


@pytest.mark.parametrize(
    ("rows", "sizes", "spikes"),
    [
        ("48 1579 279 1367 28 1347 3569 357 28", [2, 1, 6], 3),
        ("134 68 789 246 134 79 68 359 2345", [2, 2, 5], 4),
        ("236 59 157 689 236 17 59 347 3468", [2, 2, 5], 4),
    ],
)
def test_p4_finds_the_books_blocks(rows, sizes, spikes):
    order = basis.p4(pattern(rows))
    check(pattern(rows), order)
    assert np.diff(order.blocks).tolist() == sizes
    assert len(order.spikes) == spikes


def test_p4_looks_past_a_zero_on_the_diagonal():
    matrix = pattern("2 23 123")
    assert basis.strong_components(matrix).blocks.tolist() == [0, 3]
    assert basis.p4(matrix).blocks.tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("method", [basis.p3, basis.p4, basis.tewarson])
def test_a_shuffled_triangle_does_not_fill(method):
    rng = np.random.default_rng(0)
    triangle = np.tril(random_sparse(rng, 70, 70, 8)) + 20 * np.eye(70)
    assert method(rng.permutation(rng.permutation(triangle), axis=1)).fill == 0


def test_p3_of_any_shape():
    rng = np.random.default_rng(1)
    for _ in range(100):
        matrix = random_sparse(rng, *rng.integers(1, 25, 2), rng.uniform(0.5, 4))
        order = basis.p3(matrix)
        check(matrix, order)
        assert order.pivots >= basis.matching(matrix).size


def test_p3_picks_a_triangular_basis_from_a_network():
    rng, nodes = np.random.default_rng(2), 30
    arcs = [(k, k + 1) for k in range(nodes - 1)] + [rng.choice(nodes, 2, replace=False) for _ in range(40)]
    incidence = np.array([np.eye(nodes)[tail] - np.eye(nodes)[head] for tail, head in arcs]).T
    order = basis.p3(np.hstack([incidence, np.eye(nodes)]))
    assert order.pivots == nodes
    assert np.linalg.matrix_rank(order.permuted.toarray()[:, :nodes]) == nodes


def test_p4_blocks_are_triangular_and_irreducible():
    rng = np.random.default_rng(3)
    for size in rng.integers(1, 40, 60):
        matrix = random_regular(rng, size, rng.uniform(0.5, 3))
        order = basis.p4(matrix)
        check(matrix, order)
        permuted = order.permuted.toarray()
        for first, end in zip(order.blocks, order.blocks[1:], strict=False):
            assert not permuted[:first, first:].any()
            block = permuted[first:end, first:end]
            assert len(basis.strong_components(block[basis.matching(block).row_of]).blocks) == 2


@pytest.mark.parametrize("method", [basis.p3, basis.p4])
def test_large_matrices_get_the_fewest_spikes(method):
    assert len(method(tridiagonal(100_000)).spikes) == 1
    assert len(method(sp.kron(sp.eye(50_000), np.ones((2, 2)))).spikes) == 50_000


def test_tewarson_on_the_books_example():
    matrix = pattern("123 23 24 45 1235")
    printed = np.array([[0, 3, 1, 5, 3], [0, 1, 0, 3, 2], [2, 3, 3, 1, 2], [3, 6, 5, 1, 1], [1, 6, 3, 6, 3]])
    assert np.array_equal(basis.local_fill(matrix).toarray(), printed * matrix)
    order = basis.tewarson(matrix)
    assert (order.rows[:2].tolist(), order.columns[:2].tolist(), order.fill) == ([0, 1], [0, 2], 1)


def test_tewarson_always_takes_a_least_local_fill():
    rng = np.random.default_rng(4)
    for _ in range(12):
        matrix = random_sparse(rng, *rng.integers(1, 80, 2), 4)
        order = basis.tewarson(matrix)
        check(matrix, order)
        for left, fill in eliminations(order):
            exact = left @ (1.0 - left).T @ left
            assert left[0, 0]
            assert fill == exact[left].min()
        ones = 1.0 * (matrix != 0)
        assert np.array_equal(basis.local_fill(matrix).toarray(), ones * (ones @ (1 - ones).T @ ones))


@pytest.mark.parametrize("method", [basis.p3, basis.tewarson])
@pytest.mark.parametrize("shape", [(0, 0), (0, 2), (2, 0), (2, 2)])
def test_no_nonzeros(method, shape):
    order = method(np.zeros(shape))
    assert (order.pivots, order.fill, len(order.rows), len(order.columns)) == (0, 0, *shape)
    assert basis.local_fill(np.zeros(shape)).shape == shape


def test_p4_refuses_what_has_no_block_triangular_form():
    assert basis.p4(np.zeros((0, 0))).blocks.tolist() == [0]
    with pytest.raises(ValueError, match="structurally singular: only 2 of its 3"):
        basis.p4(pattern("1 1 123"))
    with pytest.raises(ValueError, match="B must be square"):
        basis.p4(np.ones((2, 3)))
