cimport cython

from basis.sparse.vector cimport Vector
from lpsolve.simplex.kernels.pivot_row cimport PivotRow
from lpsolve.simplex.primal.pricing cimport PrimalPricing
from lpsolve.simplex.primal.ratio_test cimport PrimalRatioTest
from lpsolve.simplex.state.monitor cimport Monitor
from lpsolve.simplex.state.state cimport State


@cython.final
cdef class PrimalSimplex:
    cdef State state
    cdef Monitor monitor
    cdef PivotRow pivot_row
    cdef PrimalPricing pricing
    cdef PrimalRatioTest ratio_test
    cdef Vector inverse_row, column  # after UNBOUNDED, `column` is the pivot column of `unbounded`
    cdef long long first_iteration, devex_iterations  # as `solve` was called
    cdef long long last_review  # the iteration at which the values were last renewed after a factorization
    cdef bint is_phase_one
    cdef int infeasible  # in phase 1, the basic variables outside their bounds
    cdef double perturbation  # the size of the next perturbation of the bounds
    cdef int stalled  # iterations in a row with no step
    cdef int rejected  # columns rejected for want of a sound pivot
    cdef bint accepts_small_pivots
    cdef int unbounded  # after UNBOUNDED, the variable that nothing stops
    cdef double direction  # of the entering variable

    cdef int solve(self, long long devex_iterations) except -1 nogil
    cdef void refresh(self) noexcept nogil
    cdef int advance(self) except -1 nogil
    cdef void choose_phase(self) noexcept nogil
    cdef void widen_bounds(self, int position) noexcept nogil
    cdef int iterate(self) except -1 nogil
    cdef int recover_from_pivot_error(self, int entering) noexcept nogil
    cdef int reject_column(self, int entering) noexcept nogil
    cdef void move_values(self) noexcept nogil
    cdef int exchange(self, int position, int entering) except -1 nogil
    cdef int follow_infeasibility(self) noexcept nogil
