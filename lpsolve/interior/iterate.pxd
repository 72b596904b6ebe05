cimport cython

from basis.sparse.memory cimport Arena
from lpsolve.interior.kkt.newton cimport NewtonSystem
from lpsolve.simplex.state.state cimport State

cdef extern from *:
    const double CONVERGED_ERROR "1e-8"  # the barrier has converged when its relative residuals and gap are within this


# A point or a direction. The four arrays are one block, in this order.
cdef struct Point:
    double* x  # by variable
    double* s  # by side
    double* y  # by row
    double* z  # by side


@cython.final
cdef class Iterate:
    cdef Arena arena
    cdef State state
    cdef Point point

    cdef int sides
    cdef int* variable  # of each side
    cdef double* sign  # 1 for a lower bound, -1 for an upper one
    cdef double* bound

    cdef double* row_residual  # -[A I] x
    cdef double* side_residual  # sign (x - bound) - s
    cdef double* cost_residual  # c - [A I]' y - the sum of sign z; zero for a fixed variable
    cdef double primal_residual, dual_residual  # the largest of the rows' and sides' residuals, and of the costs'
    cdef double primal_size, dual_size  # the largest value and the largest cost, as they were at the start
    cdef double primal_objective, dual_objective
    cdef double mu  # the mean of s z

    cdef int allocate(self, Point* point) except -1
    cdef void copy(self, const Point* source, Point* target) noexcept nogil
    cdef int start(self, NewtonSystem system) except -1 nogil
    cdef void centre(self) noexcept nogil
    cdef void move(self, const Point* direction, double primal_step, double dual_step) noexcept nogil
    cdef void measure(self) noexcept nogil
    cdef double relative_gap(self) noexcept nogil
    cdef double error(self) noexcept nogil
    cdef double ambiguity(self) noexcept nogil
