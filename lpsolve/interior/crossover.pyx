"""The crossover turns an optimal point into an optimal basis, by pushes (Megiddo 1991; Bixby and Saltzman 1994).

The values x and the reduced costs d are complementary throughout, and any basis will do for a start. A dual push takes
the reduced cost of a basic variable to zero, and a primal push takes a nonbasic variable to a bound. A push that is
blocked ends in an exchange instead, so each is needed once. What rounding leaves is for the simplex to clean up.
"""

cimport cython
from libc.math cimport INFINITY, copysign, fabs

from basis.lu.poll cimport Poll, poll_if_due
from basis.sparse.memory cimport Arena, doubles_of, ints_of
from basis.sparse.vector cimport Vector, allocate_vector, append, clear, largest_index, load_column
from lpsolve.interior.polling cimport call_poll
from lpsolve.simplex.core cimport SimplexCore
from lpsolve.simplex.driver cimport Driver
from lpsolve.simplex.kernels.breakpoints cimport (
    Breakpoint, Breakpoints, add_breakpoint, allocate_breakpoints, begin_breakpoints, choose_breakpoint,
)
from lpsolve.simplex.kernels.pivot_row cimport PivotRow
from lpsolve.simplex.state.state cimport (
    AT_LOWER, AT_UPPER, BASIC, NONE, Bounds, State, charge, set_nonbasic, uniform, work_done,
)

import numpy as np

cdef double PIVOT_TOLERANCE = 1e-5  # a smaller entry blocks no push: a sound basis matters more than a small miss
cdef double HARRIS_TOLERANCE = 1e-8  # by how much a push may overshoot, for the sake of a larger pivot
cdef double HUGE_INVERSE = 1e7  # an entry that turns rounding errors into infeasibilities
cdef double PUSH_WORK = 200  # whatever its entries

cdef enum:
    MOST_ROUNDS = 3  # of pushes, each after repairs
    MOST_REPAIRS = 500  # in a round: each takes a dense solve


