cimport cython

from lpsolve.simplex.dual.implied_bounds cimport ImpliedBoxes
from lpsolve.simplex.dual.iteration cimport DualSimplex
from lpsolve.simplex.kernels.pivot_row cimport PivotRow
from lpsolve.simplex.primal.iteration cimport PrimalSimplex
from lpsolve.simplex.sifting.sifting cimport Sifting
from lpsolve.simplex.state.moderation cimport Moderation
from lpsolve.simplex.state.monitor cimport Monitor
from lpsolve.simplex.state.snapshot cimport Snapshot
from lpsolve.simplex.state.state cimport State

cdef enum Method:  # EITHER is the one whose feasibility the basis has
    EITHER, DUAL, PRIMAL


@cython.final
cdef class Driver:
    cdef State state
    cdef Monitor monitor
    cdef PivotRow pivot_row
    cdef DualSimplex dual
    cdef PrimalSimplex primal  # made when first needed
    cdef Moderation moderation
    cdef ImpliedBoxes implied_bounds
    cdef int pricing
    cdef bint is_cold  # at the logical basis, which nobody chose
    cdef bint is_crossed_over  # the basis is optimal but for small errors, which no phase 1 may undo
    cdef bint was_infeasible  # then implied bounds would only lead a resumed solve away from its certificate again
    cdef double* certificate  # by rows after INFEASIBLE, by variables after UNBOUNDED

    # Where the solve stands, so that it can go on after a pause.
    cdef bint is_paused
    cdef bint is_first_round  # of a cold solve, in which the dual and the primal may take turns
    cdef double goal
    cdef int method, start  # of the present round
    cdef int rounds, polishing_rounds
    cdef Sifting sifting  # from when the dual first asks for it to the end of that dual solve
    cdef Snapshot waiting  # where the other method stopped, if it has had a turn

    cdef int solve(self, int method, double goal, bint refines) except -1 nogil
    cdef int reoptimize(self, double goal) except -1 nogil
    cdef int solve_in_full(self, int method, double goal, int start) except -1 nogil
    cdef int advance(self) except -1 nogil
    cdef void begin_rounds(self, int method, int start) noexcept nogil
    cdef int alternate(self) except -1 nogil
    cdef bint begin_round(self) except -1 nogil
    cdef int run_round(self, int start) except -1 nogil
    cdef int change_method(self) except -1 with gil
    cdef int recompute(self) except -1 nogil
    cdef int evict_rows(self, const signed char* is_deleted) except -1 nogil
    cdef int evict_columns(self, const signed char* is_deleted) except -1 nogil
    cdef bint evict_penalties(self) except -1 nogil
    cdef int run_dual(self, int start) except -1 nogil
    cdef int run_primal(self, int start) except -1 nogil
    cdef void keep_dual_ray(self) noexcept nogil
    cdef void keep_farkas(self) noexcept nogil
    cdef int confirm_unbounded(self, double goal) except -1 nogil
