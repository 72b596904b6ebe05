cimport cython

from basis.sparse.vector cimport Vector
from lpsolve.simplex.kernels.breakpoints cimport Breakpoints
from lpsolve.simplex.state.state cimport State

cdef enum:
    FLIP = -2  # the entering variable reaches its own other bound first


@cython.final
cdef class PrimalRatioTest:
    cdef State state
    cdef Breakpoints points
    cdef double step  # how far the entering variable moves
    cdef int side  # the bound at which the leaving variable stops

    cdef int choose_row(self, int entering, double direction, const Vector* column, bint phase_one) noexcept nogil
