from basis.parallel.poller cimport Poller
from basis.sparse.memory cimport Arena
from basis.symmetric.supernodes cimport Panel, Supernodes


cdef class SupernodalLDL:
    cdef Arena arena
    cdef Supernodes nodes
    cdef double* values  # of the panels
    cdef double* sign  # of each pivot, 1 or -1
    cdef bint is_definite  # all signs are the same
    cdef double* gross  # the sum of the sizes of each pivot's terms, which sets its rounding error
    cdef double* inverse_root  # one over the diagonal of L
    cdef readonly int regularised  # pivots replaced in the last factorization
    cdef Poller poller

    cdef int* position  # of each row in the current panel
    cdef int* target  # the same, for the rows of what updates it
    cdef int* waiting  # heads the list of the finished panels whose next unused row is in this supernode
    cdef int* next_waiting
    cdef int* used_rows  # of a finished panel
    cdef double* product
    cdef double* signed_block
    cdef double* batch  # columns as tall as the current panel, whose products it has yet to lose
    cdef double* batch_sign
    cdef int batched

    cdef int prepare(self, Supernodes nodes, Poller poller) except -1
    cdef int load(self, int s, Panel* panel) except -1 nogil
    cdef int factor_panels(self) except -1 nogil
    cdef int substitute(self, double* x) except -1 nogil
    cdef int subtract_outer(self, Panel* panel, const int* row, const double* value, int rows,
                            double weight) except -1 nogil
