"""The simplex as the solver sees it: load a program, run the dual and the primal in turn until both are satisfied,
and hand back the unscaled answer. It keeps its basis, weights and factors from one run to the next.
"""

cimport cython
from libc.math cimport fabs
from libc.string cimport memset

from basis.sparse.memory cimport double_array, doubles_of, int_array
from basis.sparse.vector cimport Vector
from basis.update.engine cimport Engine
from lpsolve.simplex.dual cimport DualSimplex
from lpsolve.simplex.dual_pricing cimport AUTOMATIC, STEEPEST_EDGE
from lpsolve.simplex.monitor cimport NEVER, Monitor
from lpsolve.simplex.pivot_row cimport PivotRow
from lpsolve.simplex.primal cimport PrimalSimplex
from lpsolve.simplex.scaled cimport Scaling
from lpsolve.simplex.state cimport (
    AT_LOWER, AT_UPPER, BASIC, INFEASIBLE, NUMERICAL_FAILURE, OPTIMAL, OVERDUE, UNBOUNDED, State,
)
from lpsolve.simplex.strategy cimport dual_patience, is_filling, suits_primal

METHODS = ("auto", "dual", "primal")
PRICINGS = ("auto", "steepest-edge", "devex")
cdef enum:
    EITHER, DUAL, PRIMAL

cdef enum:
    ROUNDS = 30  # of one method cleaning up after the other; two or three are usual
    POLISHING_ROUNDS = 6

cdef double WORKING_TOLERANCE = 1e-7  # wide enough for the Harris test to find large pivots
cdef double NOISE = 1e-9  # in the solves of a scaled basis, unless a finer answer is asked for
cdef double DUST = 1e-15  # what refinement leaves of a multiplier that should be zero, where the largest are 1 or more
cdef double STALE_FACTORS = 1e-9  # a refinement that changes a solution by more calls for a factorization


