import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.linalg import LinAlgError

from basis import angular
from basis.angular.factorization import STALE_DRIFT
from basis.angular.handle import Handle
from basis.sparse.storage import as_csc
from tests.helpers.angular_matrices import CASES, LINKING, Angular, backward_error

METHODS = ("qr", "bch")


def fresh_triangle(B):
    R = np.linalg.qr(B, mode="r")
    return np.sign(R.diagonal())[:, None] * R


def assert_factors(factors, B, tolerance=1e-11):
    U, columns = factors.triangular()
    np.testing.assert_allclose(U.toarray(), fresh_triangle(B[:, columns]), atol=tolerance * np.abs(B).max())


def worst_error(factors, B, rng):
    b = rng.normal(size=len(B))
    return max(backward_error(B, factors.solve(b), b), backward_error(B.T, factors.solve(b, transpose=True), b))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("sizes", "links"), [((9, 14, 5, 11), 5), ((1, 2, 3, 4), 2), ((7,), 0), ((3, 3), 6), ((6, 8), 0)]
)
def test_factor_is_that_of_dense_qr(method, sizes, links):
    made = Angular(1, sizes, links)
    factors = angular.factor(made.B, made.rows, method=method)
    assert_factors(factors, made.B, 1e-9)
    assert worst_error(factors, made.B, made.rng) < 1e-15


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("case", CASES)
def test_each_case_against_a_fresh_factorization(case, seed):
    made = Angular(seed, links=8)
    factors = angular.factor(made.B, made.rows)
    factors.replace_column(*made.replace(case))
    assert factors.stats["cases"] == {name: int(name == case) for name in CASES}
    assert factors.stats["factorizations"] == 1
    assert ((factors.column_blocks == LINKING) == (made.columns == LINKING)).all()
    assert_factors(factors, made.B)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(3))
def test_500_updates_stay_accurate_without_refactoring(method, seed):
    made = Angular(seed)
    factors = angular.factor(made.B, made.rows, method=method)
    counts = dict.fromkeys(CASES, 0)
    for case, j, a in made.walk(500):
        factors.replace_column(j, a)
        counts[case] += 1
    assert factors.stats["cases"] == counts and min(counts.values()) > 30
    assert factors.stats["factorizations"] == 1
    assert worst_error(factors, made.B, made.rng) <= 1e-12
    assert_factors(factors, made.B, 1e-8)


@pytest.mark.parametrize("seed", range(10))
def test_sparse_integer_columns_whose_entries_cancel_exactly(seed):
    rng = np.random.default_rng(seed)
    B, rows = np.eye(14), rng.integers(4, size=14)
    factors = angular.factor(B, rows)
    for _ in range(300):
        changed, j = B.copy(), rng.integers(14)
        changed[:, j] = rng.integers(-1, 2, 14) * (rows == rng.integers(4) if rng.random() < 0.8 else rows < 3)
        if abs(np.linalg.det(changed)) < 0.5:
            with pytest.raises(LinAlgError, match="singular"):
                factors.replace_column(j, changed[:, j])
        else:
            factors.replace_column(j, changed[:, j])
            B = changed
    assert factors.stats["updates"] > 20 and factors.stats["factorizations"] == 1
    assert worst_error(factors, B, rng) < 1e-15
    assert_factors(factors, B, STALE_DRIFT)


def test_blocks_can_grow_from_nothing_and_shrink_to_nothing():
    made = Angular(0, (12, 12, 12), 0)
    factors = angular.factor(made.B, made.rows)
    for case, links in (("IV", 36), ("III", 0)):
        for _ in range(36):
            factors.replace_column(*made.replace(case))
        assert np.count_nonzero(factors.column_blocks == LINKING) == links
        assert_factors(factors, made.B, 1e-10)


@pytest.mark.parametrize("case", ["I", "II"])
def test_local_updates_leave_other_blocks_alone(case):
    made = Angular(3, (10,) * 6, 8)
    factors = angular.factor(made.B, made.rows)
    (before, old), blocks = factors.triangular(), made.columns.copy()
    j, a = made.replace(case)
    factors.replace_column(j, a)
    after, new = factors.triangular()
    untouched = np.flatnonzero(~np.isin(blocks, [blocks[j], made.columns[j], LINKING]))
    old, new = np.argsort(old), np.argsort(new)
    assert len(untouched) > 20
    assert np.array_equal(before.toarray()[old[untouched]][:, old], after.toarray()[new[untouched]][:, new])


