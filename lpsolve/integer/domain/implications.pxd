cimport cython

from basis.sparse.lists cimport Pool, Span
from basis.sparse.memory cimport Arena
from lpsolve.integer.domain.domain cimport Domain
from lpsolve.integer.domain.inequalities cimport Inequalities
from lpsolve.integer.domain.problem cimport Problem


@cython.final
cdef class Implications:
    cdef Arena arena
    cdef Problem problem
    cdef Domain domain

    # Clique k is members.index[start[k]:start[k + 1]]: sides of binary columns, of which at most one is true.
    cdef Pool members
    cdef int* start
    cdef int cliques, room
    cdef Pool memberships
    cdef Span* cliques_of  # each side

    # For each side of a column that is not binary: binary sides, and the bound that it has if that one is true.
    cdef Pool conditions
    cdef Span* conditions_of

    cdef long long* mark  # of each side: `stamp`, if it is marked
    cdef long long stamp
    cdef int* candidate

    cdef int add_clique(self, const int* sides, int count) except -1 nogil
    cdef int add_condition(self, int binary, int side, double value) except -1 nogil
    cdef int read_rows(self, Inequalities rows) except -1 nogil
    cdef void mark_neighbours(self, int side) noexcept nogil
    cdef int extend(self, int* member, int count, int longest, double end) noexcept nogil
