cimport cython

from basis.sparse.memory cimport Arena
from lpsolve.integer.core.context cimport Context


@cython.final
cdef class Schedule:
    cdef Arena arena
    cdef Context context
    cdef readonly tuple heuristics
    cdef void** heuristic
    cdef int count

    cdef int run(self, int timing, double bound) except -1 nogil
