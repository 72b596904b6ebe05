"""The ratio test of the primal simplex (Harris 1973).

In phase 1 it goes past bounds for as long as the sum of infeasibilities falls (Maros 1986; Maros 2003).
"""

cimport cython
from libc.math cimport INFINITY, fabs

from basis.sparse.vector cimport Vector
from lpsolve.simplex.kernels.breakpoints cimport (
    Breakpoint, add_breakpoint, allocate_breakpoints, begin_breakpoints, choose_breakpoint,
)
from lpsolve.simplex.state.state cimport AT_LOWER, AT_UPPER, NONE, Basic, State, charge


@cython.final
cdef class PrimalRatioTest:
    def __init__(self, State state):
        self.state = state
        allocate_breakpoints(&self.points, state.arena, 2 * state.rows)

    cdef int choose_row(self, int entering, double direction, const Vector* column, bint phase_one) noexcept nogil:
        """Return the leaving position, FLIP, or NONE for a ray. A point's item is 2 * position + (1 if upper)."""
        cdef double own_range = self.state.bounds[entering].upper - self.state.bounds[entering].lower
        cdef double tolerance = self.state.primal_tolerance, noise = self.state.zero_tolerance, rate, ahead, behind
        cdef const Breakpoint* chosen
        cdef const Basic* row
        cdef int i, k, rises
        # In phase 1 the slope is a sum of the rates, so all of them together must count as turning it.
        begin_breakpoints(&self.points, (1 - 1e-6) * fabs(self.state.reduced_cost[entering]), tolerance)
        for k in range(column.count):
            i = column.index[k]
            row, rate = &self.state.row[i], fabs(column.value[i])
            rises = direction * column.value[i] < 0
            ahead = row.upper - row.value if rises else row.value - row.lower
            if phase_one and rate > noise:
                behind = row.lower - row.value if rises else row.value - row.upper
                if behind > tolerance:
                    add_breakpoint(&self.points, 2 * i + 1 - rises, behind, rate, rate)
                if -tolerance <= ahead < INFINITY:
                    add_breakpoint(&self.points, 2 * i + rises, ahead, rate, rate)
            elif (ahead < self.points.bound * rate) & (rate > noise):
                add_breakpoint(&self.points, 2 * i + rises, ahead, rate, INFINITY)
        charge(self.state, 6 * column.count)
        chosen = choose_breakpoint(&self.points)
        self.step = INFINITY if chosen == NULL else max(chosen.slack, 0) / chosen.rate
        if self.step >= own_range:
            self.step = own_range
            return FLIP if own_range < INFINITY else NONE
        self.side = AT_UPPER if chosen.item & 1 else AT_LOWER
        return chosen.item >> 1
