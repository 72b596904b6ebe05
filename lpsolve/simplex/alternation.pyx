"""Run the dual and the primal simplex in turn, each cleaning up after the other, until both are satisfied.

The outcome holds for the true costs and bounds, and `INFEASIBLE` and `UNBOUNDED` leave their certificate.
"""

cimport cython
from libc.math cimport fabs
from libc.string cimport memset

from basis.sparse.vector cimport Vector
from lpsolve.simplex.dual cimport DualSimplex
from lpsolve.simplex.dual_pricing cimport AUTOMATIC, STEEPEST_EDGE
from lpsolve.simplex.monitor cimport NEVER, Monitor
from lpsolve.simplex.pivot_row cimport PivotRow
from lpsolve.simplex.primal cimport PrimalSimplex
from lpsolve.simplex.state cimport INFEASIBLE, NUMERICAL_FAILURE, OPTIMAL, OVERDUE, UNBOUNDED, State

cdef enum:
    ROUNDS = 30  # of one method cleaning up after the other; two or three are usual
    POLISHING_ROUNDS = 6

cdef double WORKING_TOLERANCE = 1e-7  # wide enough for the Harris test to find large pivots
cdef double AIM = 0.9  # of a tolerance: what a method leaves must still pass once it is recomputed
cdef double NOISE = 1e-9  # in the solves of a scaled basis, unless a finer answer is asked for
cdef double DUST = 1e-15  # what refinement leaves of a multiplier that should be zero, where the largest are 1 or more
cdef double STALE_FACTORS = 1e-9  # a refinement that changes a solution by more calls for a factorization


@cython.final
cdef class Alternation:
    def __init__(self, State state, Monitor monitor, int pricing):
        self.state = state
        self.monitor = monitor
        self.pricing = pricing
        self.pivot_row = PivotRow(state)
        self.dual = DualSimplex(state, self.pivot_row, monitor, pricing)
        self.certificate = state.arena.doubles(state.variables)
        self.is_cold = True

    cdef int solve(self, int method, double goal) except -1 nogil:
        """Begin with `method`, and end within `goal` of both feasibilities, if at an optimum."""
        self.state.noise = min(goal, NOISE)
        self.state.setbacks = self.state.landmark = self.state.landmark_span = 0
        cdef int outcome = self.alternate(method, goal)
        if outcome != OPTIMAL:
            self.settle()
        return outcome

    cdef int alternate(self, int method, double goal) except -1 nogil:
        cdef double primal_error, dual_error, tolerance
        cdef int round, outcome, polished = 0
        cdef bint use_primal
        for round in range(ROUNDS):
            self.settle()
            primal_error, dual_error = self.state.primal_infeasibility(), self.state.dual_infeasibility()
            tolerance = max(goal, WORKING_TOLERANCE)
            if primal_error <= tolerance and dual_error <= tolerance:
                if (primal_error <= goal and dual_error <= goal) or polished == POLISHING_ROUNDS:
                    return OPTIMAL
                tolerance = goal
                polished += 1
            self.state.primal_tolerance = self.state.dual_tolerance = AIM * tolerance
            use_primal = primal_error <= tolerance
            if round == 0 and method != EITHER:
                use_primal = method == PRIMAL
            outcome = self.run_primal(round == 0) if use_primal else self.run_dual(round == 0)
            if outcome == OVERDUE:
                self.settle()
                outcome = self.run_primal(True)
            if outcome == UNBOUNDED:
                return self.confirm_unbounded(goal)
            if outcome != OPTIMAL:
                return outcome
        return NUMERICAL_FAILURE

    cdef int settle(self) except -1 nogil:
        """Take back all perturbations, and solve for the basis's values and duals as accurately as can be."""
        cdef double change
        self.state.restore_costs()
        self.state.restore_bounds()
        while True:
            if not self.state.is_factored:
                self.state.factor()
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
        return 0

    cdef int run_dual(self, bint from_afar) except -1 nogil:
        cdef int outcome = self.dual.solve(from_afar, self.is_cold), position = self.dual.position
        self.monitor.patience = self.monitor.rival_from = NEVER
        if outcome == INFEASIBLE:
            memset(self.state.cost, 0, self.state.variables * sizeof(double))
            self.state.cost[self.state.basic[position]] = (
                1 if self.state.row[position].value > self.state.row[position].upper else -1
            )
            self.keep_farkas()
        return outcome

    cdef int run_primal(self, bint from_afar) except -1 nogil:
        cdef long long before = self.state.iterations
        if self.primal is None:
            with gil:
                self.primal = PrimalSimplex(self.state, self.pivot_row, self.monitor)
        cdef int outcome = self.primal.solve(self.pricing == STEEPEST_EDGE or (self.pricing == AUTOMATIC and from_afar))
        self.primal_iterations += self.state.iterations - before
        if outcome == INFEASIBLE:
            self.keep_farkas()
        return outcome

    cdef void keep_farkas(self) noexcept nogil:
        """The working costs are the gradient of an infeasibility that cannot fall: their duals prove it."""
        cdef int i
        self.state.compute_duals()
        self.state.refine_duals(self.state.cost, self.state.duals)
        for i in range(self.state.rows):
            self.certificate[i] = self.state.duals[i] if fabs(self.state.duals[i]) > DUST else 0

    cdef int confirm_unbounded(self, double goal) except -1 nogil:
        """Keep the ray, then look for a point that is feasible without the widened bounds."""
        cdef const Vector* column = &self.primal.column
        cdef int k, outcome
        memset(self.certificate, 0, self.state.variables * sizeof(double))
        self.certificate[self.primal.unbounded] = self.primal.direction
        for k in range(column.count):
            self.certificate[self.state.basic[column.index[k]]] = -self.primal.direction * column.value[column.index[k]]
        self.settle()
        self.state.primal_tolerance = goal
        outcome = self.run_dual(False)
        return UNBOUNDED if outcome == OPTIMAL else outcome
