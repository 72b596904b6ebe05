cimport cython

from lpsolve.simplex.kernels.breakpoints cimport Breakpoints
from lpsolve.simplex.kernels.pivot_row cimport PivotRow
from lpsolve.simplex.state.state cimport State


@cython.final
cdef class DualRatioTest:
    cdef State state
    cdef PivotRow pivot_row
    cdef Breakpoints points
    cdef int* free  # holds every nonbasic free variable
    cdef int free_count
    cdef double step  # how far the chosen column lets the duals go

    cdef void reset(self) noexcept nogil
    cdef int choose_column(self, double sign, double infeasibility) noexcept nogil
    cdef void orient_free(self, double sign) noexcept nogil
    cdef void flip_bounds(self, int entering) noexcept nogil
