cimport cython

from basis.sparse.memory cimport Arena
from lpsolve.integer.domain.common cimport Predicate


cdef class ConstraintHandler:
    cdef void lock(self, int* locks) noexcept nogil
    cdef int clause(self, int number, Predicate* predicates) noexcept nogil
    cdef bint check(self, const double* x, double tolerance) noexcept nogil
    cdef int enforce(self, const double* bound, const double* x, double tolerance) noexcept nogil
    cdef void restrict(self, const double* bound, double* lower, double* upper) noexcept nogil


# All handlers of a program as one.
@cython.final
cdef class Handlers:
    cdef Arena arena
    cdef tuple owned
    cdef void** item
    cdef int count

    cdef bint check(self, const double* x, double tolerance) noexcept nogil
    cdef int enforce(self, const double* bound, const double* x, double tolerance) noexcept nogil