@cython.final
cdef class Crossover:
    """It takes the three arrays of `Barrier.complementary_point`, and gives the simplex the basis that they suggest."""

    cdef Arena arena
    cdef State state
    cdef Driver driver
    cdef PivotRow pivot_row
    cdef object values, reduced_costs, ranking, candidates
    cdef double* x
    cdef double* d
    cdef Vector column, inverse_row
    cdef Breakpoints points
    cdef Poll poll
    cdef int primal_pushes, dual_pushes, pivots, repairs

    def __init__(self, SimplexCore simplex not None, values, reduced_costs, weights):
        if not len(values) == len(reduced_costs) == len(weights) == simplex.state.variables:
            raise ValueError("there must be a value, a reduced cost and a weight for each variable")
        self.arena, self.state, self.pivot_row = Arena(), simplex.state, simplex.driver.pivot_row
        self.values, self.reduced_costs = values, reduced_costs
        self.x, self.d = doubles_of(values), doubles_of(reduced_costs)
        self.ranking = np.argsort(-weights, kind="stable").astype(np.int32)
        self.candidates = min(np.count_nonzero(weights >= 1), self.state.rows)
        allocate_vector(&self.column, self.arena, self.state.rows)
        allocate_vector(&self.inverse_row, self.arena, self.state.rows)
        allocate_breakpoints(&self.points, self.arena, self.state.variables)
        self.driver = simplex.driver
        self.driver.is_cold = False
        self.guess_basis()

    cdef int guess_basis(self) except -1:
        """Take as the basis the variables of greatest weight, which may well be dependent."""
        cdef const int* ranked = ints_of(self.ranking)
        cdef int k
        for k in range(self.state.variables):
            self.state.status[ranked[k]] = BASIC if k < self.state.rows else self.nearer_side(ranked[k])
        self.state.set_basis()
        self.state.restore_bounds()
        return 0

    def run(self, poll):
        """Make all pushes. `poll` is called often, and may raise to stop; the simplex is still left with a basis."""
        cdef const int* ranked = ints_of(self.ranking)
        cdef Poll own_poll = self.state.poll
        cdef long long iterations = self.state.iterations
        cdef int k, candidates = self.candidates
        self.poll = self.state.poll = Poll(call_poll, <void*>poll, 0)
        try:
            self.factor_candidates(ranked, candidates)
            with nogil:
                for k in range(MOST_ROUNDS):
                    if not self.repair() and k:
                        break
                    self.push_all(ranked)
            self.driver.is_crossed_over = True
        finally:
            for k in range(self.state.variables):
                if self.state.status[k] != BASIC:
                    set_nonbasic(self.state, k, self.nearer_side(k))
            self.state.has_weights = self.state.is_current = False
            self.state.poll, self.state.iterations = own_poll, iterations
            self.state.engine.set_poll(own_poll)

    def statistics(self):
        return {"dual_pushes": self.dual_pushes, "primal_pushes": self.primal_pushes, "pivots": self.pivots,
                "repairs": self.repairs}

    cdef int factor_candidates(self, const int* ranked, int candidates) except -1:
        """Of the variables that are off their bounds, keep an independent set, and complete it with logical ones.

        The engine does both, if the spare positions repeat a column.
        """
        cdef const int* start = self.state.matrix.start
        cdef int j, k, shortest = ranked[0]
        if candidates == 0:
            self.state.set_logical_basis()
            self.state.restore_bounds()
            return self.refactor()
        for k in range(candidates):
            j = ranked[k]
            if start[j + 1] - start[j] <= start[shortest + 1] - start[shortest]:
                shortest = j
        for k in range(self.state.rows):
            j = ranked[k] if k < candidates else shortest
            self.state.basic[k], self.state.position[j] = j, k
        try:
            with nogil:
                self.refactor()
        except BaseException:
            self.guess_basis()
            raise
        return self.state.renew_engine() if candidates < self.state.rows else 0  # which spare rows have swollen

    cdef int push_all(self, const int* ranked) except -1 nogil:
        cdef int k
        for k in range(self.state.variables - 1, -1, -1):
            while self.state.status[ranked[k]] == BASIC and self.d[ranked[k]] != 0:
                self.push_dual(ranked[k])
        for k in range(self.state.variables):
            if self.state.status[ranked[k]] != BASIC and self.x[ranked[k]] != self.resting_value(ranked[k]):
                self.push_primal(ranked[k])
        return 0

    cdef int repair(self) except -1 nogil:
        """A basis can be all but singular with no small pivot. Exchange on the huge entries of its inverse.

        Each brings in a logical variable, and multiplies the determinant by that entry. Return how many there were.
        """
        cdef int i, position, row, logical, repairs
        for repairs in range(MOST_REPAIRS):
            self.begin_push()
            clear(&self.column)
            for i in range(self.state.rows):
                append(&self.column, i, 1 + uniform(self.state))
            self.state.engine.ftran(&self.column)
            position = largest_index(&self.column)
            self.state.engine.btran_unit(position, &self.inverse_row)
            row = largest_index(&self.inverse_row)
            logical = self.state.columns + row
            if not fabs(self.inverse_row.value[row]) > HUGE_INVERSE or self.state.status[logical] == BASIC:
                return repairs
            self.solve_column(logical)
            self.exchange(position, logical, self.column.value[position])
            self.repairs += 1
        return MOST_REPAIRS

    cdef int refactor(self) except -1 nogil:
        self.state.factor()
        return self.pivot_row.synchronize()

    cdef int begin_push(self) except -1 nogil:
        charge(self.state, PUSH_WORK)
        poll_if_due(&self.poll, work_done(self.state))
        if self.state.needs_refactor() and (self.state.engine.age or not self.state.is_factored):
            self.refactor()
        return 0

    cdef int exchange(self, int position, int entering, double pivot) except -1 nogil:
        """Exchange a basic variable. The engine must have been given the entering column."""
        cdef int leaving = self.state.basic[position]
        self.state.exchange(position, entering, self.x[entering], self.nearer_side(leaving), pivot)
        self.pivot_row.follow(entering)
        self.pivot_row.follow(leaving)
        self.pivots += 1
        return 0

    cdef inline void solve_column(self, int j) noexcept nogil:
        load_column(&self.column, &self.state.matrix, j)
        self.state.engine.ftran_entering(&self.column, NULL)

    cdef inline int nearer_side(self, int j) noexcept nogil:
        cdef Bounds bounds = self.state.true_bounds[j]
        return AT_UPPER if bounds.upper - self.x[j] < self.x[j] - bounds.lower else AT_LOWER

    cdef inline double resting_value(self, int j) noexcept nogil:
        """Return a variable's nearer bound, or zero for a free variable."""
        cdef Bounds bounds = self.state.true_bounds[j]
        cdef double bound = bounds.upper if self.nearer_side(j) == AT_UPPER else bounds.lower
        return bound if fabs(bound) < INFINITY else 0

    cdef inline void begin_ratio_test(self, double step) noexcept nogil:
        """Begin Harris's ratio test, with no breakpoint that can be passed."""
        begin_breakpoints(&self.points, 0, HARRIS_TOLERANCE)
        self.points.bound = fabs(step)

    cdef inline int end_ratio_test(self, double step) noexcept nogil:
        if self.points.bound == fabs(step):
            return NONE
        cdef const Breakpoint* blocking = choose_breakpoint(&self.points)
        return NONE if blocking == NULL else blocking.item

    # Dual pushes

    cdef int push_dual(self, int j) except -1 nogil:
        """Make a dual push. The entering column, often dense, is not solved for; the update checks the pivot."""
        cdef const Vector* row = &self.pivot_row.entries
        cdef double step = self.d[j], pivot = 0
        cdef int i, k, position, entering
        self.begin_push()
        if self.state.status[j] != BASIC:  # it was dependent
            return 0
        position = self.state.position[j]
        self.state.engine.btran_unit(position, &self.inverse_row)
        self.pivot_row.compute(&self.inverse_row)
        self.pivot_row.make_indexed()
        entering = self.dual_ratio_test(step)
        if entering != NONE:
            pivot = row.value[entering]
            step = copysign(min(self.dual_room(entering, step * pivot) / fabs(pivot), fabs(step)), step)
        for k in range(row.count):
            i = row.index[k]
            self.d[i] = self.complementary(i, self.d[i] - step * row.value[i])
        self.pivot_row.discard()
        self.d[j] = 0 if entering == NONE else self.d[j] - step
        self.dual_pushes += 1
        if entering != NONE:
            self.d[entering] = 0
            load_column(&self.column, &self.state.matrix, entering)
            self.state.engine.load_entering(&self.column)
            self.exchange(position, entering, pivot)
        return 0

    cdef inline double complementary(self, int j, double d) noexcept nogil:
        """Return a reduced cost, or zero if the variable is not at the bound that its sign asks for."""
        cdef Bounds bounds = self.state.true_bounds[j]
        return d if self.x[j] == (bounds.lower if d > 0 else bounds.upper) else 0

    cdef inline double dual_room(self, int j, double fall) noexcept nogil:
        """Return how far a reduced cost can fall, if `fall` is positive, or else rise."""
        cdef Bounds bounds = self.state.true_bounds[j]
        return INFINITY if self.x[j] == (bounds.upper if fall > 0 else bounds.lower) else fabs(self.d[j])

    cdef int dual_ratio_test(self, double step) noexcept nogil:
        """Return the variable that blocks the push, if one does."""
        cdef const Vector* row = &self.pivot_row.entries
        cdef double size
        cdef int j, k
        self.begin_ratio_test(step)
        for k in range(row.count):
            j = row.index[k]
            size = fabs(row.value[j])
            if size > PIVOT_TOLERANCE and fabs(self.d[j]) <= self.points.bound * size:
                add_breakpoint(&self.points, j, self.dual_room(j, step * row.value[j]), size, INFINITY)
        charge(self.state, 6 * row.count)
        return self.end_ratio_test(step)

    # Primal pushes

    cdef int push_primal(self, int j) except -1 nogil:
        cdef double resting = self.resting_value(j), step = resting - self.x[j], pivot = 0
        cdef Bounds bounds
        cdef int i, k, basic, position
        self.begin_push()
        if self.state.status[j] == BASIC:  # in place of a dependent one
            return 0
        self.solve_column(j)
        position = self.primal_ratio_test(step)
        if position != NONE:
            pivot = self.column.value[position]
            step = copysign(self.primal_room(position, step * pivot) / fabs(pivot), step)
        for k in range(self.column.count):
            i = self.column.index[k]
            basic = self.state.basic[i]
            bounds = self.state.true_bounds[basic]
            self.x[basic] = min(max(self.x[basic] - step * self.column.value[i], bounds.lower), bounds.upper)
        self.primal_pushes += 1
        if position == NONE:
            self.x[j] = resting
            return 0
        basic = self.state.basic[position]
        self.x[j] += step
        self.x[basic] = self.resting_value(basic)
        return self.exchange(position, j, pivot)

    cdef inline double primal_room(self, int position, double fall) noexcept nogil:
        """Return how far a basic variable can fall, if `fall` is positive, or else rise."""
        cdef int j = self.state.basic[position]
        cdef Bounds bounds = self.state.true_bounds[j]
        return max(self.x[j] - bounds.lower if fall > 0 else bounds.upper - self.x[j], 0.0)

    cdef int primal_ratio_test(self, double step) noexcept nogil:
        """Return the position of the basis that blocks the push, if one does."""
        cdef const Vector* column = &self.column
        cdef double size
        cdef int i, k
        self.begin_ratio_test(step)
        for k in range(column.count):
            i = column.index[k]
            size = fabs(column.value[i])
            if size > PIVOT_TOLERANCE:
                add_breakpoint(&self.points, i, self.primal_room(i, step * column.value[i]), size, INFINITY)
        charge(self.state, 6 * column.count)
        return self.end_ratio_test(step)
