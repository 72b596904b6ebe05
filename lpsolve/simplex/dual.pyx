"""The bounded dual simplex: keep the reduced costs feasible, and drive the basic variables into their bounds.

It may leave the costs perturbed or shifted, so its OPTIMAL means only that the basis is primal feasible.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from basis.sparse.vector cimport allocate_vector, clear, load_column
from lpsolve.simplex.dual_pricing cimport DualPricing
from lpsolve.simplex.dual_ratio cimport DualRatioTest
from lpsolve.simplex.monitor cimport Monitor
from lpsolve.simplex.perturbation cimport perturb_costs
from lpsolve.simplex.pivot_row cimport PivotRow
from lpsolve.simplex.state cimport (
    AT_LOWER, AT_UPPER, CONTINUE, FREE, INFEASIBLE, NONE, NUMERICAL_FAILURE, OPTIMAL, REFACTOR, Basic, Bounds,
    State, attraction, pivots_agree, place, uniform, violation,
)

cdef enum:
    STALL = 100  # degenerate iterations in a row that call for a perturbation

cdef double PERTURBATION = 5  # times the dual tolerance: enough for the Harris test to tell ties apart
cdef double FREE_RANGE = 1000  # of a free variable in phase 1, against 1 for the others: it should enter early
cdef double SMALL_PIVOT = 1e-6  # taken only when no row offers better


@cython.final
cdef class DualSimplex:
    def __init__(self, State state, PivotRow pivot_row, Monitor monitor, int pricing):
        self.state = state
        self.pivot_row = pivot_row
        self.monitor = monitor
        self.pricing = DualPricing(state, pricing)
        self.ratio_test = DualRatioTest(state, pivot_row)
        allocate_vector(&self.inverse_row, state.arena, state.rows)
        allocate_vector(&self.column, state.arena, state.rows)
        allocate_vector(&self.flips, state.arena, state.rows)

    cdef int solve(self, bint from_afar) except -1 nogil:
        """Start from a factored basis with fresh reduced costs. Near the end, wrong signs are just shifted away."""
        cdef int outcome
        self.perturbation = PERTURBATION * self.state.dual_tolerance
        if from_afar and self.needs_phase_one():
            outcome = self.phase_one()
            if outcome != OPTIMAL and outcome != INFEASIBLE:
                return outcome
        self.phase = "dual"
        self.make_dual_feasible()
        if from_afar:
            perturb_costs(self.state, self.perturbation)
        return self.optimize()

    cdef bint needs_phase_one(self) noexcept nogil:
        cdef int j
        for j in range(self.state.variables):
            if attraction(self.state, j) > self.perturbation and not is_boxed(self.state.bounds[j]):
                return True
        return False

    cdef int phase_one(self) except -1 nogil:
        """Minimise the sum of dual infeasibilities, by solving the program with every variable in a small box."""
        cdef long long before = self.state.iterations
        cdef Bounds bounds
        cdef double size
        cdef int j, outcome
        for j in range(self.state.variables):
            bounds = self.state.bounds[j]
            size = FREE_RANGE if bounds.lower == -INFINITY and bounds.upper == INFINITY else 1
            self.state.bounds[j] = Bounds(-size * (bounds.lower == -INFINITY), size * (bounds.upper == INFINITY))
        self.state.place_all()
        self.phase = "dual phase 1"
        self.make_dual_feasible()
        perturb_costs(self.state, self.perturbation)
        outcome = self.optimize()
        self.state.restore_bounds()
        self.state.compute_reduced_costs()
        self.phase_one_iterations += self.state.iterations - before
        return outcome

    cdef int optimize(self) except -1 nogil:
        """Iterate from a dual feasible basis, refactoring as need be. The basis is left factored."""
        cdef int outcome
        self.stalled = 0
        self.takes_any_pivot = False
        self.pivot_row.synchronize()
        self.ratio_test.reset()
        while True:
            self.state.compute_values()
            self.pricing.prepare_weights(&self.inverse_row)
            self.pricing.rank_all()
            self.set_aside = 0
            outcome = self.iterate()
            while outcome == CONTINUE:
                outcome = REFACTOR if self.state.is_due() else self.iterate()
            if outcome != REFACTOR:
                return outcome
            if self.state.factor():
                if self.state.is_hopeless():
                    return NUMERICAL_FAILURE
                self.pivot_row.synchronize()
                self.ratio_test.reset()
            self.state.compute_reduced_costs()
            self.make_dual_feasible()

    cdef void make_dual_feasible(self) noexcept nogil:
        """Give each reduced cost its right sign: flip the variable if it is boxed, else shift its cost."""
        cdef double wanted
        cdef int j
        for j in range(self.state.variables):
            if attraction(self.state, j) <= self.state.dual_tolerance:
                continue
            if is_boxed(self.state.bounds[j]):
                place(self.state, j, AT_UPPER if self.state.reduced_cost[j] < 0 else AT_LOWER)
            else:
                wanted = self.state.move[j] * self.state.dual_tolerance * (1 + uniform(self.state))
                shift_cost(self.state, j, 0 if self.state.status[j] == FREE else wanted)

    cdef int iterate(self) except -1 nogil:
        cdef int position = self.choose_row()
        if position == NONE:
            self.takes_any_pivot = self.set_aside > 0
            return REFACTOR if self.set_aside else OPTIMAL
        cdef int outcome = self.monitor.check(self.phase)
        if outcome != CONTINUE:
            return outcome

        cdef const Basic* row = &self.state.row[position]
        cdef double sign = 1 if row.value > row.upper else -1
        self.pivot_row.compute(&self.inverse_row)
        cdef int entering = self.ratio_test.choose_column(sign, violation(row))
        if entering == NONE:
            self.pivot_row.discard()
            self.infeasible_position = position
            return REFACTOR if self.state.engine.age else INFEASIBLE

        cdef double pivot = self.pivot_row.entries.value[entering]
        if fabs(pivot) < SMALL_PIVOT and not self.takes_any_pivot:
            self.pivot_row.discard()
            self.pricing.set_aside(position)
            self.set_aside += 1
            return CONTINUE
        load_column(&self.column, &self.state.matrix, entering)
        self.state.engine.ftran_entering(&self.column, &self.inverse_row if self.pricing.is_steepest else NULL)
        if not pivots_agree(self.state, pivot, self.column.value[position]):
            return self.distrust(position)
        return self.exchange(position, entering, sign)

    cdef int choose_row(self) noexcept nogil:
        """The leaving position, with its row of the inverse computed."""
        cdef int position
        while True:
            position = self.pricing.choose_row()
            if position == NONE:
                return NONE
            self.state.engine.btran_unit(position, &self.inverse_row)
            if self.pricing.confirm(position, &self.inverse_row):
                return position

    cdef int distrust(self, int position) noexcept nogil:
        """The row and the column disagree on the pivot: get better factors, or failing that another row."""
        self.pivot_row.discard()
        if self.state.engine.age or self.state.engine.tighten():
            return REFACTOR
        if self.takes_any_pivot:
            return NUMERICAL_FAILURE
        self.pricing.set_aside(position)
        self.set_aside += 1
        return CONTINUE

    cdef int exchange(self, int position, int entering, double sign) except -1 nogil:
        cdef const Basic* row = &self.state.row[position]
        cdef int leaving = self.state.basic[position]
        cdef double pivot = self.column.value[position], step
        self.ratio_test.flip_passed(entering, &self.flips)
        if self.flips.count:
            self.state.engine.ftran(&self.flips)
            self.pricing.move_values(&self.flips)
            clear(&self.flips)
        self.move_duals(position, entering, sign)
        step = (row.value - (row.upper if sign > 0 else row.lower)) / pivot
        self.pricing.take_step(position, &self.column, step, &self.inverse_row if self.pricing.is_steepest else NULL)
        self.state.exchange(position, entering, self.state.value[entering] + step,
                            AT_UPPER if sign > 0 else AT_LOWER, pivot)
        self.pricing.rank(position)
        self.pivot_row.exchange(entering, leaving)

        self.takes_any_pivot = False
        self.stalled = self.stalled + 1 if self.ratio_test.step < 1e-5 * self.state.dual_tolerance else 0
        if self.stalled == STALL:
            perturb_costs(self.state, self.perturbation)
            self.stalled = 0
        return CONTINUE

    cdef void move_duals(self, int position, int entering, double sign) noexcept nogil:
        cdef double step = sign * self.ratio_test.step
        if step == 0:  # the Harris test chose a slightly wrong sign: shift it away rather than step backwards
            shift_cost(self.state, entering, 0)
        self.pivot_row.subtract_from(self.state.reduced_cost, step)
        self.state.reduced_cost[self.state.basic[position]] = -step


cdef inline bint is_boxed(Bounds bounds) noexcept nogil:
    return bounds.upper - bounds.lower < INFINITY


cdef inline void shift_cost(State s, int j, double reduced_cost) noexcept nogil:
    s.cost[j] += reduced_cost - s.reduced_cost[j]
    s.reduced_cost[j] = reduced_cost
