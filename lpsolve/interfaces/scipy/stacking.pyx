"""Stack `linprog`'s arrays into those of a model, and split the answer again.

On a small problem, a NumPy call for each check and copy would cost more than the solve.
"""

from libc.math cimport INFINITY, copysign, fabs, isfinite, isnan

from basis.sparse.memory cimport Arena, checked_index, double_array, doubles_of, int_array

from basis.sparse.storage import Csc
from lpsolve.model import INFINITE_BOUND

cdef double HUGE_BOUND = INFINITE_BOUND


def is_finite(array):
    """Tell whether all entries are finite. Like every array in this module, it must be of contiguous doubles."""
    cdef const double* values = doubles_of(array)
    cdef Py_ssize_t k, size = array.size
    for k in range(size):
        if not isfinite(values[k]):
            return False
    return True


def stack_dense(top, bottom):
    """Return the compressed columns of two finite matrices of equal width, one above the other."""
    cdef const double* upper = doubles_of(top)
    cdef const double* lower = doubles_of(bottom)
    cdef Py_ssize_t above = len(top), rows = above + len(bottom), columns = top.shape[1], i, j, entries = 0
    cdef const double* row
    cdef Arena arena = Arena()
    cdef int* start = arena.ints(columns + 2)  # shifted by one place while it serves as the cursor
    with nogil:
        for i in range(rows):
            row = upper + i * columns if i < above else lower + (i - above) * columns
            for j in range(columns):
                start[j + 2] += row[j] != 0
                entries += row[j] != 0
    checked_index(entries + rows + columns + 1)
    cdef int* index = arena.ints(entries)
    cdef double* value = arena.doubles(entries)
    with nogil:
        for j in range(columns):
            start[j + 2] += start[j + 1]
        for i in range(rows):
            row = upper + i * columns if i < above else lower + (i - above) * columns
            for j in range(columns):
                if row[j] != 0 and start[j + 1] < entries:
                    index[start[j + 1]], value[start[j + 1]] = i, row[j]
                    start[j + 1] += 1
    return Csc(rows, columns, int_array(start, columns + 1), int_array(index, entries), double_array(value, entries))


def row_bounds(b_ub, b_eq):
    """Return the lower and the upper bounds of the inequalities followed by the equations."""
    cdef const double* limit = doubles_of(b_ub)
    cdef const double* level = doubles_of(b_eq)
    cdef Py_ssize_t i, above = len(b_ub), rows = above + len(b_eq)
    cdef Arena arena = Arena()
    cdef double* lower = arena.doubles(2 * rows)
    cdef double* upper = lower + rows
    for i in range(rows):
        upper[i] = as_bound(limit[i] if i < above else level[i - above], INFINITY)
        lower[i] = -INFINITY if i < above else upper[i]
    return double_array(lower, rows), double_array(upper, rows)


def column_bounds(pairs, Py_ssize_t columns):
    """Return the lower and the upper bounds, from one pair for each column or one for all. NaN is no bound."""
    cdef const double* given = doubles_of(pairs)
    cdef Py_ssize_t j, stride = 2 if pairs.size == 2 * columns else 0
    cdef Arena arena = Arena()
    cdef double* lower = arena.doubles(2 * columns)
    cdef double* upper = lower + columns
    for j in range(columns):
        lower[j], upper[j] = as_bound(given[stride * j], -INFINITY), as_bound(given[stride * j + 1], INFINITY)
    return double_array(lower, columns), double_array(upper, columns)


cdef inline double as_bound(double value, double missing) noexcept nogil:
    return missing if isnan(value) else copysign(INFINITY, value) if fabs(value) >= HUGE_BOUND else value


def bound_side(x, reduced_costs, bounds, double sign):
    """Return the distances to the lower bounds (sign 1) or the upper ones (-1), and those bounds' reduced costs."""
    cdef const double* value = doubles_of(x)
    cdef const double* bound = doubles_of(bounds)
    cdef Py_ssize_t j, columns = len(x)
    residuals, marginals = double_array(value, columns), double_array(doubles_of(reduced_costs), columns)
    cdef double* residual = doubles_of(residuals)
    cdef double* marginal = doubles_of(marginals)
    for j in range(columns):
        residual[j] = sign * (value[j] - bound[j]) + 0.0
        if not (sign * marginal[j] > 0 and residual[j] <= 0):
            marginal[j] = 0
    return residuals, marginals
