cimport cython

from basis.sparse.lists cimport Pool
from basis.sparse.memory cimport Arena
from lpsolve.integer.core.context cimport Context


cdef struct Candidate:
    int start
    int end
    double limit
    double norm
    double score
    int row  # its position in the store, if it is there; else NONE


cdef struct Link:  # an entry of a chosen cut, in the list of its column
    int cut
    int next
    double value


@cython.final
cdef class CutPool:
    cdef Arena arena
    cdef Context context
    cdef int longest  # cut
    cdef double least_efficacy
    cdef Pool entries
    cdef Candidate* candidate
    cdef int count, room
    cdef int* literal  # work arrays
    cdef double* value
    cdef int* first_link
    cdef Link* link
    cdef int link_room

    cdef int offer(self, const int* index, const double* value, int count, double limit) except -1 nogil
    cdef int recall(self) except -1 nogil
    cdef int select(self, int most) except -1 nogil
