"""The bounded dual simplex: keep the reduced costs feasible, and drive the basic variables into their bounds.

It may leave the costs perturbed or shifted, so its OPTIMAL means only that the basis is primal feasible.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from basis.parallel.helper cimport await_helper, hand_over, set_tasks, share_if, start_helper, stop_helper
from basis.sparse.packed cimport allocate_packed, pack_vector, unpack_vector
from basis.sparse.vector cimport allocate_vector, clear, load_column
from lpsolve.simplex.dual_pricing cimport DualPricing
from lpsolve.simplex.dual_ratio cimport DualRatioTest
from lpsolve.simplex.monitor cimport Monitor
from lpsolve.simplex.perturbation cimport perturb_costs
from lpsolve.simplex.pivot_row cimport PivotRow
from lpsolve.simplex.state cimport (
    AT_LOWER, AT_UPPER, CONTINUE, FREE, INFEASIBLE, NONE, NUMERICAL_FAILURE, OPTIMAL, OVERDUE, PIVOT, REFACTOR, Basic,
    Bounds, State, attraction, pivots_agree, place, uniform, violation,
)

cdef enum Task:
    CHOOSE_COLUMN, MOVE_DUALS

cdef enum:
    STALL = 100  # degenerate iterations in a row that call for a perturbation
    LEAST_SHARED_ROWS = 1000  # with fewer, passing vectors between the cores costs what sharing the work saves
    LEAST_SHARED_ENTRIES = 8  # a shorter row of the inverse is priced before another thread could be told of it

cdef double PERTURBATION = 5  # times the dual tolerance: enough for the Harris test to tell ties apart
cdef double COLD_PERTURBATION = 1000  # with a whole solve ahead, clearer order among ties repays a longer clean-up
cdef double LARGEST_PERTURBATION = 1e-2  # to which it grows while rounding errors lead round in a circle
cdef double SHIFTED_AWAY = 0.01  # wrong signs up to this in a given basis may be left by a perturbed solve, cut short
cdef double FREE_RANGE = 1000  # of a free variable in phase 1, against 1 for the others: it should enter early
cdef double NO_STEP = 1e-5  # times the dual tolerance: a shorter step counts as degenerate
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
        set_tasks(&self.helper, run_task, <void*>self)

    cdef int solve(self, bint from_afar, bint is_cold) except -1 nogil:
        """Start from a factored basis with fresh reduced costs. Near the end, wrong signs are just shifted away."""
        cdef int outcome
        is_cold &= from_afar
        self.perturbation = (COLD_PERTURBATION if is_cold else PERTURBATION) * self.state.dual_tolerance
        if from_afar and self.needs_phase_one(self.perturbation if is_cold else SHIFTED_AWAY):
            outcome = self.phase_one()
            if outcome != OPTIMAL and outcome != INFEASIBLE:
                return outcome
        self.is_in_phase_two = True
        self.make_dual_feasible()
        if from_afar:
            perturb_costs(self.state, self.perturbation)
        outcome = self.optimize()
        self.is_in_phase_two = False
        return outcome

    cdef bint needs_phase_one(self, double least) noexcept nogil:
        cdef int j
        for j in range(self.state.variables):
            if attraction(self.state, j) > least and not is_boxed(self.state.bounds[j]):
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
            await_helper(&self.helper)
            if outcome != REFACTOR:
                return outcome
            if self.state.factor():
                if self.state.is_hopeless():
                    return NUMERICAL_FAILURE
                self.pivot_row.synchronize()
                self.ratio_test.reset()
            self.state.compute_reduced_costs()
            self.make_dual_feasible()
            if self.state.has_returned():
                if self.state.is_hopeless():
                    return NUMERICAL_FAILURE
                self.perturbation = min(10 * self.perturbation, LARGEST_PERTURBATION)
                perturb_costs(self.state, self.perturbation)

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
        self.position = self.choose_row()
        if self.position == NONE:
            self.takes_any_pivot = self.set_aside > 0
            return REFACTOR if self.set_aside else OPTIMAL
        cdef int outcome = self.monitor.check("dual" if self.is_in_phase_two else "dual phase 1")
        if outcome != CONTINUE:
            return outcome
        if self.is_in_phase_two and self.state.iterations - self.phase_one_iterations >= self.monitor.patience:
            return OVERDUE

        self.begin_choosing_column()
        if self.helper.is_wanted and self.pricing.is_steepest:
            self.state.engine.ftran(&self.inverse_row)  # meanwhile; one thread solves it along with the column
        await_helper(&self.helper)
        outcome = self.solve_column()
        return self.exchange() if outcome == PIVOT else outcome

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

    cdef void begin_choosing_column(self) noexcept nogil:
        """The helper gets a packed copy of the row, since memory that both cores use is slow to write."""
        share_if(&self.helper, self.inverse_row.count >= LEAST_SHARED_ENTRIES)
        if self.helper.is_wanted:
            pack_vector(&self.sent_row, &self.inverse_row)
        hand_over(&self.helper, CHOOSE_COLUMN)

    cdef void choose_column(self) noexcept nogil:
        cdef const Basic* row = &self.state.row[self.position]
        self.sign = 1 if row.value > row.upper else -1
        if self.helper.is_wanted:
            unpack_vector(&self.received_row, &self.sent_row)
        self.pivot_row.compute(&self.received_row if self.helper.is_wanted else &self.inverse_row)
        self.entering = self.ratio_test.choose_column(self.sign, violation(row))

    cdef int solve_column(self) noexcept nogil:
        """Solve for the entering column. If the pivot is sound, flip the variables that the step passes."""
        if self.entering == NONE:
            self.pivot_row.discard()
            return REFACTOR if self.state.engine.age else INFEASIBLE
        cdef double pivot = self.pivot_row.entries.value[self.entering]
        if fabs(pivot) < SMALL_PIVOT and not self.takes_any_pivot:
            return self.pass_over()

        load_column(&self.column, &self.state.matrix, self.entering)
        cdef bint takes_row = self.pricing.is_steepest and not self.helper.is_wanted
        self.state.engine.ftran_entering(&self.column, &self.inverse_row if takes_row else NULL)
        if not pivots_agree(self.state, pivot, self.column.value[self.position]):
            return self.distrust()

        self.ratio_test.flip_passed(self.entering, &self.flips)
        self.pricing.note_pivot_row(self.pivot_row.cost_in_entries())
        return PIVOT

    cdef int distrust(self) noexcept nogil:
        """The row and the column disagree on the pivot: get better factors, or failing that another row."""
        self.pass_over()
        if self.state.engine.age or self.state.engine.tighten():
            return REFACTOR
        return NUMERICAL_FAILURE if self.takes_any_pivot else CONTINUE

    cdef int pass_over(self) noexcept nogil:
        self.pivot_row.discard()
        self.pricing.set_aside(self.position)
        self.set_aside += 1
        return CONTINUE

    cdef void move_duals(self) noexcept nogil:
        cdef double step = self.sign * self.ratio_test.step
        if step == 0:  # the Harris test chose a slightly wrong sign: shift it away rather than step backwards
            shift_cost(self.state, self.entering, 0)
        self.pivot_row.subtract_from(self.state.reduced_cost, step)
        self.state.reduced_cost[self.leaving] = -step
        self.pivot_row.exchange(self.entering, self.leaving)

    cdef int exchange(self) except -1 nogil:
        """Take the dual and the primal step, and change the basis.

        A helper goes on with the dual step while the next row is chosen. Until it is awaited, it alone may touch the
        working costs, the reduced costs and the pivot row, and what it reads of this iteration must stay as it is.
        """
        self.leaving = self.state.basic[self.position]
        hand_over(&self.helper, MOVE_DUALS)
        if self.flips.count:
            self.state.engine.ftran(&self.flips)
            self.pricing.move_values(&self.flips)
            clear(&self.flips)
        cdef const Basic* row = &self.state.row[self.position]
        cdef double pivot = self.column.value[self.position]
        cdef double step = (row.value - (row.upper if self.sign > 0 else row.lower)) / pivot
        self.pricing.take_step(self.position, &self.column, step, &self.inverse_row)
        self.state.exchange(self.position, self.entering, self.state.value[self.entering] + step,
                            AT_UPPER if self.sign > 0 else AT_LOWER, pivot)
        self.pricing.rank(self.position)

        self.takes_any_pivot = False
        self.stalled = self.stalled + 1 if self.ratio_test.step < NO_STEP * self.state.dual_tolerance else 0
        if self.stalled == STALL:
            await_helper(&self.helper)
            perturb_costs(self.state, self.perturbation)
            self.stalled = 0
        return CONTINUE

    cdef int call_helper(self, int threads) except -1:
        if threads < 2 or self.state.rows < LEAST_SHARED_ROWS or not self.state.engine.is_sparse_lu:
            return 0
        if self.received_row.value == NULL:
            allocate_packed(&self.sent_row, self.state.arena, self.state.rows)
            allocate_vector(&self.received_row, self.state.arena, self.state.rows)
        return start_helper(&self.helper)

    cdef void dismiss_helper(self) noexcept nogil:
        stop_helper(&self.helper)


cdef void run_task(void* dual, int task) noexcept nogil:
    if task == CHOOSE_COLUMN:
        (<DualSimplex>dual).choose_column()
    else:
        (<DualSimplex>dual).move_duals()


cdef inline bint is_boxed(Bounds bounds) noexcept nogil:
    return bounds.upper - bounds.lower < INFINITY


cdef inline void shift_cost(State s, int j, double reduced_cost) noexcept nogil:
    s.cost[j] += reduced_cost - s.reduced_cost[j]
    s.reduced_cost[j] = reduced_cost
