"""Lifting (Dixon 1982): the digits, in base p, of an integer system's solution, from its factors modulo the prime p.

Each step solves for one digit, subtracts its product from the residual, and divides that by p. The matrix and the
residual are kept as digits too, so no number here is longer than a machine word.
"""

cimport cython
from libc.string cimport memmove, memset

from basis.sparse.memory cimport Arena, ints_of
from lpsolve.proof.rational.modular cimport ModularLU

import numpy as np


cdef struct Term:  # digit * p**level, a part of the number at (row, column)
    int row
    int column
    int level
    int digit


@cython.final
cdef class Lifting:
    """The lifting of one system, whose `matrix` and right-hand `side` have one row for each Term.

    If `transpose`, `lu` holds the factors of the matrix's transpose.
    """

    cdef ModularLU lu
    cdef Arena arena
    cdef object matrix
    cdef const Term* terms
    cdef Py_ssize_t count, order, levels
    cdef bint transpose
    cdef long long* residual  # by level, then by row

    def __init__(self, ModularLU lu, matrix, side, bint transpose):
        self.lu, self.matrix, self.transpose, self.arena = lu, matrix, transpose, Arena()
        self.terms, self.count, self.order = <Term*>ints_of(matrix), len(matrix), lu.order
        self.levels = max(matrix[:, 2].max(initial=0), side[:, 2].max(initial=0)) + 2
        self.residual = <long long*>self.arena.take(self.levels * self.order, sizeof(long long))
        cdef const Term* given = <Term*>ints_of(side)
        cdef Py_ssize_t k
        for k in range(len(side)):
            self.residual[given[k].level * self.order + given[k].row] = given[k].digit

    def next_digits(self):
        """Return one more digit of every unknown."""
        digits = np.empty(self.order, np.int32)
        cdef int* x = ints_of(digits)
        with nogil:
            self.solve(x)
            self.subtract(x)
            self.shift()
        return digits

    cdef void solve(self, int* x) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.order):
            x[i] = self.residual[i] % self.lu.prime
            x[i] += self.lu.prime if x[i] < 0 else 0
        if self.transpose:
            self.lu.solve_transposed(x)
        else:
            self.lu.solve(x)

    cdef void subtract(self, const int* x) noexcept nogil:
        cdef long long product, carry, prime = self.lu.prime
        cdef long long* place
        cdef Py_ssize_t k
        for k in range(self.count):
            product = <long long>self.terms[k].digit * x[self.terms[k].column]
            carry, place = product // prime, self.residual + self.terms[k].level * self.order + self.terms[k].row
            place[0] -= product - carry * prime
            place[self.order] -= carry

    cdef void shift(self) noexcept nogil:
        cdef Py_ssize_t i, kept = (self.levels - 1) * self.order
        for i in range(self.order):
            self.residual[self.order + i] += self.residual[i] // self.lu.prime
        memmove(self.residual, self.residual + self.order, kept * sizeof(long long))
        memset(self.residual + kept, 0, self.order * sizeof(long long))
