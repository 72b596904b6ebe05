cimport cython

from lpsolve.simplex.dual.implied_bounds cimport ImpliedBoxes
from lpsolve.simplex.dual.iteration cimport DualSimplex
from lpsolve.simplex.kernels.pivot_row cimport PivotRow
from lpsolve.simplex.primal.iteration cimport PrimalSimplex
from lpsolve.simplex.state.moderation cimport Relaxation
from lpsolve.simplex.state.monitor cimport Monitor
from lpsolve.simplex.state.state cimport State

cdef enum Method:  # the choices of the option
    EITHER, DUAL, PRIMAL


@cython.final
cdef class Driver:
    cdef State state
    cdef Monitor monitor
    cdef PivotRow pivot_row
    cdef DualSimplex dual
    cdef PrimalSimplex primal  # made when first needed
    cdef Relaxation relaxation
    cdef ImpliedBoxes implied_bounds
    cdef int pricing
    cdef bint is_cold  # at the logical basis, which nobody chose
    cdef bint is_crossed_over  # the basis is optimal but for small errors, which no phase 1 may undo
    cdef bint was_infeasible  # then implied bounds would only lead a resumed solve away from its certificate again
    cdef double* certificate  # by rows after INFEASIBLE, by variables after UNBOUNDED

    cdef int solve(self, int method, double goal, bint refines) except -1 nogil
    cdef int reoptimize(self, double goal) except -1 nogil
    cdef int solve_in_full(self, int method, double goal, int start) except -1 nogil
    cdef int alternate(self, int method, double goal, int start) except -1 nogil
    cdef int run_round(self, int method, int start, bint implies_bounds) except -1 nogil
    cdef int take_turns(self, int method) except -1 with gil
    cdef int recompute(self) except -1 nogil
    cdef int evict_rows(self, const signed char* is_deleted) except -1 nogil
    cdef int evict_columns(self, const signed char* is_deleted) except -1 nogil
    cdef int evict_penalties(self, double goal) except -1 nogil
    cdef int run_dual(self, int start) except -1 nogil
    cdef int sift(self) except -1 with gil
    cdef int run_primal(self, int start) except -1 nogil
    cdef void keep_dual_ray(self) noexcept nogil
    cdef void keep_farkas(self) noexcept nogil
    cdef int confirm_unbounded(self, double goal) except -1 nogil
