"""Run the dual and the primal simplex in turn, each cleaning up after the other, until both are satisfied.

The outcome holds for the true costs and bounds, and `INFEASIBLE` and `UNBOUNDED` leave their certificate.
"""

cimport cython
from libc.math cimport fabs
from libc.string cimport memcpy, memset

from basis.sparse.memory cimport Arena
from basis.sparse.vector cimport Vector
from lpsolve.simplex.dual.implied_bounds cimport ImpliedBoxes
from lpsolve.simplex.dual.iteration cimport CLEAN_UP, COLD_START, WARM_START, DualSimplex
from lpsolve.simplex.dual.weighting cimport AUTOMATIC, DEVEX
from lpsolve.simplex.evictions cimport pivot_columns_out, pivot_rows_in
from lpsolve.simplex.kernels.pivot_row cimport PivotRow
from lpsolve.simplex.primal.iteration cimport PrimalSimplex
from lpsolve.simplex.sifting.sifting cimport Sifting
from lpsolve.simplex.state.moderation cimport Relaxation
from lpsolve.simplex.state.monitor cimport NEVER, Monitor
from lpsolve.simplex.state.snapshot cimport Snapshot
from lpsolve.simplex.state.state cimport (
    BASIC, END_OF_TURN, INFEASIBLE, NUMERICAL_FAILURE, OPTIMAL, RESTART, SIFT, UNBOUNDED, Basic, State, has_true_costs,
)
from lpsolve.simplex.state.turns cimport ONE_METHOD

cdef enum:
    ROUNDS = 30  # of one method cleaning up after the other; two or three are usual
    POLISHING_ROUNDS = 6
    SHORT_CLEAN_UP = 200  # iterations: steepest edge costs more for each, and repays that only in a longer one

cdef double WORKING_TOLERANCE = 1e-7  # wide enough for the Harris test to find large pivots
cdef double AIM = 0.9  # of a tolerance: what a method leaves must still pass once it is recomputed
cdef double ZERO_TOLERANCE = 1e-9  # the noise in the solves of a scaled basis, unless a finer answer is asked for
cdef double ZERO_MULTIPLIER = 1e-15  # what refinement leaves of one that should be zero; the largest are 1 or more
cdef double STALE_FACTORS = 1e-9  # a refinement that changes a solution by more calls for a factorization


