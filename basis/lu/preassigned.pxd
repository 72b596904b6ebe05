cimport cython

from basis.lu.elimination cimport Elimination
from basis.lu.submatrix cimport Submatrix
from basis.lu.up_looking cimport UpLooking
from basis.ordering.p4 cimport P4


@cython.final
cdef class Preassigned:
    cdef P4 plan
    cdef Submatrix kernel
    cdef UpLooking numeric
    cdef int* rows  # the order of a replay
    cdef int* positions

    cdef int partition(self, Elimination e) except -1 nogil
    cdef int keep_whole(self, Elimination e) except -1 nogil
    cdef int eliminate(self, Elimination e) except -1 nogil
    cdef void order_blocks(self, Elimination e) noexcept nogil
    cdef void assign(self, Elimination e) noexcept nogil
    cdef int replay(self, Elimination e, int singletons, double threshold) except -1 nogil
