from basis.parallel.poller cimport Poller
from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena


cdef enum:
    UNREACHED = -1
    REMOVED = -2  # the search treats such a vertex as absent


# The levels of one connected component: level d is vertex[start[d]:start[d + 1]], for d from 0 to `depth`.
cdef struct Levels:
    const Matrix* graph
    int* level  # of every vertex of the graph
    int* vertex
    int* start
    int size
    int depth


cdef int allocate_levels(Levels* levels, Arena arena, const Matrix* graph) except -1 nogil
cdef int search_levels(Levels* levels, int root, Poller poller) except -1 nogil
cdef void forget_levels(Levels* levels) noexcept nogil
cdef int deepen_levels(Levels* levels, Poller poller) except -1 nogil