@cython.final
cdef class Driver:
    def __init__(self, State state, Monitor monitor, int pricing):
        self.state = state
        self.monitor = monitor
        self.pricing = pricing
        self.pivot_row = PivotRow(state)
        self.dual = DualSimplex(state, self.pivot_row, monitor, pricing)
        self.relaxation = Relaxation(state)
        self.implied_bounds = ImpliedBoxes(state)
        self.certificate = state.arena.doubles(state.variables)
        self.is_cold = True

    cdef int solve(self, int method, double goal, bint refines) except -1 nogil:
        """Begin with `method`. With `refines`, an optimum is computed afresh, and within `goal` of both feasibilities.

        Without, a re-solve from a current state may end with the values that its iterations have updated.
        """
        cdef int start = COLD_START if self.is_cold else CLEAN_UP if self.is_crossed_over else WARM_START
        cdef int outcome = RESTART
        self.is_crossed_over = False
        self.state.zero_tolerance = min(goal, ZERO_TOLERANCE)
        self.state.recoveries = self.state.checkpoint = self.state.checkpoint_span = 0
        if self.state.is_current and method != PRIMAL:
            outcome = self.reoptimize(goal)
        if outcome == RESTART:
            return self.solve_in_full(method, goal, start)
        if self.state.is_current and has_true_costs(self.state) and (not refines or self.state.accuracy <= goal):
            return outcome
        if outcome == OPTIMAL:
            return self.solve_in_full(EITHER, goal, CLEAN_UP)
        self.recompute()
        return outcome

    cdef int reoptimize(self, double goal) except -1 nogil:
        cdef double tolerance = AIM * max(goal, WORKING_TOLERANCE)
        self.dual.is_ranked &= self.state.primal_tolerance == tolerance
        self.state.primal_tolerance = self.state.dual_tolerance = tolerance
        cdef int outcome = self.dual.resume()
        if outcome == INFEASIBLE:
            self.keep_dual_ray()
        return outcome

    cdef int solve_in_full(self, int method, double goal, int start) except -1 nogil:
        """With extreme numbers moderated first, if there are any, and then as they are if they prove to matter."""
        self.relaxation.apply(start == COLD_START)
        cdef int outcome = self.alternate(method, goal, start)
        if outcome == OPTIMAL and self.relaxation.given_cost != NULL and not self.relaxation.matters():
            outcome = self.evict_penalties(goal)
        if self.relaxation.is_applied and (outcome == UNBOUNDED or (outcome == OPTIMAL and self.relaxation.matters())):
            self.relaxation.revert()
            outcome = self.alternate(EITHER, goal, WARM_START)
        if outcome != OPTIMAL:
            self.recompute()
        self.relaxation.revert()
        return outcome

    cdef int alternate(self, int method, double goal, int start) except -1 nogil:
        cdef double tolerance
        cdef bint is_far
        cdef int _, outcome, polished = 0
        for _ in range(ROUNDS):
            self.recompute()
            tolerance = max(goal, WORKING_TOLERANCE)
            if self.state.accuracy <= tolerance:
                if self.state.accuracy <= goal or polished == POLISHING_ROUNDS:
                    return OPTIMAL
                tolerance = goal
                polished += 1
            self.state.primal_tolerance = self.state.dual_tolerance = AIM * tolerance
            if method == EITHER:
                method = PRIMAL if self.state.max_primal_infeasibility() <= tolerance else DUAL
            is_far = start == COLD_START or (start == WARM_START and not self.state.is_current)
            outcome = self.run_round(method, start, method == DUAL and is_far)
            if outcome == UNBOUNDED:
                return self.confirm_unbounded(goal)
            if outcome != OPTIMAL and outcome != RESTART:
                return outcome
            method, start = EITHER, CLEAN_UP
        return NUMERICAL_FAILURE

    cdef int run_round(self, int method, int start, bint implies_bounds) except -1 nogil:
        """RESTART if the program is infeasible with the implied bounds, which the certificate may not use."""
        cdef int outcome
        self.state.is_current = False
        if implies_bounds and not self.was_infeasible:
            self.implied_bounds.apply()
        try:
            outcome = self.run_primal(start) if method == PRIMAL else self.run_dual(start)
            if outcome == END_OF_TURN:
                outcome = self.take_turns(method)
            self.was_infeasible |= outcome == INFEASIBLE
            return RESTART if outcome == INFEASIBLE and self.implied_bounds.given != NULL else outcome
        finally:
            self.implied_bounds.revert()
            self.monitor.turns.begin(ONE_METHOD)

    cdef int take_turns(self, int method) except -1 with gil:
        """After the first turn of `method`. Each goes on where it stopped, the dual with its perturbed costs.

        Both start from the logical basis: that of the other is dense, and no nearer to the feasibility that they need.
        """
        cdef Snapshot dual_basis = Snapshot(), primal_basis = Snapshot()
        cdef Arena arena = Arena()
        cdef double* dual_costs = arena.doubles(self.state.variables)
        cdef double tolerance = self.state.primal_tolerance
        cdef int outcome = END_OF_TURN
        with nogil:
            while outcome == END_OF_TURN:
                if method == DUAL:
                    dual_basis.take(self.state, 0)
                    memcpy(dual_costs, self.state.cost, self.state.variables * sizeof(double))
                    go_back(self.state, primal_basis)
                else:
                    primal_basis.take(self.state, 0)
                    go_back(self.state, dual_basis)
                method = PRIMAL if method == DUAL else DUAL
                self.monitor.turns.begin_turn()
                self.recompute()
                self.state.is_current, self.state.dual_tolerance = False, tolerance
                if method == PRIMAL:
                    outcome = self.run_primal(WARM_START)
                elif dual_basis.is_taken:
                    self.state.take_costs(dual_costs)
                    outcome = self.run_dual(CLEAN_UP)
                else:
                    outcome = self.run_dual(COLD_START)
        return outcome

    cdef int recompute(self) except -1 nogil:
        """Remove all perturbations, and solve for the basis's values and duals with iterative refinement."""
        cdef double change, dual_error
        self.state.is_current = self.dual.is_ranked = self.dual.is_prepared = False
        self.state.restore_costs()
        self.state.restore_bounds()
        while True:
            self.state.ensure_factors()
            self.state.compute_values()
            self.state.compute_duals()
            if self.is_cold and self.state.iterations == 0:
                break
            change = max(self.state.refine_values(), self.state.refine_duals(self.state.cost, self.state.duals))
            if change <= STALE_FACTORS:
                break
            if self.state.engine.age == 0:
                self.state.refine_values()
                self.state.refine_duals(self.state.cost, self.state.duals)
                break
            self.state.is_factored = False
        self.state.price_duals()
        dual_error = self.state.max_dual_infeasibility()
        self.state.accuracy = max(self.state.max_primal_infeasibility(), dual_error)
        self.state.is_current = dual_error <= WORKING_TOLERANCE
        return 0

    cdef int evict_rows(self, const signed char* is_deleted) except -1 nogil:
        """Make them basic."""
        cdef int i
        for i in range(self.state.rows - self.state.spare_rows):
            if is_deleted[i] and self.state.status[self.state.columns + i] != BASIC:
                self.is_cold = False
                self.recompute()
                return pivot_rows_in(self.state, self.dual, is_deleted)
        return 0

    cdef int evict_columns(self, const signed char* is_deleted) except -1 nogil:
        """Make them nonbasic."""
        self.is_cold = False
        self.recompute()
        return pivot_columns_out(self.state, self.dual, is_deleted)

    cdef int evict_penalties(self, double goal) except -1 nogil:
        """A lowered penalty that is basic, if only at zero, has a part in the duals. They must be the true costs'."""
        cdef signed char* is_basic_penalty = self.state.arena.bytes(self.state.columns)
        cdef bint has_any = self.relaxation.mark_basic_penalties(is_basic_penalty)
        if has_any:
            pivot_columns_out(self.state, self.dual, is_basic_penalty)
        self.state.arena.release(is_basic_penalty)
        if not has_any:
            return OPTIMAL
        self.state.zero_tolerance = min(goal, ZERO_TOLERANCE)
        self.relaxation.revert_costs()
        return self.alternate(EITHER, goal, CLEAN_UP)

    cdef int run_dual(self, int start) except -1 nogil:
        cdef int outcome
        try:
            outcome = self.dual.solve(start)
            if outcome == SIFT:
                outcome = self.sift()
        finally:
            self.dual.end_solve()
        if outcome == INFEASIBLE:
            self.keep_dual_ray()
        return outcome

    cdef int sift(self) except -1 with gil:
        cdef Sifting sifting = Sifting(self.dual)
        with nogil:
            return sifting.solve()

    cdef int run_primal(self, int start) except -1 nogil:
        if self.primal is None:
            with gil:
                self.primal = PrimalSimplex(self.state, self.pivot_row, self.monitor)
        cdef long long devex_iterations = SHORT_CLEAN_UP if self.pricing == AUTOMATIC and start == CLEAN_UP else 0
        cdef int outcome = self.primal.solve(NEVER if self.pricing == DEVEX else devex_iterations)
        if outcome == INFEASIBLE:
            self.keep_farkas()
        return outcome

    cdef void keep_dual_ray(self) noexcept nogil:
        """The row for which the dual ratio test found no column."""
        cdef const Basic* row = &self.state.row[self.dual.position]
        memset(self.state.cost, 0, self.state.variables * sizeof(double))
        self.state.cost[self.state.basic[self.dual.position]] = 1 if row.value > row.upper else -1
        self.keep_farkas()

    cdef void keep_farkas(self) noexcept nogil:
        """The working costs are the gradient of an infeasibility that cannot fall: their duals prove it."""
        cdef int i
        self.state.is_current = False
        self.state.compute_duals()
        self.state.refine_duals(self.state.cost, self.state.duals)
        for i in range(self.state.rows):
            self.certificate[i] = self.state.duals[i] if fabs(self.state.duals[i]) > ZERO_MULTIPLIER else 0

    cdef int confirm_unbounded(self, double goal) except -1 nogil:
        """Keep the ray, then look for a point that is feasible without the widened bounds."""
        cdef const Vector* column = &self.primal.column
        cdef int k, outcome
        memset(self.certificate, 0, self.state.variables * sizeof(double))
        self.certificate[self.primal.unbounded] = self.primal.direction
        for k in range(column.count):
            self.certificate[self.state.basic[column.index[k]]] = -self.primal.direction * column.value[column.index[k]]
        self.recompute()
        self.state.primal_tolerance = goal
        outcome = self.run_dual(CLEAN_UP)
        return UNBOUNDED if outcome == OPTIMAL else outcome


cdef int go_back(State state, Snapshot basis) except -1 nogil:
    """To where a method stopped, or to the logical basis if it has had no turn."""
    if basis.is_taken:
        return basis.restore(state, 0)
    state.set_logical_basis()
    return 0
