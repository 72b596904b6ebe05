"""Matrices for the tests of orderings and LU factorizations."""

import numpy as np
import scipy.sparse as sp


def pattern(rows):
    """A square matrix of zeros and ones from the columns of each row, as digits counted from 1: "12 2"."""
    rows = rows.split()
    return np.array([[str(j + 1) in row for j in range(len(rows))] for row in rows], dtype=float)


def random_sparse(rng, rows, columns, per_column=2.0):
    """A dense array with about so many nonzeros in a column, of sizes between 0.1 and 10."""
    values = rng.choice([-1, 1], (rows, columns)) * 10 ** rng.uniform(-1, 1, (rows, columns))
    return values * (rng.random((rows, columns)) * rows < per_column)


def random_regular(rng, order, per_column=2.0):
    """A sparse, well conditioned array with its rows shuffled."""
    while True:
        matrix = rng.permutation(random_sparse(rng, order, order, per_column) + np.diag(rng.uniform(2, 8, order)))
        if np.linalg.cond(matrix) < 1e6:
            return matrix


def rounded_singular_matrices(count):
    """Arrays with one row or column that is a combination of the others, but for rounding."""
    rng = np.random.default_rng(0)
    for k in range(count):
        matrix = random_regular(rng, rng.integers(30, 90), rng.uniform(1, 5))
        matrix[:, 0] = matrix[:, 1:] @ random_sparse(rng, len(matrix) - 1, 1, 20)[:, 0]
        yield matrix.T if k % 2 else matrix


def tridiagonal(order, diagonal=2.0):
    return sp.diags([-1.0, diagonal, -1.0], [-1, 0, 1], shape=(order, order), format="csc")
