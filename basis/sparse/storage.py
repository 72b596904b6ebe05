"""The one checked form in which matrices and vectors reach the kernels."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import scipy.sparse as sp

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int32]
MatrixLike: TypeAlias = Any  # a SciPy sparse matrix or array, or anything NumPy turns into two dimensions

MAX_INDEX = 2**31 - 2  # indices have 32 bits, and `start` has one entry more than there are columns


class Csc(NamedTuple):
    """Compressed columns with 32-bit indices: finite, sorted, without duplicates or stored zeros."""

    rows: int
    columns: int
    indptr: Ints
    indices: Ints
    data: Floats

    def to_scipy(self) -> sp.csc_array:
        """Share the arrays with a SciPy matrix."""
        import scipy.sparse as sp  # takes longer to import than most solves take to run

        return sp.csc_array((self.data, self.indices, self.indptr), shape=(self.rows, self.columns))


def as_floats(values: Any, name: str) -> Floats:
    """Copy `values` into a new float array, or raise an error that names the argument."""
    try:
        if hasattr(values, "filled") and np.ma.is_masked(values):
            raise ValueError("some are masked; say with filled() what they stand for")
        array = np.asarray(values)
        if array.dtype.kind == "c":
            raise TypeError("complex values are not supported")
        if array.dtype.kind not in "fiubO":
            raise TypeError(f"got values of type {array.dtype}")
        return array.astype(np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"{name} must be an array of real numbers: {error}") from None


def as_csc(matrix: MatrixLike, name: str = "A") -> Csc:
    """Check and copy any SciPy sparse or dense matrix. Duplicate entries are summed."""
    if isinstance(matrix, Csc):
        return matrix
    result = _from_sparse(matrix, name) if hasattr(matrix, "tocsc") else _from_dense(as_floats(matrix, name), name)
    if not np.isfinite(result.data).all():
        entry = int(np.flatnonzero(~np.isfinite(result.data))[0])
        column = int(np.searchsorted(result.indptr, entry, side="right")) - 1
        value = "NaN" if np.isnan(result.data[entry]) else "infinite"
        raise ValueError(f"{name}[{result.indices[entry]}, {column}] is {value}; entries must be finite")
    return result


def checked_copy(matrix: Any, name: str) -> Any:
    """Copy a SciPy matrix, and check its indices: SciPy's conversions trust them, and crash if they are corrupt."""
    layout = getattr(matrix, "format", None)
    try:
        if layout == "lil" and list(map(len, matrix.rows)) != list(map(len, matrix.data)):
            raise ValueError("its rows and its data differ in length")
        if layout in ("csc", "csr", "bsr") and (np.diff(matrix.indptr) < 0).any():
            raise ValueError("indptr must not decrease")  # SciPy skips this check if indptr ends in zero
        copy = matrix.tocsr() if layout == "lil" else matrix.copy()
        if hasattr(copy, "check_format"):
            copy.check_format(full_check=True)
    except ValueError as error:
        raise ValueError(f"{name} is not a valid sparse matrix: {error}") from None
    return copy


def _check_shape(shape: tuple[int, ...], entries: int, name: str) -> None:
    if len(shape) != 2:
        raise ValueError(f"{name} must have two dimensions, not shape {shape}")
    if sum(shape) + entries > MAX_INDEX:
        raise OverflowError(f"{name} is too large for 32-bit indices: shape {shape}, {entries} entries")


def _from_dense(array: Floats, name: str) -> Csc:
    _check_shape(array.shape, int(np.count_nonzero(array)), name)
    rows, columns = array.shape
    column, row = array.T.nonzero()
    indptr = column.searchsorted(np.arange(columns + 1))
    return Csc(rows, columns, indptr.astype(np.int32), row.astype(np.int32), array[row, column])


def _from_sparse(matrix: Any, name: str) -> Csc:
    _check_shape(matrix.shape, matrix.nnz, name)
    if matrix.dtype.kind == "c":
        raise TypeError(f"{name} must be an array of real numbers: complex values are not supported")
    copy = checked_copy(matrix, name).astype(np.float64, copy=False).tocsc()
    copy.has_sorted_indices = copy.has_canonical_format = False  # the cached flags may be stale
    copy.sum_duplicates()
    copy.eliminate_zeros()
    indptr, indices = (np.ascontiguousarray(part, np.int32) for part in (copy.indptr, copy.indices))
    return Csc(int(copy.shape[0]), int(copy.shape[1]), indptr, indices, np.ascontiguousarray(copy.data))
