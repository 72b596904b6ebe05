import numpy as np
import pytest
import scipy.sparse as sp

import basis
from tests.helpers.patterns import random_regular, random_sparse, tridiagonal


def test_the_books_examples():
    lu = basis.factor([[1, 0], [2, 1]])
    lu.add_outer([1, 2], [3, 4])
    assert lu.solve(np.eye(2)).tolist() == [[9 / 4, -1], [-2, 1]]
    lu = basis.factor([[1, 0], [2, 1]])
    lu.add_outer([1, 2], [0, 1])  # makes [1, 3] the second column
    assert lu.solve(np.eye(2)).tolist() == [[3, -1], [-2, 1]]


@pytest.mark.parametrize("per_column", [2, 40])
def test_rank_one_changes_mixed_with_replacements(per_column):
    rng, order = np.random.default_rng(0), 40
    B = random_regular(rng, order)
    lu = basis.factor(B)
    for step in range(70):
        u, v = random_sparse(rng, order, 2, per_column).T
        if step % 3 == 2:
            j = rng.integers(order)
            B[:, j] += u
            lu.replace_column(j, B[:, j])
        else:
            B += np.outer(u, v)
            lu.add_outer(u, sp.csc_array(v[:, None]))
        b = rng.normal(size=(order, 2))
        assert np.allclose(lu.solve(b), np.linalg.solve(B, b))
        assert np.allclose(lu.solve(sp.csc_array(b), transpose=True).toarray(), np.linalg.solve(B.T, b))
        assert lu.slogdet() == pytest.approx(tuple(np.linalg.slogdet(B)))
    assert np.allclose(lu.matrix().toarray(), B)
    assert np.allclose((lu.L @ lu.U).toarray(), B[lu.rows][:, lu.columns])


def test_a_dense_product_is_never_formed():
    order = 100_000
    B, ones = tridiagonal(order, 3.0), np.ones(order)
    lu = basis.factor(B)
    lu.add_outer(ones, ones)
    x = lu.solve(B @ ones + order)
    assert np.allclose(x, 1)


@pytest.mark.parametrize("gap", [1e-6, 1e-9, 1e-12])
def test_a_change_that_cures_ill_conditioning_is_accurate(gap):
    B, u, v = np.array([[1, 0.3, 0], [1, 0.3 + gap, 0], [0.7, 0, 1]]), np.array([0, 1, 0.2]), np.array([0.1, 1, 0])
    lu = basis.factor(B)
    lu.add_outer(u, v)
    assert np.allclose(lu.solve([1, 2, 3]), np.linalg.solve(B + np.outer(u, v), [1, 2, 3]), rtol=1e-12, atol=0)


def test_a_singular_change_changes_nothing():
    B, unit = random_regular(np.random.default_rng(1), 10), np.eye(10)
    lu = basis.factor(B)
    for _ in range(2):
        with pytest.raises(basis.SingularMatrixError) as caught:
            lu.add_outer(-B[:, 3], unit[3])
        assert (caught.value.rank, caught.value.dependent_columns) == (9, (3,))
        with pytest.raises(basis.SingularMatrixError):
            lu.replace_column(2, B[:, 5])
        assert np.allclose(lu.solve(B), unit)
        lu.add_outer(unit[0], unit[1])
        B[0, 1] += 1


@pytest.mark.parametrize(("size", "u", "v"), [(1, [1e200, 0], [0, 1e200]), (1e-200, [1e100, 0], [1e100, 0])])
@pytest.mark.filterwarnings("error")
def test_a_change_that_overflows_changes_nothing(size, u, v):
    lu = basis.factor(size * np.eye(2))
    with pytest.raises(OverflowError, match="too large"):
        lu.add_outer(u, v)
    assert lu.solve([size, size]) == pytest.approx([1, 1])
