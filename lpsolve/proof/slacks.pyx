"""The slacks of a model's rows at a point, to about 30 digits, with the data taken as the decimals they stand for.

Whole numbers near 1e14 can miss a row by 1, which is less than the rounding of a plain sum.
"""

from libc.math cimport INFINITY, fabs, fma, isnan, rint

from basis.sparse.matrix cimport Matrix, view_matrix
from basis.sparse.memory cimport Arena, bytes_of, doubles_of
from lpsolve.arithmetic.decimals cimport decimal_tail
from lpsolve.arithmetic.outward cimport Sum, estimate_of, exact, subtract

import numpy as np

from lpsolve.model import matrix_of


def row_slacks(model, x):
    """Return activity less lower bound and upper bound less activity, as two lines; and which rows are all decimals.

    The other rows have a number that was computed, and so rounded. A decimal value in x counts as that decimal.
    """
    cdef Matrix a = view_matrix(matrix_of(model))
    if len(x) != a.columns:
        raise ValueError(f"x must have {a.columns} entries, not {len(x)}")
    slacks, are_decimal = np.empty((2, a.rows)), np.ones(a.rows, np.int8)
    cdef Arena arena = Arena()
    cdef Sum* negated = <Sum*>arena.take(a.rows, sizeof(Sum))  # of each activity
    cdef const double* point = doubles_of(x)
    cdef const double* lower = doubles_of(model.row_lower)
    cdef const double* upper = doubles_of(model.row_upper)
    cdef double* slack = doubles_of(slacks)
    cdef signed char* is_decimal = bytes_of(are_decimal)
    cdef signed char is_known = True
    cdef double point_tail, entry_tail, product
    cdef int i, j, k
    with nogil:
        for j in range(a.columns):
            point_tail = tail_of(point[j], &is_known)
            for k in range(a.start[j], a.start[j + 1]):
                i, product = a.index[k], a.value[k] * point[j]
                entry_tail = tail_of(a.value[k], &is_decimal[i])
                subtract(&negated[i], exact(product))
                negated[i].tail -= fma(a.value[k], point[j], -product) + entry_tail * point[j] + a.value[k] * point_tail
        for i in range(a.rows):
            slack[i] = -sum_with(negated[i], lower[i], &is_decimal[i])
            slack[a.rows + i] = sum_with(negated[i], upper[i], &is_decimal[i])
    return slacks, are_decimal.view(bool)


cdef inline double tail_of(double value, signed char* is_decimal) noexcept nogil:
    """Return a decimal's tail. A computed number has none, and clears the flag. A whole one is exact."""
    cdef double tail = 0 if value == rint(value) else decimal_tail(value)
    is_decimal[0] &= not isnan(tail)
    return 0 if isnan(tail) else tail


cdef inline double sum_with(Sum total, double bound, signed char* is_decimal) noexcept nogil:
    if fabs(bound) == INFINITY:
        return bound
    subtract(&total, exact(-bound))
    total.tail += tail_of(bound, is_decimal)
    return estimate_of(total).value
