"""Double-double arithmetic by error-free transformations (Dekker 1971; Ogita, Rump and Oishi 2005).

A vector of n such numbers is a contiguous array of shape (2, n): the nearest doubles, and the *tails* that they lack.
"""

from libc.math cimport fma, isnan

from basis.sparse.matrix cimport Matrix, view_matrix
from basis.sparse.memory cimport doubles_of, ints_of
from lpsolve.arithmetic.decimals cimport decimal_tail, is_plain
from lpsolve.arithmetic.outward cimport lost_in_sum

import numpy as np


cdef inline void add(double* head, double* tail, double term) noexcept nogil:
    """Add a term, with the tail collecting what the head loses."""
    tail[0] += lost_in_sum(head[0], term)
    head[0] += term


cdef inline void renormalize(double* head, double* tail) noexcept nogil:
    cdef double term = tail[0]
    tail[0] = 0
    add(head, tail, term)


def decimal_pairs(values):
    """Return the decimals that the doubles stand for, and whether all are known.

    A double that no short decimal rounds to was computed, and stands for itself. Where most are such, the rest are
    short by chance, and do so too.

    >>> pairs, are_known = decimal_pairs(np.array([0.1, 3.0]))
    >>> pairs[1].tolist(), are_known, decimal_pairs(np.array([0.1 + 0.2]))[1]
    ([-5.551115123125783e-18, 0.0], True, False)
    """
    pairs = np.zeros((2, len(values)))
    pairs[0] = values
    cdef Py_ssize_t k, size = len(values)
    cdef double* head = doubles_of(pairs)
    cdef double* tail = head + size
    cdef double lack
    cdef Py_ssize_t decimals = 0, computed = 0
    with nogil:
        for k in range(size):
            if not is_plain(head[k]):
                lack = decimal_tail(head[k])
                tail[k] = 0 if isnan(lack) else lack
                computed += isnan(lack) != 0
                decimals += not isnan(lack)
    if computed > decimals:
        pairs[1] = 0
    return pairs, computed == 0


def subtract_product(start, matrix, tails, vector, bint transpose):
    """Return ``start - matrix @ vector``, or that with the transpose. `tails` are those of the matrix's entries."""
    cdef Matrix a = view_matrix(matrix)
    cdef Py_ssize_t outputs = a.columns if transpose else a.rows, inputs = a.rows if transpose else a.columns
    if start.shape != (2, outputs) or vector.shape != (2, inputs) or len(tails) != a.start[a.columns]:
        raise ValueError("the vectors do not fit the matrix")
    result = start.copy()
    cdef double* head = doubles_of(result)
    cdef double* tail = head + outputs
    cdef const double* x = doubles_of(vector)
    cdef const double* entry_tail = doubles_of(tails)
    cdef double product
    cdef int j, k, source, target
    with nogil:
        for j in range(a.columns):
            for k in range(a.start[j], a.start[j + 1]):
                source, target = (a.index[k], j) if transpose else (j, a.index[k])
                if x[source] != 0:
                    product = a.value[k] * x[source]
                    add(&head[target], &tail[target], -product)
                    tail[target] -= (
                        fma(a.value[k], x[source], -product)
                        + (a.value[k] * x[inputs + source] + entry_tail[k] * x[source])
                    )
        for j in range(outputs):
            renormalize(&head[j], &tail[j])
    return result


def add_at(vector, places, steps):
    """Do ``vector[places] += steps``, for distinct places within the vector and steps that are plain doubles."""
    cdef double* head = doubles_of(vector)
    cdef double* tail = head + <Py_ssize_t>vector.shape[1]
    cdef const int* place = ints_of(places)
    cdef const double* step = doubles_of(steps)
    cdef int k
    for k in range(len(places)):
        add(&head[place[k]], &tail[place[k]], step[k])
        renormalize(&head[place[k]], &tail[place[k]])
