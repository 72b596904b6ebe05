"""Solve L L' x = b by forward and back substitution over the panels of L, for one right-hand side or many."""

from libc.string cimport memcpy
from scipy.linalg.cython_blas cimport dgemm, dtrsm

from basis.sparse.memory cimport Arena, checked_index, doubles_of
from basis.symmetric.supernodes cimport Panel, Supernodes, column_of, panel_of

import numpy as np


def substitute(Supernodes nodes not None, values, b):
    """`b` is a vector, or has one right-hand side in each column. It and the result are in the matrix's own order."""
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
    cdef Panel panel
    cdef int s
    with nogil:
        gather(given, nodes.order, nodes.size, count, x)
        for s in range(nodes.count):
            panel = panel_of(nodes, s, stored)
            if count == 1:
                forward(&panel, x, work)
            else:
                forward_many(&panel, x, work, count)
        for s in range(nodes.count - 1, -1, -1):
            panel = panel_of(nodes, s, stored)
            if count == 1:
                backward(&panel, x, work)
            else:
                backward_many(&panel, x, work, count)
        gather(x, nodes.place, nodes.size, count, solution)
    return result


cdef inline void gather(const double* x, const int* row, int rows, Py_ssize_t count, double* result) noexcept nogil:
    """result = x[row], where each row of x has `count` values."""
    cdef int i
    if count == 1:
        for i in range(rows):
            result[i] = x[row[i]]
    else:
        for i in range(rows):
            memcpy(result + i * count, x + row[i] * count, count * sizeof(double))


cdef void forward(const Panel* panel, double* x, double* work) noexcept nogil:
    cdef const double* column
    cdef double known
    cdef int i, j
    gather(x, panel.row, panel.height, 1, work)
    for j in range(panel.width):
        column = column_of(panel, j)
        known = work[j] / column[j]
        work[j] = known
        if known != 0:
            for i in range(j + 1, panel.height):
                work[i] -= known * column[i]
    for i in range(panel.height):
        x[panel.row[i]] = work[i]


cdef void backward(const Panel* panel, double* x, double* work) noexcept nogil:
    cdef const double* column
    cdef int j
    gather(x, panel.row, panel.height, 1, work)
    for j in range(panel.width - 1, -1, -1):
        column = column_of(panel, j)
        work[j] = (work[j] - dot(column + j + 1, work + j + 1, panel.height - j - 1)) / column[j]
        x[panel.first + j] = work[j]


cdef inline double dot(const double* a, const double* b, int size) noexcept nogil:
    """Four partial sums, so that no addition waits for the one before."""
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


# x is stored by rows, so BLAS sees its transpose, and L acts from the right.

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
