from basis.parallel.poller cimport Poller
from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena


# A graph whose vertices and edges each stand for some of another's. The values of `edges` are the edges' weights.
cdef struct Weighted:
    Matrix edges
    int* weight


cdef int allocate_weighted(Weighted* graph, Arena arena, int vertices, long long edges) except -1 nogil
cdef void release_weighted(Weighted* graph, Arena arena) noexcept nogil
cdef int match_heavy_edges(const Weighted* graph, int heaviest, int* group, int* mate, Poller poller) except -1 nogil
cdef int contract(const Weighted* fine, const int* group, const int* mate, int groups, Weighted* coarse,
                  Arena arena, Poller poller) except -1 nogil
