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

    # Clique k is members.index[start[k]:start[k + 1]]: literals of binary columns, of which at most one is true.
    cdef Pool members
    cdef int* start
    cdef int cliques, room
    cdef Pool memberships
    cdef Span* cliques_of  # each literal

    # For each literal of a column that is not binary: binary literals, and the bound that it has if that one is true.
    cdef Pool conditions
    cdef Span* conditions_of

    cdef long long* mark  # of each literal: `stamp`, if it is marked
    cdef long long stamp
    cdef int* candidate

    cdef int add_clique(self, const int* literals, int count) except -1 nogil
    cdef int add_condition(self, int binary, int literal, double value) except -1 nogil
    cdef int read_rows(self, Inequalities rows) except -1 nogil
    cdef void mark_neighbours(self, int literal) noexcept nogil
    cdef int extend(self, int* member, int count, int longest, double end) noexcept nogil
