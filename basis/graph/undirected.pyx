"""The two undirected graphs of a matrix: that of A + A', for Cholesky, and that of A'A, for QR.

A graph is a symmetric `Csc` without diagonal or values: column v lists the neighbours of vertex v.
"""

from basis.sparse.matrix cimport Matrix, allocate_matrix, transpose, view_matrix
from basis.sparse.memory cimport Arena, checked_index, double_array, int_array

from basis.sparse.storage import Csc


cdef class Builder:
    """Collects each vertex's neighbours in turn, from lists that may overlap."""

    cdef Arena arena
    cdef Matrix columns, rows
    cdef int* start
    cdef int* neighbour
    cdef int* listed_by  # one more than the last vertex that listed this one
    cdef int vertices, count
    cdef long long room

    def __cinit__(self, csc):
        self.arena = Arena()
        self.columns = view_matrix(csc)
        self.vertices = self.columns.columns
        cdef int entries = self.columns.start[self.vertices]
        self.room = <long long>entries + self.vertices
        self.start = self.arena.ints(self.vertices + 1)
        self.neighbour = self.arena.ints(self.room)
        self.listed_by = self.arena.ints(self.vertices)
        with nogil:
            allocate_matrix(&self.rows, self.arena, self.vertices, self.columns.rows, entries)
            transpose(&self.columns, &self.rows)

    cdef int begin(self, int v) except -1 nogil:
        if checked_index(<long long>self.count + self.vertices) > self.room:
            self.room *= 2
            self.neighbour = <int*>self.arena.resize(self.neighbour, self.room, sizeof(int))
        self.start[v] = self.count
        self.listed_by[v] = v + 1
        return 0

    cdef void add(self, int v, const Matrix* lists, int j) noexcept nogil:
        cdef int k, w, count = self.count
        for k in range(lists.start[j], lists.start[j + 1]):
            w = lists.index[k]
            self.neighbour[count] = w
            count += self.listed_by[w] != v + 1
            self.listed_by[w] = v + 1
        self.count = count

    cdef object finish(self):
        self.start[self.vertices] = self.count
        return Csc(self.vertices, self.vertices, int_array(self.start, self.vertices + 1),
                   int_array(self.neighbour, self.count), double_array(NULL, 0))


def symmetric_graph(csc):
    """Join i and j where a square matrix has an entry at (i, j) or at (j, i)."""
    if csc.rows != csc.columns:
        raise ValueError(f"S must be square, not of shape {(csc.rows, csc.columns)}")
    cdef Builder graph = Builder(csc)
    cdef int v
    with nogil:
        for v in range(graph.vertices):
            graph.begin(v)
            graph.add(v, &graph.columns, v)
            graph.add(v, &graph.rows, v)
    return graph.finish()


def column_graph(csc):
    """Join the columns that share a row."""
    cdef Builder graph = Builder(csc)
    cdef int v, k
    with nogil:
        for v in range(graph.vertices):
            graph.begin(v)
            for k in range(graph.columns.start[v], graph.columns.start[v + 1]):
                graph.add(v, &graph.rows, graph.columns.index[k])
                if graph.count - graph.start[v] == graph.vertices - 1:  # joined to all: a dense matrix stops here
                    break
    return graph.finish()
