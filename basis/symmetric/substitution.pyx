"""Solve L D L' x = b by forward and back substitution over the panels of L, for one right-hand side or many."""

from libc.string cimport memcpy
from scipy.linalg.cython_blas cimport dgemm, dgemv, dtrsm

from basis.parallel.poller cimport Poller, spend
from basis.sparse.kernels cimport subtract_multiple
from basis.sparse.memory cimport Arena, checked_index, doubles_of
from basis.symmetric.supernodes cimport Panel, Supernodes, column_of, panel_of

import numpy as np

cdef enum:
    SMALL_PANEL = 100  # a panel with fewer values is applied straight through its indices
    STRIP = 8  # the columns of a larger panel are taken so many at a time


def substitute(Supernodes nodes not None, values, b):
    """Solve L L' x = b, in the matrix's own order, for a vector or for each column of a matrix.

    One vector is solved without BLAS, whose guard (`using_blas`) would cost more than a small solve does.
    """
    b = np.ascontiguousarray(b, np.float64)
    result = np.empty_like(b)
    if b.size == 0:
        return result
    cdef Py_ssize_t count = checked_index(b.size // nodes.size)
    cdef const double* given = doubles_of(b)
    cdef double* solution = doubles_of(result)
    cdef double* stored = doubles_of(values)
    cdef Arena arena = Arena()
    cdef double* x = arena.doubles(b.size)
    cdef double* work = arena.doubles(nodes.tallest * count)
    cdef Poller poller = Poller()
    with nogil:
        gather(given, nodes.order, nodes.size, count, x)
        if count == 1:
            solve_vector(nodes, stored, NULL, x, work, False, poller)
        else:
            solve_many(nodes, stored, x, work, count)
        gather(x, nodes.place, nodes.size, count, solution)
    return result


cdef inline void gather(const double* x, const int* row, int rows, Py_ssize_t count, double* result) noexcept nogil:
    """Set result = x[row], where each row of x has `count` values."""
    cdef int i
    if count == 1:
        for i in range(rows):
            result[i] = x[row[i]]
    else:
        for i in range(rows):
            memcpy(result + i * count, x + row[i] * count, count * sizeof(double))


# One right-hand side

cdef int solve_vector(Supernodes nodes, double* values, const double* sign, double* x, double* work, bint uses_blas,
                      Poller poller) except -1 nogil:
    """Overwrite x, which is in the order of elimination, with the solution. `sign` is D's diagonal, or NULL for I."""
    cdef Panel panel
    cdef int s, j
    for s in range(nodes.count):
        panel = panel_of(nodes, s, values)
        if is_small(&panel):
            forward_indexed(&panel, x)
        else:
            forward_dense(&panel, x, work, uses_blas, poller)
    if sign != NULL:
        for j in range(nodes.size):
            x[j] *= sign[j]
    spend(poller, 2LL * nodes.row_start[nodes.count])  # about the work of the small panels
    for s in range(nodes.count - 1, -1, -1):
        panel = panel_of(nodes, s, values)
        if is_small(&panel):
            backward_indexed(&panel, x)
        else:
            backward_dense(&panel, x, work, uses_blas, poller)
    return 0


cdef inline bint is_small(const Panel* panel) noexcept nogil:
    return panel.width == 1 or <Py_ssize_t>panel.width * panel.height < SMALL_PANEL


cdef inline double over_pivot(double value, const double* column, int j) noexcept nogil:
    """Divide by column[j]. The reciprocal, unlike a quotient, is computed without waiting for the value."""
    return value * (1 / column[j])


cdef inline void forward_indexed(const Panel* panel, double* x) noexcept nogil:
    cdef const double* column = panel.value
    cdef double known
    cdef int i, j
    for j in range(panel.width):
        known = over_pivot(x[panel.first + j], column, j)
        x[panel.first + j] = known
        for i in range(j + 1, panel.height):
            x[panel.row[i]] -= known * column[i]
        column += panel.height


cdef inline void backward_indexed(const Panel* panel, double* x) noexcept nogil:
    cdef const double* column
    cdef double total
    cdef int i, j
    for j in range(panel.width - 1, -1, -1):
        column, total = column_of(panel, j), x[panel.first + j]
        for i in range(panel.height - 1, j, -1):
            total -= column[i] * x[panel.row[i]]
        x[panel.first + j] = over_pivot(total, column, j)


cdef int forward_dense(Panel* panel, double* x, double* work, bint uses_blas, Poller poller) except -1 nogil:
    """Apply the panel in strips of columns: a small triangle, and then all the rows below it."""
    cdef double one = 1, minus_one = -1
    cdef int i, j, width, below, step = 1, begin = 0, end
    gather(x, panel.row, panel.height, 1, work)
    while begin < panel.width:
        end = min(begin + STRIP, panel.width)
        width, below = end - begin, panel.height - end
        for j in range(begin, end):
            work[j] = over_pivot(work[j], column_of(panel, j), j)
            for i in range(j + 1, end):
                work[i] -= work[j] * column_of(panel, j)[i]
            if not uses_blas and work[j] != 0:
                subtract_multiple(work + end, column_of(panel, j) + end, work[j], below)
        if uses_blas:
            dgemv("N", &below, &width, &minus_one, column_of(panel, begin) + end, &panel.height, work + begin, &step,
                  &one, work + end, &step)
        spend(poller, <long long>width * below)
        begin = end
    for i in range(panel.height):
        x[panel.row[i]] = work[i]
    return 0


cdef int backward_dense(Panel* panel, double* x, double* work, bint uses_blas, Poller poller) except -1 nogil:
    """Apply the panel's transpose in strips, from the last: the rows below a strip, and then its triangle."""
    cdef double one = 1, minus_one = -1
    cdef int i, j, width, below, step = 1, begin, end = panel.width
    gather(x, panel.row, panel.height, 1, work)
    while end > 0:
        begin = max(end - STRIP, 0)
        width, below = end - begin, panel.height - end
        if uses_blas:
            dgemv("T", &below, &width, &minus_one, column_of(panel, begin) + end, &panel.height, work + end, &step,
                  &one, work + begin, &step)
        else:
            for j in range(end - 1, begin - 1, -1):
                work[j] -= dot(column_of(panel, j) + end, work + end, below)
        for j in range(end - 1, begin - 1, -1):
            for i in range(j + 1, end):
                work[j] -= column_of(panel, j)[i] * work[i]
            work[j] = over_pivot(work[j], column_of(panel, j), j)
            x[panel.first + j] = work[j]
        spend(poller, <long long>width * below)
        end = begin
    return 0


cdef inline double dot(const double* a, const double* b, int size) noexcept nogil:
    """Return the inner product, from four partial sums so that no addition waits for the one before."""
    cdef double first = 0, second = 0, third = 0, fourth = 0
    cdef int i
    for i in range(0, size - 3, 4):
        first += a[i] * b[i]
        second += a[i + 1] * b[i + 1]
        third += a[i + 2] * b[i + 2]
        fourth += a[i + 3] * b[i + 3]
    for i in range(size - size % 4, size):
        first += a[i] * b[i]
    return (first + second) + (third + fourth)


# Many right-hand sides. x is stored by rows, so BLAS sees its transpose, and L acts from the right.

cdef void solve_many(Supernodes nodes, double* values, double* x, double* work, int count) noexcept nogil:
    cdef Panel panel
    cdef int s
    for s in range(nodes.count):
        panel = panel_of(nodes, s, values)
        forward_many(&panel, x, work, count)
    for s in range(nodes.count - 1, -1, -1):
        panel = panel_of(nodes, s, values)
        backward_many(&panel, x, work, count)


cdef void forward_many(Panel* panel, double* x, double* work, int count) noexcept nogil:
    cdef double* own = x + <Py_ssize_t>panel.first * count
    cdef double* row
    cdef double one = 1, zero = 0
    cdef int i, k, below = panel.height - panel.width
    dtrsm("R", "L", "T", "N", &count, &panel.width, &one, panel.value, &panel.height, own, &count)
    if below:
        dgemm("N", "T", &count, &below, &panel.width, &one, own, &count, panel.value + panel.width, &panel.height,
              &zero, work, &count)
    for i in range(panel.width, panel.height):
        row = x + <Py_ssize_t>panel.row[i] * count
        for k in range(count):
            row[k] -= work[k]
        work += count


cdef void backward_many(Panel* panel, double* x, double* work, int count) noexcept nogil:
    cdef double* own = x + <Py_ssize_t>panel.first * count
    cdef double one = 1, minus_one = -1
    cdef int below = panel.height - panel.width
    if below:
        gather(x, panel.row + panel.width, below, count, work)
        dgemm("N", "N", &count, &panel.width, &below, &minus_one, work, &count, panel.value + panel.width,
              &panel.height, &one, own, &count)
    dtrsm("R", "L", "N", "N", &count, &panel.width, &one, panel.value, &panel.height, own, &count)
