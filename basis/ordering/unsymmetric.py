"""The orderings of an unsymmetric matrix, and the graph algorithms under them, as results to inspect."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from basis.graph.components import find_components
from basis.graph.matching import match
from basis.ordering.fill import count_fill
from basis.ordering.p3 import order_p3
from basis.ordering.p4 import order_p4
from basis.ordering.tewarson import order_tewarson
from basis.parallel.cached import cached_property
from basis.sparse.arguments import as_square
from basis.sparse.storage import Csc, Ints, MatrixLike, as_csc

if TYPE_CHECKING:
    import scipy.sparse as sp


@dataclass(frozen=True, eq=False)
class Ordering:
    """An order of elimination: ``A[rows][:, columns]`` has its pivots on the diagonal.

    Attributes
    ----------
    rows, columns : ndarray
        Permutations of all the rows and of all the columns.
    pivots : int
        How many pivots lead them. Rows and columns that were given no partner follow.
    blocks : ndarray
        Diagonal block ``b`` holds the pivots ``blocks[b]:blocks[b + 1]``, and no pivot column has a nonzero above
        its block. Only `p4` looks for more than one block.
    """

    rows: Ints
    columns: Ints
    pivots: int
    blocks: Ints
    _matrix: Csc = field(repr=False)

    @cached_property
    def permuted(self) -> sp.csc_array:
        """The reordered matrix."""
        return self._matrix.to_scipy()[self.rows][:, self.columns]

    @cached_property
    def spikes(self) -> Ints:
        """The places, in the new order, of the pivot columns that have a nonzero above the diagonal."""
        entries = self.permuted.tocoo()
        return np.unique(entries.col[(entries.row < entries.col) & (entries.col < self.pivots)]).astype(np.int32)

    @cached_property
    def fill(self) -> int:
        """How many zeros become nonzero when the pivots are eliminated in this order, if nothing cancels."""
        return count_fill(as_csc(self.permuted.T), self.pivots)


@dataclass(frozen=True, eq=False)
class Matching:
    """Rows and columns paired through nonzeros.

    Attributes
    ----------
    row_of, column_of : ndarray
        The row of each column and the column of each row, or -1 for none.
    size : int
        The number of pairs, which is the structural rank.
    """

    row_of: Ints
    column_of: Ints
    size: int


@dataclass(frozen=True, eq=False)
class Components:
    """The strong components of a directed graph: ``A[order][:, order]`` is block lower triangular.

    Attributes
    ----------
    order, blocks : ndarray
        Component ``c`` is ``order[blocks[c]:blocks[c + 1]]``.
    labels : ndarray
        The component of each vertex.
    """

    order: Ints
    blocks: Ints
    labels: Ints


def matching(A: MatrixLike) -> Matching:
    """Pair as many rows and columns as possible through nonzeros.

    Parameters
    ----------
    A : sparse matrix or array_like, shape (m, n)
        Only its pattern is used.

    Examples
    --------
    >>> matching([[0, 1, 0], [0, 1, 1], [1, 1, 1]]).row_of.tolist()
    [2, 0, 1]
    """
    row_of, column_of = match(as_csc(A))
    return Matching(row_of, column_of, int(np.count_nonzero(row_of >= 0)))


def strong_components(A: MatrixLike) -> Components:
    """Find the strong components of the directed graph whose adjacency matrix is `A`.

    Parameters
    ----------
    A : sparse matrix or array_like, shape (n, n)
        A nonzero at (i, j) is an edge between the vertices i and j.

    Examples
    --------
    >>> strong_components([[0, 1, 1], [1, 0, 0], [0, 0, 0]]).labels.tolist()
    [1, 1, 0]
    """
    order, blocks = find_components(as_square(A, "A"))
    labels = np.empty_like(order)
    labels[order] = np.repeat(np.arange(len(blocks) - 1), np.diff(blocks))
    return Components(order, blocks, labels)


def p3(A: MatrixLike) -> Ordering:
    """Order a matrix to be lower triangular but for a few spikes, the only columns that can fill.

    Only the pattern is used, so a spike's pivot may be zero until it fills, or stay zero; `factor` then swaps spikes.

    Parameters
    ----------
    A : sparse matrix or array_like, shape (m, n)
        Of a wide matrix, the pivot columns are a nearly triangular choice of basis.

    Examples
    --------
    >>> order = p3([[1, 1, 1, 1, 0], [1, 1, 0, 0, 0], [0, 0, 1, 1, 0], [0, 1, 0, 1, 1], [0, 1, 0, 1, 1]])
    >>> len(order.spikes)
    2
    """
    matrix = as_csc(A)
    rows, columns, pivots = order_p3(matrix)
    return one_block(matrix, rows, columns, pivots)


def p4(B: MatrixLike) -> Ordering:
    """Order a square matrix into its finest block lower triangular form, and each block by `p3`.

    Parameters
    ----------
    B : sparse matrix or array_like, shape (n, n)
        Only its pattern is used.

    Raises
    ------
    ValueError
        If no order gives `B` a diagonal of nonzeros.

    Examples
    --------
    >>> order = p4([[1, 1, 1], [0, 1, 1], [0, 1, 1]])
    >>> order.blocks.tolist(), order.spikes.tolist()
    ([0, 2, 3], [1])
    """
    matrix = as_square(B, "B")
    rows, columns, blocks, rank = order_p4(matrix)
    if rank < matrix.rows:
        raise ValueError(f"B is structurally singular: only {rank} of its {matrix.rows} columns can be matched to rows")
    return Ordering(rows, columns, rank, blocks, matrix)


def tewarson(A: MatrixLike) -> Ordering:
    """Order a matrix by always taking a pivot of least exact local fill.

    Only the pattern is used. Every step searches all of it, held as ``m * n`` bits: this is for small matrices.

    Parameters
    ----------
    A : sparse matrix or array_like, shape (m, n)
        The matrix to order.

    Examples
    --------
    >>> tewarson([[1, 1, 1, 1], [1, 1, 0, 0], [1, 0, 1, 0], [1, 0, 0, 1]]).fill
    0
    """
    matrix = as_csc(A)
    rows, columns = order_tewarson(matrix)
    return one_block(matrix, rows, columns, len(rows))


def local_fill(A: MatrixLike) -> sp.csc_array:
    """Count, for each nonzero of `A`, the zeros that would fill if it were the first pivot.

    With B the pattern of `A`, this is Tewarson's matrix ``B @ (1 - B).T @ B``, at the nonzeros of B.

    Parameters
    ----------
    A : sparse matrix or array_like, shape (m, n)
        Only its pattern is used.

    Returns
    -------
    scipy.sparse.csc_array
        Integers, stored exactly where `A` has a nonzero.

    Examples
    --------
    >>> local_fill([[1, 1, 1], [1, 1, 0], [1, 0, 1]]).toarray().tolist()
    [[2, 1, 1], [1, 0, 0], [1, 0, 0]]
    """
    pattern: sp.csc_array = as_csc(A).to_scipy().astype(bool).astype(np.int64)
    if pattern.nnz:
        rows, columns = pattern.indices, np.repeat(np.arange(pattern.shape[1]), np.diff(pattern.indptr))
        rectangle = pattern.sum(axis=1)[rows] * pattern.sum(axis=0)[columns]
        pattern.data = rectangle - (pattern @ pattern.T @ pattern).tocsr().sorted_indices()[rows, columns]
    return pattern


def one_block(matrix: Csc, rows: Ints, columns: Ints, pivots: int) -> Ordering:
    """The ordering that starts with these rows and columns."""
    blocks = np.array([0, pivots] if pivots else [0], np.int32)
    return Ordering(_completed(rows, matrix.rows), _completed(columns, matrix.columns), pivots, blocks, matrix)


def _completed(first: Ints, size: int) -> Ints:
    """The permutation that starts with `first`."""
    return np.concatenate([first, np.setdiff1d(np.arange(size, dtype=np.int32), first, assume_unique=True)])
