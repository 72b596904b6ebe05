cimport cython

from basis.sparse.memory cimport Arena
from lpsolve.integer.domain.problem cimport Problem

ctypedef unsigned long long Colour


cdef struct Move:
    int column
    int image


@cython.final
cdef class Generators:
    cdef Arena arena
    cdef Problem problem
    cdef double work, budget

    # Permutation k of the columns is move[start[k]:start[k + 1]]; the other columns stay.
    cdef Move* move
    cdef int* start
    cdef Colour* fingerprint
    cdef int count, move_room

    cdef int vertices  # the columns, and then the rows
    cdef Colour* initial
    cdef Colour* sums
    cdef Colour* key  # a hash table of colours
    cdef int* holder  # one more than the first vertex of each
    cdef int* size
    cdef int mask
    cdef int* image
    cdef int* orbit
    cdef double* dense

    cdef int find(self, double budget) except -1 nogil


cdef inline int root_of(int* parent, int j) noexcept nogil:
    """Return the root of an item in a forest of disjoint sets."""
    while parent[j] != j:
        parent[j] = parent[parent[j]]
        j = parent[j]
    return j
