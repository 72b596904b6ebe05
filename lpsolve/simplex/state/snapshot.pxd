cimport cython

from basis.sparse.memory cimport Arena
from lpsolve.simplex.state.state cimport State


@cython.final
cdef class Snapshot:
    cdef Arena arena
    cdef int rows, columns
    cdef long long numbering
    cdef bint is_taken, has_weights
    cdef signed char* status
    cdef double* weight  # of the basic variables, in their own order

    cdef int take(self, State s, long long numbering) except -1 nogil
    cdef int restore(self, State s, long long numbering) except -1 nogil
