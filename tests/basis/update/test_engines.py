"""Every ordering with every update, against dense solves."""

import numpy as np
import pytest
import scipy.sparse as sp

import basis
import lpsolve
from basis.sparse.storage import as_csc
from basis.unsymmetric.updatable import Updatable
from basis.update.bartels_golub import BartelsGolub
from basis.update.saunders import Saunders
from lpsolve.result import Basis
from tests.helpers.patterns import pattern, random_regular, random_sparse, rounded_singular_matrices, tridiagonal
from tests.helpers.programs import packing_program, rescaled

every_ordering = pytest.mark.parametrize("ordering", ["auto", "p3", "p4", "markowitz"])
every_update = pytest.mark.parametrize("update", ["bartels-golub", "saunders"])


def backward_error(B, x, b):
    return abs(B @ x - b).max() / (abs(B).sum(axis=1).max() * abs(x).max())


@every_ordering
@every_update
@pytest.mark.parametrize(
    ("order", "per_column", "changes"), [(2, 2, 100), (25, 3, 400), (70, 12, 200), (150, 1.5, 300)]
)
def test_hundreds_of_column_replacements(ordering, update, order, per_column, changes):
    rng = np.random.default_rng(order)
    B = random_regular(rng, order, per_column)
    lu = basis.factor(B, ordering, update)
    for _ in range(changes):
        column = random_sparse(rng, order, 1, per_column)[:, 0]
        column[rng.integers(order)] = rng.uniform(1, 2)
        expected = np.linalg.solve(B, column)
        assert np.allclose(lu.solve(column), expected, rtol=0, atol=1e-8 * abs(expected).max())
        j = rng.choice(np.flatnonzero(abs(expected) > 0.2 * abs(expected).max()))
        lu.replace_column(j, column)
        B[:, j] = column
        b = rng.normal(size=order) if rng.random() < 0.5 else np.eye(order)[rng.integers(order)]
        assert backward_error(B, lu.solve(b), b) < 1e-12
        assert backward_error(B.T, lu.solve(b, transpose=True), b) < 1e-12
    assert lu.slogdet() == pytest.approx(tuple(np.linalg.slogdet(B)), abs=1e-8)
    assert lu.stats["update"] == update
    assert lu.stats["ordering"] == ordering or ordering == "auto"
    assert lu.stats["updates"] > changes // 2


@every_ordering
@every_update
def test_factors_multiply_back(ordering, update):
    rng = np.random.default_rng(0)
    for order in [1, 2, 3, 63, 64, 65, *rng.integers(4, 130, 14)]:
        B = random_regular(rng, order, rng.uniform(0.5, 10))
        lu = basis.factor(B, ordering, update)
        L, U = lu.L.toarray(), lu.U.toarray()
        assert np.allclose(L @ U, B[lu.rows][:, lu.columns], rtol=0, atol=1e-10)
        assert np.array_equal(np.triu(L), np.eye(order))
        assert not np.tril(U, -1).any()


@every_ordering
@every_update
def test_rank_and_dependent_columns(ordering, update):
    rng = np.random.default_rng(1)
    for order in rng.integers(2, 40, 60):
        B = np.sign(random_sparse(rng, order, order, rng.uniform(1, 6)))
        B[:, 0] = B[:, 1:] @ np.sign(random_sparse(rng, order - 1, 1, 3)[:, 0])
        B = rng.permutation(B, axis=1)
        with pytest.raises(basis.SingularMatrixError) as caught:
            basis.factor(B, ordering, update)
        kept = np.delete(B, caught.value.dependent_columns, axis=1)
        assert caught.value.rank == np.linalg.matrix_rank(B) == kept.shape[1]
        assert kept.size == 0 or np.linalg.matrix_rank(kept) == kept.shape[1]


@every_ordering
@every_update
def test_rounding_error_does_not_pass_for_a_pivot(ordering, update):
    for B in rounded_singular_matrices(40):
        with pytest.raises(basis.SingularMatrixError) as caught:
            basis.factor(B, ordering, update)
        assert caught.value.rank == len(B) - 1


