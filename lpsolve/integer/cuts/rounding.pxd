cimport cython

from basis.sparse.memory cimport Arena
from lpsolve.integer.core.pool cimport CutPool
from lpsolve.integer.cuts.knapsack cimport Knapsack
from lpsolve.integer.domain.common cimport Keyed


@cython.final
cdef class Rounder:
    cdef Arena arena
    cdef Knapsack knapsack
    cdef Keyed* order  # work arrays
    cdef double* sums
    cdef int room

    # The integer terms that are not zero at the point, and what the continuous ones add to a cut.
    cdef int active
    cdef double continuous_value, continuous_squares

    cdef int cut(self, CutPool pool, double sign, bint lifts) except -1 nogil
