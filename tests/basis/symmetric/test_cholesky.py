import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose

import basis
from tests.helpers.symmetric_matrices import hilbert, laplacian, positive_definite, random_pattern

EXAMPLE_4 = [
    [1, 0, 0, 7, 0, 0],
    [0, 2, 0, 0, 8, 0],
    [0, 0, 3, 0, 6, 9],
    [7, 0, 0, 53, 0, 2],
    [0, 8, 6, 0, 49, 23],
    [0, 0, 9, 2, 23, 39],
]


def test_the_books_example():
    factors = basis.cholesky(EXAMPLE_4, "natural")
    back = np.argsort(factors.order)
    lower = factors.L.toarray()[np.ix_(back, back)]
    assert_allclose(lower.diagonal() ** 2, [1, 2, 3, 4, 5, 6])
    assert_allclose((lower / lower.diagonal())[5], [0, 0, 3, 0.5, 1, 1])
    assert factors.logdet() == pytest.approx(np.log(720))


@pytest.mark.parametrize("ordering", ["auto", "natural", "dissection"])
def test_against_lapack(ordering):
    rng = np.random.default_rng(0)
    for largest in [40] * 60 + [400] * 6:
        matrix = positive_definite(rng, random_pattern(rng, largest))
        factors = basis.cholesky(sp.csr_array(matrix), ordering)
        assert_allclose(factors.L.toarray(), np.linalg.cholesky(matrix[factors.order][:, factors.order]), atol=1e-12)
        for shape in [(), (1,), (5,), (0,)]:
            b = rng.standard_normal((len(matrix), *shape))
            assert_allclose(factors.solve(np.asfortranarray(b)), np.linalg.solve(matrix, b), atol=1e-10)


@pytest.mark.parametrize("sides", [(70, 70), (14, 15, 16), (3000,)])
@pytest.mark.parametrize("ordering", ["minimum-degree", "dissection"])
def test_grids(sides, ordering):
    matrix = laplacian(*sides)
    factors = basis.cholesky(matrix, ordering)
    assert abs(factors.L @ factors.L.T - matrix[factors.order][:, factors.order]).max() < 1e-13
    assert factors.L.nnz == factors.analysis.nonzeros


def test_one_analysis_serves_many_matrices_in_threads():
    grid, identity = laplacian(20, 20), sp.identity(400)
    analysis = basis.symbolic_cholesky(grid)
    matrices = [identity, *(grid + shift * identity for shift in range(8))]
    with ThreadPoolExecutor(4) as pool:
        assert_allclose(list(pool.map(lambda S: analysis.factor(S).solve(S @ np.ones(400)), matrices)), 1)


def test_a_stored_zero_keeps_its_place():
    corners = sp.coo_array(([1.0, 1, 1, 0, 0], ([0, 1, 2, 0, 2], [0, 1, 2, 2, 0])))
    later = np.array([[2.0, 0, 1], [0, 1, 0], [1, 0, 2]])
    assert_allclose(basis.cholesky(corners).analysis.factor(later).solve([3, 1, 3]), 1)
    with pytest.raises(ValueError, match=r"S\[., .\] is outside the pattern"):
        basis.symbolic_cholesky(np.eye(3)).factor(later)


def test_unsorted_and_duplicate_indices():
    matrix = sp.csc_array(([1.0, 3, 1, 1, 10, 2], [1, 0, 0, 1, 1, 0], [0, 4, 6]), shape=(2, 2))
    assert_allclose(basis.cholesky(matrix).solve([8, 22]), [1, 2])


def test_scale_does_not_matter():
    scale = 10.0 ** np.linspace(-150, 150, 8)
    matrix = hilbert(8) * np.outer(scale, scale)
    assert_allclose(basis.cholesky(matrix).solve(matrix @ (1 / scale)) * scale, 1, rtol=1e-4)


@pytest.mark.parametrize("size", [3, 60])
@pytest.mark.parametrize("pivot", [-1, 0])
def test_an_indefinite_matrix_names_its_column(size, pivot):
    matrix = np.eye(size) + 0.001
    matrix[1, 1] = pivot
    with pytest.raises(basis.NotPositiveDefiniteError, match="column 1's pivot") as caught:
        basis.cholesky(matrix)
    assert pickle.loads(pickle.dumps(caught.value)).column == 1


@pytest.mark.parametrize("side", range(2, 40, 3))
def test_a_singular_laplacian_is_refused(side):
    grid = laplacian(side, side) / 3
    with pytest.raises(basis.NotPositiveDefiniteError):
        basis.cholesky(grid - sp.diags(grid @ np.ones(side * side)))


def test_rounding_is_not_asymmetry():
    rng = np.random.default_rng(0)
    a = rng.standard_normal((50, 20))
    matrix = (a.T * rng.random(50)) @ a
    assert (matrix != matrix.T).any()
    assert_allclose(basis.cholesky(matrix).solve(matrix[0]), np.eye(20)[0], atol=1e-12)


@pytest.mark.parametrize(
    ("matrix", "error", "message"),
    [
        ([[2, 1], [0, 2]], ValueError, r"symmetric, but S\[0, 1\] differs"),
        ([[2, 0], [1, 2]], ValueError, r"symmetric, but S\[1, 0\] differs"),
        ([[1, 0, 0], [0, 1, 0]], ValueError, "square"),
        ([1, 2], ValueError, "two dimensions"),
        ([[np.nan]], ValueError, "NaN"),
        ([[1j]], TypeError, "complex"),
    ],
)
def test_bad_matrices(matrix, error, message):
    with pytest.raises(error, match=message):
        basis.cholesky(matrix)


def test_bad_uses():
    factors = basis.cholesky(np.eye(2))
    for b in ([1, 2, 3], [1, np.nan], 1):
        with pytest.raises(ValueError, match="b must"):
            factors.solve(b)
    with pytest.raises(ValueError, match="analysed shape"):
        factors.analysis.factor(np.eye(3))
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(factors)


def test_an_empty_matrix():
    factors = basis.cholesky(np.zeros((0, 0)))
    assert factors.solve([]).shape == (0,) and factors.L.shape == (0, 0) and factors.logdet() == 0
