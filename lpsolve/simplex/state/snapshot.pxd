cimport cython

from basis.sparse.memory cimport Arena
from lpsolve.simplex.state.state cimport State


@cython.final
cdef class Snapshot:
    cdef State state
    cdef Arena arena
    cdef signed char* status
    cdef double* cost  # the working costs, with their perturbation
    cdef double* weight  # of the basic variables, in the order of the variables
    cdef bint has_weights

    cdef int restore_basis(self) except -1 nogil
