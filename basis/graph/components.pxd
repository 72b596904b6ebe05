from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena


cdef class ComponentFinder:
    cdef int* vertices  # component c is vertices[start[c]:start[c + 1]]
    cdef int* start

    cdef Arena arena
    cdef int count, visits, unplaced
    cdef int* low  # of each vertex: the earliest visit it is known to lead back to
    cdef int* waiting  # visited vertices whose component is still open; a vertex's visit is its place here, plus one
    cdef int* path  # the visits of the vertices being searched
    cdef int* next_edge  # of each vertex on the path

    cdef int find(self, const Matrix* graph, const int* vertex_of) noexcept nogil
    cdef void search(self, const Matrix* graph, const int* vertex_of, int root) noexcept nogil
    cdef void enter(self, const Matrix* graph, int vertex, int depth) noexcept nogil
    cdef void close_component(self, int visit) noexcept nogil