@cython.final
cdef class Simplex:
    """For a `Model` whose bounds do not cross. The start is the logical basis."""

    cdef readonly State state
    cdef Scaling scaling
    cdef Monitor monitor
    cdef PivotRow pivot_row
    cdef DualSimplex dual
    cdef PrimalSimplex primal  # made when first needed
    cdef int pricing
    cdef bint is_cold
    cdef long long rival_from  # iterations
    cdef double* certificate  # by rows after INFEASIBLE, by variables after UNBOUNDED
    cdef long long primal_iterations
    cdef dict reported

    def __init__(self, model, Engine engine, scaling, str pricing):
        self.state = State(engine)
        self.scaling = Scaling(self.state)
        self.scaling.load_matrix(model._matrix, scaling)
        self.set_costs(model)
        self.set_bounds(model)
        self.pricing = PRICINGS.index(pricing)
        self.monitor = Monitor(self.state)
        self.pivot_row = PivotRow(self.state)
        self.dual = DualSimplex(self.state, self.pivot_row, self.monitor, self.pricing)
        self.certificate = self.state.arena.doubles(self.state.variables)
        cdef int j
        for j in range(self.state.columns):
            self.state.status[j] = (
                AT_UPPER if fabs(self.state.true_bounds[j].upper) < fabs(self.state.true_bounds[j].lower) else AT_LOWER
            )
        memset(self.state.status + self.state.columns, BASIC, self.state.rows)
        self.state.set_basis()
        self.is_cold = True

    def set_costs(self, model):
        self.scaling.load_costs(doubles_of(model.c), 1 if model.sense == "min" else -1)

    def shift_costs(self, shifts):
        """Add to the columns' scaled costs, until the next `set_costs`."""
        cdef const double* shift = doubles_of(shifts)
        cdef double* cost = self.state.true_cost
        cdef int j
        for j in range(min(len(shifts), self.state.columns)):
            cost[j] += shift[j]

    def set_bounds(self, model):
        cdef int n = self.state.columns
        self.scaling.load_bounds(0, n, doubles_of(model.col_lower), doubles_of(model.col_upper))
        self.scaling.load_bounds(n, self.state.rows, doubles_of(model.row_lower), doubles_of(model.row_upper))

    def set_basis(self, columns, rows):
        """Start from these statuses, mended if they are no basis."""
        if len(columns) != self.state.columns or len(rows) != self.state.rows:
            raise ValueError("the basis does not have the model's shape")
        self.scaling.load_status(columns, rows)
        self.is_cold = False

    def exponents(self):
        """The scaling, in the form that the constructor takes in place of a method's name."""
        return int_array(self.scaling.exponent, self.state.variables)

    def weights(self):
        """The dual pricing weights by position, or None if they are out of date."""
        cdef int i
        if not self.state.has_weights:
            return None
        weights = double_array(self.state.duals, self.state.rows)
        cdef double* values = doubles_of(weights)
        for i in range(self.state.rows):
            values[i] = self.state.row[i].weight
        return weights

    def set_weights(self, weights):
        """After `set_basis`, take one weight for each variable from a simplex of the same scaling."""
        cdef const double* values = doubles_of(weights)
        cdef int i
        if len(weights) != self.state.variables:
            raise ValueError("there must be one weight for each column and row")
        for i in range(self.state.rows):
            self.state.row[i].weight = values[self.state.basic[i]]
        self.state.has_weights = True

    def run(self, str method, double tolerance, long long iterations, poll, int threads=1):
        """Return the outcome, 1 to 7 in the order of `Status`. `tolerance` is on the scaled program's solution."""
        cdef int chosen = METHODS.index(method), outcome
        self.state.noise = min(tolerance, NOISE)
        self.monitor.poll = poll
        self.monitor.iteration_limit = self.state.iterations + iterations
        self.monitor.next_poll = 0
        self.state.setbacks = self.state.landmark = self.state.landmark_span = 0
        self.monitor.patience = self.rival_from = NEVER
        if self.is_cold and chosen == EITHER:
            chosen = self.plan_cold_start(threads)
        try:
            self.dual.open_team(threads)
            with nogil:
                outcome = self.alternate(chosen, tolerance)
                if outcome != OPTIMAL:
                    self.settle()
        finally:
            self.dual.close_team()
            self.monitor.poll = None
            self.is_cold = False
        return outcome

    cdef int plan_cold_start(self, int threads) noexcept:
        """The method that `auto` begins with."""
        if suits_primal(self.state):
            return PRIMAL
        if self.state.engine.is_sparse_lu and threads > 1:
            self.rival_from = dual_patience(self.state, True)
        elif self.state.engine.is_sparse_lu:
            self.monitor.patience = dual_patience(self.state, False)
        return DUAL

    def suits_primal(self):
        """Before the first run: would `auto` take the primal simplex?"""
        return suits_primal(self.state)

    def wants_rival(self):
        """During a poll: should the second thread, if there is one, race the dual? If so, the dual gives it up."""
        if self.rival_from == NEVER or not self.dual.is_in_phase_two:
            return False
        if self.state.iterations - self.dual.phase_one_iterations < self.rival_from and not is_filling(self.state):
            return False
        self.dual.close_team()
        return True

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
            self.state.primal_tolerance = self.state.dual_tolerance = 0.9 * tolerance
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
        self.monitor.patience = self.rival_from = NEVER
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

    def solution(self):
        """The columns' values and the rows' duals."""
        cdef int i
        for i in range(self.state.rows):
            self.state.value[self.state.basic[i]] = self.state.row[i].value
        x = self.scaling.export_columns(self.state.value)
        for i in range(self.state.rows):
            self.state.value[self.state.basic[i]] = 0
        return x, self.scaling.export_rows(self.state.duals, self.scaling.cost_unit)

    def statuses(self):
        """Those of the columns and those of the rows."""
        return self.scaling.export_status()

    def farkas(self):
        return self.scaling.export_rows(self.certificate, 1)

    def ray(self):
        return self.scaling.export_columns(self.certificate)

    def solve_basis(self, b, bint transpose=False):
        """Solve with the current basis of the unscaled [A -I], whose columns are `basic_variables`."""
        return self.scaling.solve_unscaled(b, transpose)

    def basic_variables(self):
        """The variable in each position of the basis: a column, or the number of columns plus a row."""
        return int_array(self.state.basic, self.state.rows)

    @property
    def iterations(self):
        return self.state.iterations

    @property
    def work(self):
        return self.state.own_work + self.state.engine.work

    @property
    def cost_unit(self):
        """What one unit of the scaled objective is worth."""
        return self.scaling.cost_unit

    def statistics(self):
        """The methods in use, and the counts since the last call."""
        own = {
            "dual_iterations": self.state.iterations - self.primal_iterations,
            "primal_iterations": self.primal_iterations,
            "phase_one_iterations": self.dual.phase_one_iterations,
        }
        totals = self.state.engine.statistics() | own
        reported, self.reported = self.reported, totals
        if reported is None:
            return totals
        return {name: value - reported.get(name, 0) if type(value) is int else value for name, value in totals.items()}
