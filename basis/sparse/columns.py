"""Whole-array operations on the columns of a `Csc`."""

from __future__ import annotations

import numpy as np

from basis.sparse.storage import Csc, Floats, Ints


def entry_columns(matrix: Csc) -> Ints:
    """The column of each stored entry."""
    return np.repeat(np.arange(matrix.columns, dtype=np.int32), np.diff(matrix.indptr))


def column_peaks(matrix: Csc) -> Floats:
    """The largest size in each column."""
    peaks = np.zeros(matrix.columns)
    np.maximum.at(peaks, entry_columns(matrix), abs(matrix.data))
    return peaks
