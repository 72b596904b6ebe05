cimport cython

from basis.sparse.memory cimport Arena
from lpsolve.integer.domain.clauses cimport Clauses
from lpsolve.integer.domain.common cimport Predicate
from lpsolve.integer.domain.domain cimport Domain
from lpsolve.integer.domain.inequalities cimport Inequalities
from lpsolve.integer.domain.problem cimport Problem


@cython.final
cdef class Propagator:
    cdef Arena arena
    cdef Problem problem
    cdef Domain domain
    cdef Inequalities inequalities
    cdef Clauses clauses
    cdef int most_clauses
    cdef int violated  # the reason why the last propagation failed
    cdef int objective  # the number of the inequality `cost . x <= cutoff`
    cdef int requeued  # the inequalities from this one on are new, and looked at again after a backtrack
    cdef Predicate* pending  # bounds that hold at the root, and are set on the next visit there
    cdef int pending_count, pending_room
    cdef bint is_exhausted  # the root itself has no better point
    cdef int* literal  # work arrays
    cdef double* value

    cdef int add_row(self, int i, double sign) except -1 nogil
    cdef int propagate(self) except -1 nogil
    cdef int decide(self, int literal, double value) except -1 nogil
    cdef int backtrack(self, int level) except -1 nogil
    cdef int add_root_bound(self, Predicate predicate) except -1 nogil
    cdef bint wants_root(self) noexcept nogil
    cdef int tidy_root(self) except -1 nogil
