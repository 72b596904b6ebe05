cimport cython

from basis.graph.coarsening cimport Weighted
from basis.graph.counts cimport Counts
from basis.graph.levels cimport Levels
from basis.parallel.poller cimport Poller
from basis.sparse.memory cimport Arena

cdef enum:  # where a vertex is
    NEAR
    FAR
    SEPARATOR


@cython.final
cdef class Separator:
    cdef Arena arena
    cdef Poller poller
    cdef Weighted graph  # the one being refined
    cdef int total  # its weight
    cdef signed char* side
    cdef int size[3]  # the weight of each side, and of the separator
    cdef Levels levels
    cdef Counts by_loss  # the separator's vertices, by how much heavier it would be without them, plus `total`
    cdef int* changes  # a sweep's log: v left the separator, ~v joined it
    cdef int changed

    cdef double find(self, const Weighted* graph, signed char* side, bint coarsens) except -1 nogil