def test_work_of_a_local_update_does_not_grow_with_the_blocks():
    def operations(count):
        rng = np.random.default_rng(0)
        B = sp.block_diag([rng.normal(size=(12, 12)) for _ in range(count)]).toarray()
        B[:, [0, 1, 12, 24]] = rng.normal(size=(4, 12 * 80))[:, : 12 * count].T
        factors = angular.factor(B, np.arange(12 * count) // 12)
        before = factors.stats["operations"]
        for j in (5, 15):
            factors.replace_column(j, np.cos(np.arange(12 * count) * j) * (np.arange(12 * count) < 12))
        assert (factors.stats["cases"]["I"], factors.stats["cases"]["II"]) == (1, 1)
        return factors.stats["operations"] - before

    assert operations(80) < 1.5 * operations(8)  # one may need a correction that the other does not


@pytest.mark.parametrize("condition", [1e4, 1e7, 1e10])
def test_corrections_give_a_small_backward_error_when_ill_conditioned(condition):
    made = Angular(4)
    first, second = np.flatnonzero(made.columns == 1)[:2]
    made.B[:, first] = made.B[:, second] + made.B[:, first] * 100 / condition
    assert np.linalg.cond(made.B) > condition / 100
    factors = angular.factor(made.B, made.rows)
    b = made.B @ made.rng.normal(size=len(made.B))
    assert backward_error(made.B, factors.solve(b), b) < 1e-15
    assert worst_error(factors, made.B, made.rng) < 1e-15
    assert factors.stats["corrections"] > 0


def test_factors_spoiled_by_a_nearly_singular_basis_are_made_anew():
    made = Angular(5)
    factors = angular.factor(made.B, made.rows)
    j = np.flatnonzero(made.columns == 1)[0]
    for other in np.flatnonzero(made.columns == 1)[1:4]:
        factors.replace_column(j, made.B[:, other] + 1e-9 * made.B[:, j])
        factors.replace_column(j, made.B[:, j])
    assert worst_error(factors, made.B, made.rng) < 1e-15
    assert factors.stats["factorizations"] > 1


def test_columns_of_very_different_sizes():
    made = Angular(6)
    scale = 10.0 ** made.rng.integers(-40, 40, len(made.B))
    factors = angular.factor(made.B * scale, made.rows)
    b = made.rng.normal(size=len(made.B))
    np.testing.assert_allclose(factors.solve(b) * scale, np.linalg.solve(made.B, b), atol=1e-10)
    np.testing.assert_allclose(factors.solve(b * scale, transpose=True), np.linalg.solve(made.B.T, b), atol=1e-10)


@pytest.mark.parametrize("size", [1e-200, 1e200])
def test_entries_whose_squares_do_not_exist_raise_instead_of_misleading(size):
    made = Angular(6)
    with pytest.raises(LinAlgError, match="badly scaled"):
        angular.factor(made.B * size, made.rows).solve(np.full(len(made.B), size))


def test_singular_replacements_raise_and_change_nothing():
    made = Angular(7, links=1)
    factors = angular.factor(made.B, made.rows)
    square = [k for k in range(4) if (made.columns == k).sum() == (made.rows == k).sum()]
    j, other = np.flatnonzero(made.columns == square[0])[:2]
    for a in (np.zeros(len(made.B)), made.B[:, other], made.column(square[1]), made.B[:, 0] - made.B[:, other]):
        with pytest.raises(LinAlgError, match="singular"):
            factors.replace_column(j, a)
    assert factors.stats["updates"] == 0
    assert_factors(factors, made.B)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", [1, LINKING, "empty", "crowded"])
def test_singular_matrices_are_refused(method, kind):
    made = Angular(8)
    if kind == "empty":
        made.B[:, 9] = 0
    elif kind == "crowded":
        made.B[:, :20] = np.column_stack([made.column(2) for _ in range(20)])
    else:
        first, second, third = np.flatnonzero(made.columns == kind)[:3]
        made.B[:, first] = made.B[:, second] - 3 * made.B[:, third]
    with pytest.raises(LinAlgError, match="singular"):
        angular.factor(made.B, made.rows, method=method)


@pytest.mark.parametrize("method", METHODS)
def test_threads_change_no_bit(method):
    made = Angular(9, (60,) * 8, 6)
    versions = [angular.factor(made.B, made.rows, method=method, threads=threads) for threads in (1, 2, 3)]
    b = made.rng.normal(size=len(made.B))
    for _, j, a in made.walk(12):
        for factors in versions:
            factors.replace_column(j, a)
        for transpose in (False, True):
            assert len({factors.solve(b, transpose).tobytes() for factors in versions}) == 1


def test_one_object_can_be_shared_by_threads():
    made = Angular(9, (40,) * 4, 6)
    factors = angular.factor(made.B, made.rows)
    sides = made.rng.normal(size=(200, len(made.B)))
    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(list(pool.map(factors.solve, sides)), factors.solve(sides.T).T)


@pytest.mark.parametrize("cholesky", [False, True])
def test_portable_kernels_agree_with_the_vector_ones(cholesky):
    made = Angular(10, range(1, 12), 7)
    handles = [Handle(made.rows.astype(np.int32), len(made.B), portable=portable) for portable in (False, True)]
    for handle in handles:
        handle.assign(as_csc(made.B), [])
        assert handle.factor(cholesky)
    for _, j, a in made.walk(20):
        for handle in handles:
            handle.prepare(j, as_csc(a[:, None]))
            handle.exchange(j, as_csc(a[:, None]))
    for k in range(LINKING, 11):
        np.testing.assert_allclose(*(abs(handle.triangle(k)[1]) for handle in handles), atol=1e-8)
    for transpose in (False, True):
        np.testing.assert_allclose(*(handle.solve(np.ones(len(made.B)), transpose) for handle in handles), atol=1e-11)


def test_blocks_are_found_when_not_given_and_columns_may_be_sparse():
    made = Angular(11, (12,) * 5, 3)
    factors = angular.factor(sp.csr_array(made.B))
    assert ((factors.column_blocks == LINKING) == (made.columns == LINKING)).all()
    j, a = made.replace("II")
    factors.replace_column(j, sp.csc_array(a[:, None]))
    assert_factors(factors, made.B)


def test_the_package_is_loaded_on_first_use():
    code = "import basis, sys; assert 'basis.angular' not in sys.modules; basis.angular.factor([[1]])"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_empty_matrix_and_zero_right_side():
    assert angular.factor(np.zeros((0, 0))).solve([]).shape == (0,)
    assert angular.factor(np.eye(3)).solve(np.zeros(3), transpose=True).tolist() == [0, 0, 0]


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: angular.factor(np.ones((2, 3))), ValueError, "square"),
        (lambda: angular.factor(np.eye(2), [0]), ValueError, "one label for each row"),
        (lambda: angular.factor(np.eye(2), [0.5, 1]), TypeError, "integers"),
        (lambda: angular.factor(np.eye(2), method="lu"), ValueError, "method"),
        (lambda: angular.factor(np.eye(2), threads=0), ValueError, "threads"),
        (lambda: angular.factor(np.eye(2), linking=[2]), ValueError, "linking"),
        (lambda: angular.factor(np.eye(2), comm=3), TypeError, "communicator"),
        (lambda: angular.factor(np.eye(2)).solve([1, 2, 3]), ValueError, "shape"),
        (lambda: angular.factor(np.eye(2)).solve([1, np.nan]), ValueError, "finite"),
        (lambda: angular.factor(np.eye(2)).replace_column(2, [1, 0]), IndexError, "from 0 to 1"),
        (lambda: angular.factor(np.eye(2)).replace_column(0, [1]), ValueError, "shape"),
        (lambda: angular.factor(np.eye(2)).replace_column(0, [1, np.inf]), ValueError, "finite"),
    ],
)
def test_bad_arguments_are_named(call, error, words):
    with pytest.raises(error, match=words):
        call()