@every_ordering
@every_update
def test_a_repaired_basis_is_factored_correctly(ordering, update):
    """The simplex, stopped at once, shows the solution once logical columns have replaced dependent ones."""
    rng = np.random.default_rng(3)
    for order in rng.integers(4, 40, 20):
        A, b = np.sign(random_sparse(rng, order, order, rng.uniform(1, 6))), rng.normal(size=order)
        A[:, 0], A[1] = A[:, 1] - A[:, 2], 0
        model = lpsolve.Model(np.zeros(order), A, b, b, col_lower=-np.inf)
        start = Basis(np.ones(order, int), np.zeros(order, int))
        result = lpsolve.solve(model, start=start, ordering=ordering, update=update, iteration_limit=0)
        held = result.basis.rows != 1
        assert np.count_nonzero(result.basis.columns == 1) == np.linalg.matrix_rank(A) == np.count_nonzero(held)
        assert np.allclose((A @ result.x)[held], b[held])


@pytest.mark.parametrize("ordering", ["auto", "markowitz"])
def test_a_basis_in_which_thousands_of_columns_cancel_at_once_is_repaired(ordering):
    """The crossover of a tall model fills its spare positions with one column."""
    rng, order, rows, rank = np.random.default_rng(0), 6000, 60, 40
    distinct = rng.integers(1, 9, (rows, rank)) * (rng.random((rows, rank)) < 0.2)
    distinct[:, 1:10] += distinct[:, :1]  # these cancel in part
    top = distinct[:, rng.permutation(np.r_[np.arange(rank), np.zeros(order - rank, int)])]
    A, b = sp.vstack([sp.csc_array(top), sp.csc_array((order - rows, order))]), rng.normal(size=order)
    model = lpsolve.Model(np.zeros(order), A, b, b, col_lower=-np.inf)
    start = Basis(np.ones(order, int), np.zeros(order, int))
    result = lpsolve.solve(model, start=start, ordering=ordering, iteration_limit=0)
    held = result.basis.rows != 1
    assert np.count_nonzero(result.basis.columns == 1) == np.count_nonzero(held) == rank
    assert np.allclose((A @ result.x)[held], b[held])


def test_growth_tightens_the_pivot_threshold():
    B, b = sp.csc_array(sp.kronsum(tridiagonal(100), tridiagonal(100))), np.ones(10_000)
    assert backward_error(B, basis.factor(B, "markowitz").solve(b), b) < 1e-13


@every_update
@pytest.mark.parametrize("ordering", ["p3", "p4"])
def test_spikes_are_swapped_before_they_grow(ordering, update):
    """P3 gives this matrix one spike and multipliers of 4 at most, yet that spike would grow as 3.7**n."""
    B, b = tridiagonal(300, diagonal=4.0), np.ones(300)
    assert backward_error(B.toarray(), basis.factor(B, ordering, update).solve(b), b) < 1e-15


@every_update
@pytest.mark.parametrize("ordering", ["p3", "p4"])
def test_a_row_that_nearly_cancels_is_pivoted_last(ordering, update):
    B = np.array([[1, 1, 0, 0], [1, 1 + 1e-9, 1e-9, 0], [0, 1, 1, 1], [1, 0, 1, -1]])
    lu = basis.factor(B, ordering, update)
    assert abs(lu.L).max() < 10
    assert np.allclose((lu.L @ lu.U).toarray(), B[lu.rows][:, lu.columns], rtol=0, atol=1e-15)


def test_saunders_on_the_books_example():
    rng = np.random.default_rng(2)
    B = np.zeros((10, 10))
    B[:9, :9] = pattern("1 24 123 34 145 136 24578 278 24689")
    B[5:9, 9] = B[9, [0, 4, 7, 8]] = 1
    B *= rng.uniform(1, 1.5, B.shape)
    B[np.diag_indices(10)] *= 2
    engine = Saunders(10)
    lu = Updatable(as_csc(B), engine)
    assert (engine.spikes, engine.statistics()["ordering"]) == (3, "p4")

    triangular = 0
    for _ in range(2):  # the nucleus gains a row when a triangular column leaves, and none when a spike does
        B[:, triangular] = 0
        B[[0, 3, 6, 9], triangular] = rng.uniform(1, 2, 4)
        lu.replace_column(triangular, as_csc(B[:, [triangular]]))
        assert (engine.factorizations, engine.largest_nucleus) == (1, 4)
        inverse = np.eye(10)
        lu.solve_dense(inverse, False)
        assert np.allclose(B @ inverse.T, np.eye(10))


