cimport cython

cdef enum:
    POLLING_WORK = 30_000_000  # between two polls, in indexed multiply-adds: some hundredths of a second
    DENSE_PER_INDEXED = 10  # multiply-adds that BLAS does in the time of an indexed one
    EDGE_WORK = 4  # of following an edge of a large graph, which seldom stays in the cache


@cython.final
cdef class Poller:
    cdef object function
    cdef long long work  # since the last poll

    cdef int poll(self) except -1 nogil


cdef inline int spend(Poller poller, long long work) except -1 nogil:
    """Count some work, and poll if enough has been done since the last time."""
    poller.work += work
    return poller.poll() if poller.work >= POLLING_WORK else 0


cdef inline int spend_on_product(Poller poller, double rows, double columns, double depth) except -1 nogil:
    """Count the work of a product of dense matrices."""
    return spend(poller, <long long>(rows * columns * depth / DENSE_PER_INDEXED))


cdef inline int spend_on_edges(Poller poller, const int* start, int v) except -1 nogil:
    """Count the work of visiting a vertex and its neighbours, given where each vertex's list starts."""
    return spend(poller, EDGE_WORK * (<long long>start[v + 1] - start[v] + 1))
