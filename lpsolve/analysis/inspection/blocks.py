"""Find a block-angular form of a model, with either linking rows or linking columns."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from basis.sparse.storage import Ints
from lpsolve.model import Model, matrix_of

if TYPE_CHECKING:
    from basis.angular.partitioning import Partition

LOOSE = 0.5  # a form whose links and blocks cover more of the matrix than this is no structure worth the name


class Blocks(NamedTuple):
    """The block of each row and of each column, from 0 up, or -1 for one that links them."""

    rows: Ints
    columns: Ints


def find_blocks(model: Model) -> Blocks | None:
    """Return the better of the forms with linking columns and with linking rows, or None if both are loose."""
    from basis.angular.partitioning import partition

    if not model.nonzeros:
        return None
    by_columns, by_rows = partition(matrix_of(model)), partition(model.A.T)
    if min(_coverage(by_columns), _coverage(by_rows)) > LOOSE:
        return None
    if _coverage(by_columns) <= _coverage(by_rows):
        return Blocks(by_columns.row_blocks, by_columns.column_blocks)
    # Each column that is in linking rows alone would be a block without rows: they make one, the last.
    rows, columns = by_rows.column_blocks, by_rows.row_blocks
    with_rows = np.unique(rows[rows >= 0])
    numbers = np.full(columns.max() + 2, len(with_rows), np.int32)
    numbers[with_rows], numbers[-1] = range(len(with_rows)), -1
    return Blocks(numbers[rows], numbers[columns])


def _coverage(found: Partition) -> float:
    """Return the share of the matrix's area that lies in the links and in the diagonal blocks."""
    heights = np.append(found.sizes, len(found.row_blocks))  # a linking column, in block -1, has them all
    return float(heights[found.column_blocks].mean() / len(found.row_blocks))
