from basis.parallel.poller cimport Poller
from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena


# One supernode's part of L: a dense block of `height` rows and `width` columns, stored by columns.
# It holds columns first to first + width - 1. The sorted list `row` names its rows, and starts with those columns.
cdef struct Panel:
    int first
    int width
    int height
    const int* row
    double* value


cdef class Supernodes:
    cdef Arena arena
    cdef readonly int size  # of the matrix
    cdef readonly int count
    cdef int tallest
    cdef Py_ssize_t largest  # the most values in one panel
    cdef int* order  # column j of L is column order[j] of the matrix
    cdef int* place  # the inverse of `order`
    cdef int* first  # supernode s holds columns first[s]:first[s + 1]
    cdef int* owner  # the supernode of each column
    cdef int* parent  # of each supernode; -1 for a root
    cdef int* row_start
    cdef int* row
    cdef Py_ssize_t* value_start

    cdef void partition(self, const int* parent, const int* count, bint pad) noexcept nogil
    cdef int lay_out(self, const int* parent, const int* count) except -1 nogil
    cdef int list_rows(self, const Matrix* graph, Poller poller) except -1 nogil


cdef inline Panel panel_of(Supernodes nodes, int s, double* values) noexcept nogil:
    return Panel(nodes.first[s], nodes.first[s + 1] - nodes.first[s], nodes.row_start[s + 1] - nodes.row_start[s],
                 nodes.row + nodes.row_start[s], values + nodes.value_start[s])


cdef inline double* column_of(const Panel* panel, int j) noexcept nogil:
    return panel.value + <Py_ssize_t>j * panel.height
