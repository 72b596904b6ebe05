cimport cython

from lpsolve.simplex.state.state cimport Bounds, State


@cython.final
cdef class Moderation:
    cdef State state
    cdef bint is_applied
    cdef Bounds* given_bounds  # NULL unless huge bounds are dropped
    cdef double* given_cost  # NULL unless penalties are lowered
    cdef double least_penalty  # a given cost of this size or more is a penalty
    cdef double magnification  # the factor by which the costs were scaled anew

    cdef int apply(self, bint is_cold) except -1 nogil
    cdef int drop_huge_bounds(self, bint is_cold) except -1 nogil
    cdef int lower_penalties(self) except -1 nogil
    cdef bint matters(self) noexcept nogil
    cdef bint mark_basic_penalties(self, signed char* marks) noexcept nogil
    cdef void revert_costs(self) noexcept nogil
    cdef void revert(self) noexcept nogil
