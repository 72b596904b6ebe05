cimport cython

from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena
from basis.symmetric.quasidefinite cimport QuasiDefinite
from lpsolve.interior.kkt.conjugate_gradients cimport ConjugateGradients


# The residuals of a solution, as multiples of their goals.
cdef struct Error:
    double primal
    double dual


@cython.final
cdef class NewtonSystem:
    cdef Arena arena
    cdef int rows, columns, size
    cdef object csc  # [0 A'; A 0], without the fixed columns
    cdef Matrix matrix  # a view of it
    cdef QuasiDefinite factors  # or else
    cdef ConjugateGradients gradients
    cdef long long most_steps  # of those, for one diagonal
    cdef bint is_short  # they did not suffice, so the solutions since `factor` are void
    cdef double* theta  # of each variable: the inverse of H, and zero for a fixed one
    cdef double* diagonal
    cdef double* right
    cdef double* solution
    cdef double* residual
    cdef double* trial
    cdef double primal_goal, dual_goal  # the residuals that a solve may leave
    cdef Error error  # after `refine`
    cdef readonly int factorizations, solves

    cdef int factor(self, double dual_regularisation) except -1 nogil
    cdef int solve(self, const double* f, const double* g, double* dx, double* dy) except -1 nogil
    cdef bint refine(self, const double* f, const double* g, double* dx, double* dy) except -1 nogil
