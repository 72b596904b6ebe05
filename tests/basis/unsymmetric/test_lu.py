import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp
from scipy.sparse.linalg import gmres

import basis
from tests.helpers.patterns import pattern, random_regular, random_sparse, tridiagonal

every_update = pytest.mark.parametrize("update", ["bartels-golub", "saunders"])


@pytest.fixture
def B():
    return random_regular(np.random.default_rng(0), 30, 3)


@pytest.mark.parametrize("form", ["csc", "csr", "coo", "lil", "dok", "bsr", "dia"])
def test_every_scipy_format(form):
    B = tridiagonal(9) + sp.eye(9, k=2)
    for kind in sp.csc_array, sp.csc_matrix:
        lu = basis.factor(kind(B).asformat(form))
        assert np.allclose(lu.solve(kind(B).asformat(form)).toarray(), np.eye(9))


def test_unsorted_duplicate_and_zero_entries():
    B = sp.csc_array(([3.0, 1, 1, 0, 4], [1, 0, 0, 0, 1], [0, 3, 5]), shape=(2, 2))
    lu = basis.factor(B)
    assert lu.solve([2, 7]).tolist() == [1, 1]
    lu.replace_column(1, sp.csc_array(([1.0, 2, 1], [1, 0, 1], [0, 3]), shape=(2, 1)))
    assert lu.matrix().toarray().tolist() == [[2, 2], [3, 2]]
    assert B.indices.tolist() == [1, 0, 0, 0, 1]


def test_arguments_are_neither_kept_nor_changed(B):
    given, b = sp.csc_array(B), np.ones(30)
    lu = basis.factor(given)
    given.data[:] = 0
    assert np.allclose(B @ lu.solve(b), 1)
    assert np.array_equal(lu.matrix().toarray(), B)
    assert np.all(b == 1)


@pytest.mark.parametrize("transpose", [False, True])
@pytest.mark.parametrize("columns", [0, 1, 5])
def test_many_right_hand_sides(B, transpose, columns):
    b = random_sparse(np.random.default_rng(1), 30, columns)
    lu, expected = basis.factor(B), np.linalg.solve(B.T if transpose else B, b)
    assert lu.solve(b, transpose).shape == b.shape
    assert np.allclose(lu.solve(b, transpose), expected)
    assert np.allclose(lu.solve(sp.csr_array(b), transpose).toarray(), expected)


