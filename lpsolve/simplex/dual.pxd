cimport cython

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
    cdef Vector inverse_row, column, flips
    cdef const char* phase
    cdef double perturbation  # the size of the next one
    cdef int stalled  # iterations in a row with no dual step
    cdef int set_aside  # rows passed over for want of a sound pivot
    cdef bint takes_any_pivot
    cdef int infeasible_position  # after INFEASIBLE, the row that proves it
    cdef readonly long long phase_one_iterations

    cdef int solve(self, bint from_afar) except -1 nogil
    cdef bint needs_phase_one(self) noexcept nogil
    cdef int phase_one(self) except -1 nogil
    cdef int optimize(self) except -1 nogil
    cdef void make_dual_feasible(self) noexcept nogil
    cdef int iterate(self) except -1 nogil
    cdef int choose_row(self) noexcept nogil
    cdef int distrust(self, int position) noexcept nogil
    cdef void move_duals(self, int position, int entering, double sign) noexcept nogil
    cdef int exchange(self, int position, int entering, double sign) except -1 nogil
