cimport cython

from basis.parallel.helper cimport Helper
from basis.sparse.packed cimport Packed
from basis.sparse.vector cimport Vector
from lpsolve.simplex.dual_pricing cimport DualPricing
from lpsolve.simplex.dual_ratio cimport DualRatioTest
from lpsolve.simplex.monitor cimport Monitor
from lpsolve.simplex.pivot_row cimport PivotRow
from lpsolve.simplex.state cimport State


@cython.final
cdef class DualSimplex:
    cdef State state
    cdef Monitor monitor
    cdef PivotRow pivot_row
    cdef DualPricing pricing
    cdef DualRatioTest ratio_test
    cdef Vector inverse_row  # for steepest edge it is then solved for in turn
    cdef Vector column, flips

    # A second thread prices, chooses the column and moves the duals, while the first works with the factors.
    cdef Helper helper
    cdef Packed sent_row
    cdef Vector received_row

    # The iteration under way.
    cdef int position, entering, leaving
    cdef double sign  # 1 if the leaving variable is above its upper bound, -1 if below its lower

    cdef bint is_in_phase_two
    cdef double perturbation  # the size of the next one
    cdef int stalled  # iterations in a row with no dual step
    cdef int set_aside  # rows passed over for want of a sound pivot
    cdef bint takes_any_pivot
    cdef readonly long long phase_one_iterations

    cdef int solve(self, bint from_afar, bint is_cold) except -1 nogil
    cdef bint needs_phase_one(self, double least) noexcept nogil
    cdef int phase_one(self) except -1 nogil
    cdef int optimize(self) except -1 nogil
    cdef void make_dual_feasible(self) noexcept nogil
    cdef int iterate(self) except -1 nogil
    cdef int choose_row(self) noexcept nogil
    cdef void begin_choosing_column(self) noexcept nogil
    cdef void choose_column(self) noexcept nogil
    cdef int solve_column(self) noexcept nogil
    cdef int distrust(self) noexcept nogil
    cdef int pass_over(self) noexcept nogil
    cdef void move_duals(self) noexcept nogil
    cdef int exchange(self) except -1 nogil
    cdef int call_helper(self, int threads) except -1
    cdef void dismiss_helper(self) noexcept nogil
