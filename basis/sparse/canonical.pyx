"""Take a SciPy matrix that is already in the kernels' form as it is, after one pass to make sure.

SciPy's own checks take longer than factoring a small matrix, or than updating a large one.
"""

from libc.math cimport isfinite

from basis.sparse.matrix cimport Matrix, view_matrix

import numpy as np

from basis.sparse.storage import MAX_INDEX, Csc, as_csc

cdef object FLOAT64 = np.dtype(np.float64), INT32 = np.dtype(np.int32), INT64 = np.dtype(np.int64)


def view_csc(matrix, name):
    """Like `as_csc`, but the result may share its arrays with `matrix`."""
    cdef Matrix view
    if getattr(matrix, "format", None) == "csc":
        rows, columns = matrix.shape
        start, index, value = narrowed(matrix.indptr), narrowed(matrix.indices), matrix.data
        if (is_plain(start, INT32) and is_plain(index, INT32) and is_plain(value, FLOAT64)
                and len(start) == columns + 1 and len(index) == len(value) <= MAX_INDEX - rows - columns):
            csc = Csc(int(rows), int(columns), start, index, value)
            view = view_matrix(csc)
            if is_canonical(&view, len(index)):
                return csc
    return as_csc(matrix, name)


cdef bint is_plain(array, dtype) except -1:
    return isinstance(array, np.ndarray) and array.dtype == dtype and array.ndim == 1 and array.flags.c_contiguous


cdef object narrowed(array):
    """With 32-bit indices, if they fit."""
    if is_plain(array, INT32) or not is_plain(array, INT64):
        return array
    narrow = array.astype(INT32)
    return narrow if (narrow == array).all() else array


cdef bint is_canonical(const Matrix* matrix, int entries) noexcept nogil:
    cdef int j, k, last
    if matrix.start[0] != 0 or matrix.start[matrix.columns] != entries:
        return False
    for j in range(matrix.columns):
        if not matrix.start[j] <= matrix.start[j + 1] <= entries:
            return False
        last = -1
        for k in range(matrix.start[j], matrix.start[j + 1]):
            if not (last < matrix.index[k] < matrix.rows and matrix.value[k] != 0 and isfinite(matrix.value[k])):
                return False
            last = matrix.index[k]
    return True