@every_ordering
def test_saunders_keeps_a_triangle_out_of_the_nucleus(ordering):
    triangle = sp.csc_array(np.triu(np.ones((40, 40))))
    lu = basis.factor(triangle, ordering, "saunders")
    assert (lu.U.nnz, lu.stats["nucleus"]) == (40, 0)


def test_saunders_refuses_a_nucleus_that_would_not_fit():
    with pytest.raises(ValueError, match="spikes, too many for the dense nucleus"):
        basis.factor(sp.kron(sp.eye(20_000), [[2, 1], [1, 2]]), update="saunders")


def test_auto_is_p4_and_counts_the_blocks_of_each_method():
    """A cycle fills least in P3's order, and a grid by Markowitz. What joins the blocks is not eliminated."""
    rng = np.random.default_rng(0)
    cycle = 2 * np.eye(12) + np.roll(np.eye(12), 1, 0)
    grid = sp.kronsum(tridiagonal(9, diagonal=4.0), tridiagonal(9, diagonal=4.0)).toarray()
    apart = sp.block_diag([cycle, grid, cycle]).toarray()
    joined = apart.copy()
    joined[:12, 12:93] = random_sparse(rng, 12, 81, 0.5) / 8
    for B in (apart, joined):
        lu = basis.factor(B)
        assert [lu.stats[key] for key in ("ordering", "p3_blocks", "markowitz_blocks")] == ["p4", 2, 1]
        assert np.allclose((lu.L @ lu.U).toarray(), B[lu.rows][:, lu.columns], rtol=0, atol=1e-12)
    assert basis.factor(apart, "p4").stats["markowitz_blocks"] == 0


def test_bartels_golub_grows_less_than_forrest_tomlin():
    """With no interchange, the row that leaves a bidiagonal U doubles at each column that it is carried past."""
    order, peaks = 24, {}
    for bound in (10, np.inf):
        B = np.eye(order) + 2 * np.eye(order, k=1)
        engine = BartelsGolub(order, "auto", bound)
        lu = Updatable(as_csc(B), engine)
        B[:, 0] = 1
        lu.replace_column(0, as_csc(B[:, :1]))
        b, x = np.cos([np.arange(order)] * 2)
        lu.solve_dense(x, False)
        peaks[bound] = engine.statistics() | {"error": backward_error(B, x, b)}
    strict, forrest_tomlin = peaks.values()
    assert (strict["updates"], forrest_tomlin["updates"], forrest_tomlin["interchanges"]) == (1, 1, 0)
    assert strict["multiplier"] <= 10 < 1e6 < forrest_tomlin["multiplier"]
    assert 1e4 * strict["growth"] < forrest_tomlin["growth"]
    assert strict["error"] < 1e-15


def test_an_explicit_bartels_golub_keeps_its_multipliers_within_ten():
    model = rescaled(packing_program(0, 60, 120), 0, 2)
    strict, loose = (lpsolve.solve(model, update=update, scaling="none").stats for update in ("bartels-golub", "auto"))
    assert strict["multiplier"] <= 10 < loose["multiplier"]
    assert strict["interchanges"] > loose["interchanges"]


def test_the_nucleus_is_a_maximum_in_a_warm_solve_too():
    solver = lpsolve.Solver(packing_program(0, 40, 80), update="saunders", presolve=False)
    first = solver.solve()
    solver.set_col_bounds(first.x.argmax(), upper=0.9 * first.x.max())
    basic_columns = np.count_nonzero(first.basis.columns == lpsolve.BasisStatus.BASIC)
    assert basic_columns - 1 <= solver.solve().stats["nucleus"] <= first.stats["nucleus"] + solver.result.iterations
