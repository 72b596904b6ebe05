cimport cython

from lpsolve.interior.iterate cimport Iterate, Point
from lpsolve.interior.kkt.newton cimport NewtonSystem


# The longest steps that keep s and z positive, up to 1, and the sides that limit them.
cdef struct Steps:
    double primal
    double dual
    int primal_side
    int dual_side


# A solution of the Newton system, and what it was asked to do to each product s z.
cdef struct Direction:
    Point point
    double* change
    Steps steps


@cython.final
cdef class PredictorCorrector:
    cdef Iterate iterate
    cdef NewtonSystem system
    cdef Direction direction, trial
    cdef double* inverse_s
    cdef double* right
    cdef double primal_regularisation, dual_regularisation
    cdef double least_primal_residual, least_dual_residual  # so far
    cdef int correctors  # the most of Gondzio's correctors in one iteration
    cdef int directions  # found so far

    cdef bint step(self) except -1 nogil
