cimport cython

from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena
from lpsolve.interior.kkt.linear_solver cimport Goals, LinearSolver


# The residuals of a solution, as multiples of their goals.
cdef struct Error:
    double primal
    double dual


@cython.final
cdef class NewtonSystem:
    cdef Arena arena
    cdef int rows, columns, size
    cdef object csc  # [0 A'; A 0], without the fixed columns
    cdef Matrix matrix  # a view of `csc`
    cdef LinearSolver solver  # it may be exchanged before any `update`
    cdef bint has_fallen_short  # the solver ran out of steps, so the solutions since `update` are void
    cdef double* theta  # the inverse of each variable's entry in H, and zero for a fixed variable
    cdef double* diagonal
    cdef double* right
    cdef double* solution
    cdef double* residual
    cdef double* trial
    cdef Goals goals
    cdef Error error  # that the last `refine` left

    cdef int update(self, double dual_regularisation, int effort) except -1 nogil
    cdef int solve(self, const double* f, const double* g, double* dx, double* dy) except -1 nogil
    cdef bint refine(self, const double* f, const double* g, double* dx, double* dy) except -1 nogil
