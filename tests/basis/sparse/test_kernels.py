"""The vector forms of the C kernels against their portable forms, and both against NumPy."""

import ctypes
import os
import platform
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="compiles a shared library with cc")

EXPORTS = """
#include "basis/sparse/extended.h"
#include "lpsolve/simplex/kernels/scans.h"
void multiple(double *y, double *x, double a, int n) { subtract_multiple(y, x, a, n); }
void pair_multiple(Pair *y, double *x, Pair *a, int n) { add_pair_multiple(y, x, *a, n); }
void product(double *c, double *a, double *b, int m, int n, int k, int s) { subtract_product(c, a, b, m, n, k, s); }
int largest(double *x, int n) { return largest_entry(x, n); }
int list(double *x, int n, double size, int *listed) { return list_large(x, 0, n, size, listed); }
int find(int *x, int start, int wanted) { return find_int(x, start, wanted); }
void words(Word *out, double *x) { out[0] = nonzero_doubles(x); out[1] = nonzero_pairs((Pair *)x); }
int clean(Pair *x, double size) { int kept = pair_exceeds(*x, size); *x = cleaned_pair(*x, size); return kept; }
void update(double *d, double *row, double step, int n) { subtract_and_clear(d, row, step, n); }
int screen(double *row, double *d, signed char *move, int start, int end, double sign, double bound, int *found) {
    return screen_ratios(row, d, move, start, end, sign, 0.1, bound, found);
}
void edges(double *w, signed char *flag, double *row, double *product, double *merit, int n) {
    Edge edge = {0.5, 3, 1, 1e-4};
    update_edges(w, flag, row, product, edge, n);
    rank_columns(merit, row, flag, w, 0.1, n);
}
void dot(double *out, double *x, double *y, int n) {
    Extended total = extend(0);
    for (int i = 0; i < n; i++) add_product(&total, x[i], y[i]);
    *out = rounded(total);
}
"""
SIZES = [1, 3, 4, 15, 16, 33, 64, 131]
FORMS = ["-DBASIS_PORTABLE", "-UBASIS_PORTABLE"]
if platform.machine() == "x86_64":
    FORMS.append("-mlong-double-64")  # as with MSVC and on Apple's processors


@pytest.fixture(scope="module", params=FORMS)
def call(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("kernels")
    (folder / "k.c").write_text(EXPORTS)
    flags = ["-O2", "-ffp-contract=off", "-shared", "-fPIC", request.param, f"-I{Path(__file__).parents[3]}"]
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC"))
    subprocess.run([*compiler, *flags, "k.c", "-o", "k.so", "-lm"], cwd=folder, check=True)
    library = ctypes.CDLL(str(folder / "k.so"))

    def converted(value):
        if isinstance(value, np.ndarray):
            return ctypes.c_void_p(value.ctypes.data)
        return ctypes.c_double(value) if isinstance(value, float) else int(value)

    return lambda name, *arguments: getattr(library, name)(*map(converted, arguments))


@pytest.mark.parametrize("n", SIZES)
def test_subtracting_multiples(call, n):
    rng = np.random.default_rng(n)
    x, y, pairs, a = rng.normal(size=n), rng.normal(size=n + 1), rng.normal(size=(n + 1, 2)), rng.normal(size=2)
    padded = np.r_[x, 0]
    expected, expected_pairs = y - 0.3 * padded, pairs + np.outer(padded, a)
    call("multiple", y, x, 0.3, n)
    call("pair_multiple", pairs, x, a, n)
    np.testing.assert_allclose(y, expected, atol=1e-15)
    np.testing.assert_allclose(pairs, expected_pairs, atol=1e-15)
    call("update", y, x, -0.3, n)
    np.testing.assert_allclose(y, expected + 0.3 * padded, atol=1e-15)
    assert not x.any()


@pytest.mark.parametrize(("m", "n", "k"), [(1, 1, 1), (12, 4, 3), (29, 11, 32), (37, 40, 7)])
def test_subtracting_a_product(call, m, n, k):
    a, b, c = (np.asfortranarray(part) for part in np.random.default_rng(m).normal(size=(3, 41, 41)))
    expected = c.copy()
    expected[:m, :n] -= a[:m, :k] @ b[:k, :n]
    call("product", c, a, b, m, n, k, 41)
    np.testing.assert_allclose(c, expected, atol=1e-13)


@pytest.mark.parametrize("n", SIZES)
def test_searches_find_the_first(call, n):
    values = np.random.default_rng(n).integers(0, 20, n + 8).astype(np.int32)
    assert call("largest", values * 1.0, n) == values[:n].argmax()
    assert call("find", values, n // 2, values[n - 1]) == values.tolist().index(values[n - 1], n // 2)


@pytest.mark.parametrize("n", SIZES)
def test_listing_large_entries_clears_the_others(call, n):
    x, listed = np.random.default_rng(n).normal(size=n + 1), np.zeros(n + 1, np.int32)
    x[n // 2] = np.nan
    expected = np.r_[x[:n] * (abs(x[:n]) > 0.7), x[n]]
    assert listed[: call("list", x, n, 0.7, listed)].tolist() == np.flatnonzero(expected[:n]).tolist()
    np.testing.assert_array_equal(x, expected)


@pytest.mark.parametrize("seed", range(5))
def test_nonzeros_as_words(call, seed):
    x = np.random.default_rng(seed).choice([0.0, -0.0, 0.0, 1e-300, -2.0, 1.0, np.inf], 128)
    out = np.zeros(2, np.uint64)
    call("words", out, x)
    bits = np.unpackbits(out.view(np.uint8), bitorder="little")
    assert bits.tolist() == np.r_[x[:64] != 0, x.reshape(64, 2).any(1)].tolist()


@pytest.mark.parametrize(("pair", "kept"), [([1, -3], [0, -3]), ([-3, 2], [-3, 0]), ([1, -1], [0, 0])])
def test_cleaning_a_pair(call, pair, kept):
    x = np.array(pair, float)
    assert (call("clean", x, 2.0), x.tolist()) == (any(kept), kept)


@pytest.mark.parametrize("n", SIZES)
@pytest.mark.parametrize(("sign", "bound"), [(1.0, 0.7), (-1.0, np.inf)])
def test_screening_ratios(call, n, sign, bound):
    rng = np.random.default_rng(n)
    row, d, move = rng.normal(size=n), rng.normal(size=n), rng.integers(-1, 2, n).astype(np.int8)
    found = np.zeros(n + 1, np.int32)
    count = call("screen", row, d, move, 1, n, sign, bound, found)
    rate = sign * row * move
    assert found[:count].tolist() == [j for j in range(1, n) if rate[j] > 0.1 and d[j] * move[j] <= bound * rate[j]]


@pytest.mark.parametrize("n", SIZES)
def test_updating_and_ranking_edges(call, n):
    rng = np.random.default_rng(n)
    (row, product), w, flag = rng.normal(size=(2, n)), rng.random(n) * 3, rng.integers(0, 2, n).astype(np.int8)
    expected = np.maximum(w + row / 2 * (row / 2 * 3 - 2 * product), flag + row**2 / 4 + 1e-4)
    merit = np.ones(n)
    call("edges", w, flag, row, product, merit, n)
    np.testing.assert_allclose(w, expected)
    np.testing.assert_allclose(merit, np.where(-flag * row > 0.1, row**2 / expected, 0))
    assert not product.any()


def test_extended_sums_keep_what_doubles_lose(call):
    out = np.zeros(1)
    call("dot", out, np.array([1 + 2.0**-30, -1]), np.array([1 - 2.0**-30, 1]), 2)
    assert out[0] == -(2.0**-60)
