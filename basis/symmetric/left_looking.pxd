from libc.math cimport sqrt

from basis.parallel.poller cimport Poller
from basis.sparse.memory cimport Arena
from basis.symmetric.supernodes cimport Panel, Supernodes, column_of


cdef class LeftLooking:
    cdef Arena arena
    cdef Supernodes nodes
    cdef double* values  # the panels of L, one after another
    cdef double* sign  # the diagonal of D: 1 or -1 for each pivot
    cdef Poller poller

    cdef int* position  # the place of each row in the current panel
    cdef int* target  # that place, for each row of the panel or column that updates it
    cdef int* waiting  # heads the list of the finished panels whose next unused row is in this supernode
    cdef int* next_waiting
    cdef int* used_rows  # how many rows of each finished panel have had their turn
    cdef double* product
    cdef double* signed_block
    cdef double* batch  # columns as tall as the current panel, whose products it has yet to lose
    cdef double* batch_sign
    cdef int batched

    cdef int prepare(self, Supernodes nodes, double* values, Poller poller) except -1
    cdef int load(self, int s, Panel* panel) except -1 nogil
    cdef int divide_by_pivot(self, Panel* panel, int j) except -1 nogil
    cdef int factor_panels(self) except -1 nogil
    cdef int subtract_outer(self, Panel* panel, const int* row, const double* value, int rows,
                            double weight) except -1 nogil


cdef inline void scale_column(Panel* panel, int j, double size, double sign) noexcept nogil:
    """Turn an updated column into a column of L, given the size and the sign of its pivot."""
    cdef double* column = column_of(panel, j)
    cdef double root = sqrt(size), multiple = sign / root
    cdef int i
    column[j] = root
    for i in range(j + 1, panel.height):
        column[i] *= multiple
