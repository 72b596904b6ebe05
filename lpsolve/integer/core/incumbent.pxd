cimport cython

from basis.sparse.memory cimport Arena
from lpsolve.integer.core.host cimport Host
from lpsolve.integer.domain.domain cimport Domain
from lpsolve.integer.domain.problem cimport Problem


@cython.final
cdef class Incumbent:
    cdef Arena arena
    cdef Problem problem
    cdef Domain domain
    cdef Host host
    cdef double* x  # a guide for heuristics: after a restart it need not be feasible
    cdef double* candidate
    cdef bint has_point
    cdef long long count  # of improvements

    # All are values of `cost . x`, without the offset.
    cdef double value  # infinite while there is no incumbent
    cdef double limit  # no worse point is wanted in any case
    cdef double limit_error  # but rounding may put one that is wanted so far beyond the limit
    cdef double cutoff  # no point that is wanted is worse
    cdef double enough  # a bound from which on a node cannot improve the incumbent by more than the gap
    cdef double least_dropped  # of the bounds of the nodes that were dropped short of the cutoff
    cdef double constant  # what the user's objective has more: the relative gap is measured on that
    cdef double relative_gap, absolute_gap
    cdef bint cuts_at_gap, steers_by_gap
    cdef double debug_objective

    cdef void set_value(self, double value) noexcept nogil
    cdef int offer(self, const double* x) except -1 nogil
    cdef int adopt(self, const double* x) except -1 nogil
    cdef double noise(self, double value, double part) noexcept nogil
    cdef double highest_wanted(self) noexcept nogil
    cdef double within(self, double relative_gap) noexcept nogil
    cdef double rounded_bound(self, double bound) noexcept nogil
    cdef double least_above(self, double cutoff) noexcept nogil
    cdef bint drops(self, double bound) noexcept nogil
    cdef bint ends_search(self, double least_bound) noexcept nogil