@every_update
def test_a_sparse_solution_stays_sparse(update):
    order = 9_000
    lu = basis.factor(sp.kron(sp.eye(order // 3), [[2, 1, 0], [1, 2, 0], [0, 1, 1]]), update=update)
    x = lu.solve(sp.csc_array(([3.0], ([3000], [0])), shape=(order, 1)))
    assert (x.indices.tolist(), x.data.tolist()) == ([3000, 3001, 3002], [2, -1, 1])


def test_a_sparse_vector_keeps_its_shape(B):
    b = sp.coo_array(B[:, 4])
    if b.ndim != 1:
        pytest.skip("this SciPy has no sparse vectors")
    lu = basis.factor(B)
    assert np.allclose(lu.solve(b).toarray(), np.eye(30)[4])
    lu.replace_column(4, 2 * b)
    assert np.allclose(lu.solve(b).toarray(), np.eye(30)[4] / 2)


@every_update
@pytest.mark.parametrize("spread", [3, 100])
def test_the_scale_of_rows_and_columns_does_not_matter(B, update, spread):
    rng = np.random.default_rng(2)
    for _ in range(20):
        rows, columns, x = 10 ** rng.uniform(-spread, spread, 30), 10 ** rng.uniform(-spread, spread, 30), np.ones(30)
        lu = basis.factor(rows[:, None] * B * columns, update=update)
        assert np.allclose(lu.solve(rows * (B @ x)) * columns, x, rtol=1e-6)


def test_tiny_entries_of_a_solution_are_kept():
    assert basis.factor([[1, 0], [1e-30, 1]]).solve([1e-200, 0]).tolist() == [1e-200, -1e-200 * 1e-30]


def test_an_ill_conditioned_matrix_is_not_called_singular():
    H = scipy.linalg.hilbert(10)
    assert np.allclose(basis.factor(H).solve(H.sum(axis=1)), 1, rtol=1e-2)


@every_update
def test_a_singular_replacement_changes_nothing(B, update):
    rng, lu = np.random.default_rng(3), basis.factor(B, update=update)
    for j in range(30):
        B[:, j] *= -2
        lu.replace_column(j, B[:, j])
        others = rng.choice(np.delete(np.arange(30), j), j % 4, replace=False)
        with pytest.raises(basis.SingularMatrixError, match="rank is 29 of 30"):
            lu.replace_column(j, B[:, others].sum(axis=1))
        assert np.array_equal(lu.matrix().toarray(), B)
        assert np.allclose(B @ lu.solve(np.ones(30)), 1)


@every_update
def test_factors_and_determinant_follow_replacements(B, update):
    lu = basis.factor(B, update=update)
    for j in range(-3, 3):
        B[:, j] = 7 * B[:, j + 9] - 100 * B[:, j]
        lu.replace_column(j, sp.csc_array(B[:, [j]]))
        assert lu.slogdet() == pytest.approx(tuple(np.linalg.slogdet(B)))
        assert np.allclose((lu.L @ lu.U).toarray(), B[lu.rows][:, lu.columns])


def test_the_inverse_is_a_linear_operator(B):
    inverse, b = basis.factor(B).inverse(), np.arange(30.0)
    assert np.allclose(inverse @ B, np.eye(30))
    assert np.allclose(inverse.T @ b, np.linalg.solve(B.T, b))
    x, failure = gmres(B, b, M=inverse, restart=1, maxiter=1)
    assert not failure
    assert np.allclose(B @ x, b)


def test_copies_are_independent(B):
    lu = basis.factor(B, "p3", "saunders")
    for other in copy.copy(lu), pickle.loads(pickle.dumps(lu)):
        other.replace_column(0, 2 * B[:, 0])
        assert (other.solve(B[:, 0])[0], lu.solve(B[:, 0])[0]) == pytest.approx((0.5, 1))
        assert (other.stats["ordering"], other.stats["update"]) == ("p3", "saunders")


def test_threads_share_one_factorization():
    B = tridiagonal(5000, 3.0)
    lu, sides = basis.factor(B), np.random.default_rng(4).normal(size=(100, 5000))
    with ThreadPoolExecutor(4) as pool:
        assert np.allclose(B @ np.array(list(pool.map(lu.solve, sides))).T, sides.T)


@every_update
def test_the_empty_matrix(update):
    lu = basis.factor(np.zeros((0, 0)), update=update)
    assert (lu.solve([]).shape, lu.L.shape, lu.slogdet()) == ((0,), (0, 0), (1, 0))


def test_markowitz_on_the_books_example():
    order = basis.markowitz(pattern("123 23 24 45 1235") * np.random.default_rng(5).uniform(1, 2, (5, 5)))
    assert (order.pivots, order.fill) == (5, 1)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda lu: basis.factor(np.ones((2, 3))), ValueError, "B must be square"),
        (lambda lu: basis.factor([1, 2]), ValueError, "two dimensions"),
        (lambda lu: basis.factor(sp.csc_array([[np.nan]])), ValueError, r"B\[0, 0\] is NaN"),
        (lambda lu: basis.factor(sp.csc_array([[1j]])), TypeError, "complex"),
        (lambda lu: basis.factor([[1]], ordering="best"), ValueError, "ordering must be"),
        (lambda lu: basis.factor([[1]], update="bup"), ValueError, "update must be"),
        (lambda lu: basis.factor([[1, 0], [1, 0]]), np.linalg.LinAlgError, "rank is 1 of 2, and column 1 depends"),
        (lambda lu: basis.factor([[1e-300]]).solve([1e300]), OverflowError, "too large"),
        (lambda lu: lu.solve([1, 2, 3]), ValueError, "b must have shape"),
        (lambda lu: lu.solve(sp.eye(3)), ValueError, "b must have shape"),
        (lambda lu: lu.solve([1, np.inf]), ValueError, "b must be finite"),
        (lambda lu: lu.solve([1, 1j]), TypeError, "complex"),
        (lambda lu: lu.replace_column(2, [1, 1]), IndexError, "column 2 is out of range"),
        (lambda lu: lu.replace_column(0.5, [1, 1]), TypeError, "integer"),
        (lambda lu: lu.replace_column(0, np.eye(2)), ValueError, "a must have shape"),
        (lambda lu: lu.replace_column(0, sp.eye(2)), ValueError, "a must have shape"),
        (lambda lu: lu.replace_column(0, [1, np.nan]), ValueError, "a must be finite"),
        (lambda lu: lu.add_outer([1, 1], [1]), ValueError, "v must have shape"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call(basis.factor(np.eye(2)))


def test_a_bordered_triangle_is_factored_without_fill():
    n = 3000
    arrow = sp.lil_array(4 * sp.eye(n))
    arrow[0, 1:] = arrow[1:, 0] = 0.001
    lu = basis.factor(arrow)
    assert (lu.stats["ordering"], lu.stats["fill"]) == ("p4", 1)
    np.testing.assert_allclose(lu.solve(arrow @ np.ones(n)), 1)


def _updated(rng, update, n=60):
    """Factors of a well-conditioned sparse matrix after a few updates, and that matrix."""
    B = (rng.random((n, n)) < 0.05) * rng.uniform(-1, 1, (n, n)) + np.diag(rng.choice([-1.0, 1.0], n))
    lu = basis.factor(B, update=update)
    for j in rng.choice(n, 4, replace=False):
        B[:, j] += (rng.random(n) < 0.1) * rng.uniform(-0.5, 0.5, n)
        lu.replace_column(j, B[:, j])
    return lu, B


@every_update
@pytest.mark.parametrize("entries", [2, 60])
@pytest.mark.parametrize("transpose", [False, True])
def test_an_overflow_inside_a_solve_is_reported_and_leaves_no_trace(update, entries, transpose):
    rng, overflows = np.random.default_rng(entries), 0
    for _ in range(40):
        lu, B = _updated(rng, update)
        for size in (1.7e308, 1, 1.7e308, 1):
            b = np.zeros(60)
            b[rng.choice(60, entries, replace=False)] = rng.choice([-1.0, 1.0], entries)
            try:
                x = lu.solve(size * b, transpose=transpose) / size
            except OverflowError:
                assert size > 1
                overflows += 1
            else:
                np.testing.assert_allclose((B.T if transpose else B) @ x, b, atol=1e-8)
    assert overflows
