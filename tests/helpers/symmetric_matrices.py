"""Test matrices for the symmetric and orthogonal factorizations, and exact answers to compare with."""

import math
from fractions import Fraction
from functools import reduce

import numpy as np
import scipy.sparse as sp


def from_edges(size, edges):
    """The book numbers vertices from one."""
    pattern = np.eye(size, dtype=bool)
    for i, j in edges:
        pattern[i - 1, j - 1] = pattern[j - 1, i - 1] = True
    return pattern


def random_pattern(rng, largest=40):
    size = rng.integers(1, largest)
    pattern = rng.random((size, size)) < rng.choice([0.3, 1, 2, 5]) / size
    return pattern | pattern.T | np.eye(size, dtype=bool)


def positive_definite(rng, pattern):
    upper = np.triu(rng.standard_normal(pattern.shape) * pattern, 1)
    matrix = upper + upper.T
    return matrix + np.diag(abs(matrix).sum(axis=0) + rng.uniform(0.01, 1, len(matrix)))


def laplacian(*sides):
    paths = [sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(side, side)) for side in sides]
    return sp.csc_array(reduce(sp.kronsum, paths))


def eliminate(pattern, order):
    """The pattern of L, by the definition: eliminating a vertex joins its later neighbours."""
    filled = pattern[np.ix_(order, order)].copy()
    for j in range(len(filled)):
        filled[j:, j:] |= np.outer(filled[j:, j], filled[j:, j])
    return np.tril(filled)


def hilbert(size):
    return 1 / (1 + np.add.outer(np.arange(size), np.arange(size)))


def binomial(size):
    return np.array([[math.comb(i + 1, j) for j in range(size)] for i in range(size)], dtype=float)


def rational(array):
    return np.vectorize(Fraction, otypes=[object])(array)


def solve_exactly(matrix, b):
    """Gauss-Jordan elimination on fractions."""
    table = np.column_stack([rational(matrix), rational(b)])
    for j in range(len(table)):
        pivot = j + np.flatnonzero(table[j:, j])[0]
        table[[j, pivot]] = table[[pivot, j]]
        row = table[j] / table[j, j]
        table -= np.outer(table[:, j], row)
        table[j] = row
    return table[:, -1]


def relative_error(x, exact):
    return float(abs(rational(x) - exact).max()) / abs(x).max()
