from libc.math cimport sqrt
from basis.sparse.matrix cimport Matrix


cdef inline bint is_dense(const Matrix* graph, int v) noexcept nogil:
    """Such a vertex goes last in any good order, and keeping track of it until then would take quadratic time."""
    return graph.start[v + 1] - graph.start[v] > 10 * sqrt(graph.columns)
