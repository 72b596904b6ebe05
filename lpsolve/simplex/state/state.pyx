"""What the dual and the primal simplex share: the program, a basis, and its primal and dual solutions."""

cimport cython
from libc.math cimport INFINITY, fabs, frexp, ldexp
from libc.string cimport memcpy, memset

from basis.sparse.extended cimport Extended, add_product, extend, rounded
from basis.sparse.matrix cimport allocate_matrix
from basis.sparse.memory cimport Arena
from basis.sparse.vector cimport Vector, allocate_vector, clear, reindex
from basis.update.engine cimport UPDATED, Engine

cdef enum:
    MOST_RECOVERIES = 200  # in one solve; hard models need a handful


@cython.final
cdef class State:
    def __init__(self, Engine engine):
        self.arena = Arena()
        self.engine = engine
        self.cost_unit = 1

    cdef int allocate(self, int rows, int columns, long long entries) except -1:
        self.rows, self.columns, self.variables = rows, columns, rows + columns
        allocate_matrix(&self.matrix, self.arena, rows, self.variables, entries + rows)
        self.true_cost = self.arena.doubles(self.variables)
        self.cost = self.arena.doubles(self.variables)
        self.true_bounds = <Bounds*>self.arena.take(self.variables, sizeof(Bounds))
        self.bounds = <Bounds*>self.arena.take(self.variables, sizeof(Bounds))
        self.status = self.arena.bytes(self.variables)
        self.move = self.arena.bytes(self.variables)
        self.value = self.arena.doubles(self.variables)
        self.reduced_cost = self.arena.doubles(self.variables)
        self.basic = self.arena.ints(rows)
        self.position = self.arena.ints(self.variables)
        self.row = <Basic*>self.arena.take(rows, sizeof(Basic))
        self.duals = self.arena.doubles(rows)
        self.residuals = <Extended*>self.arena.take(rows, sizeof(Extended))
        allocate_vector(&self.moves, self.arena, rows)
        return allocate_vector(&self.work, self.arena, rows)

    cdef void set_logical_basis(self) noexcept nogil:
        """Make the logical variables basic, and put each column at its bound nearer to zero."""
        cdef int j
        for j in range(self.columns):
            self.status[j] = AT_UPPER if fabs(self.true_bounds[j].upper) < fabs(self.true_bounds[j].lower) else AT_LOWER
        memset(self.status + self.columns, BASIC, self.rows)
        self.set_basis()

    cdef void set_basis(self) noexcept nogil:
        """Take the basis from `status`. Surplus variables are left out, and logical ones make up a shortfall."""
        cdef int j, count = 0, rows = self.rows - self.spare_rows
        self.has_weights = True
        for j in range(self.columns + rows):
            if self.status[j] == BASIC and count == rows:
                self.status[j] = AT_LOWER
            elif self.status[j] == BASIC:
                self.basic[count] = j
                self.has_weights &= j >= self.columns
                count += 1
        for j in range(self.columns, self.variables):
            if (count < rows and self.status[j] != BASIC) or j >= self.columns + rows:
                self.status[j] = BASIC
                self.basic[count] = j
                count += 1
        for j in range(self.rows):
            self.position[self.basic[j]] = j
            self.row[j].weight = 1
        self.is_factored = self.is_current = self.has_duals = False

    cdef void begin_solve(self, double zero_tolerance) noexcept nogil:
        """Set the noise level of a new solve, and forget the last one's recoveries and its test for cycles."""
        self.zero_tolerance = zero_tolerance
        self.recoveries = self.checkpoint = self.checkpoint_span = 0

    cdef void restore_costs(self) noexcept nogil:
        memcpy(self.cost, self.true_cost, self.variables * sizeof(double))
        self.cost_shift = 0

    cdef void take_costs(self, const double* cost) noexcept nogil:
        """Take these costs as the working ones, and compute their reduced costs."""
        memcpy(self.cost, cost, self.variables * sizeof(double))
        self.cost_shift = INFINITY
        self.compute_reduced_costs()

    cdef void restore_bounds(self) noexcept nogil:
        memcpy(self.bounds, self.true_bounds, self.variables * sizeof(Bounds))
        self.set_all_nonbasics()

    cdef void set_all_nonbasics(self) noexcept nogil:
        """Put each nonbasic variable where its status and its bounds say."""
        cdef int j
        for j in range(self.variables):
            if self.status[j] == BASIC:
                self.value[j] = self.move[j] = 0
            else:
                set_nonbasic(self, j, self.status[j])

    cdef int factor(self) except -1 nogil:
        """Factor the basis, and return the number of columns that had to leave it because it was singular."""
        cdef int replaced, j
        if self.is_factoring:
            self.renew_engine()
        self.engine.set_poll(self.poll)
        self.is_factored, self.is_factoring = False, True
        replaced = self.engine.factor(&self.matrix, self.basic)
        self.is_factored, self.is_factoring = True, False
        if replaced:
            self.has_weights = self.is_current = False
            for j in range(self.variables):
                if self.status[j] == BASIC:
                    self.status[j] = AT_LOWER
            for j in range(self.rows):
                self.status[self.basic[j]] = BASIC
                self.position[self.basic[j]] = j
            self.set_all_nonbasics()
        return replaced

    cdef int renew_engine(self) except -1 with gil:
        """Replace an engine whose factorization was abandoned half way."""
        self.own_work += self.engine.work
        self.engine, self.is_factored = self.engine.with_order(self.rows), False
        return 0

    cdef int ensure_factors(self) except -1 nogil:
        return 0 if self.is_factored else self.factor()

    cdef int ensure_duals(self) except -1 nogil:
        if not self.has_duals:
            self.ensure_factors()
            self.compute_duals()
        return 0

    cdef void compute_values(self) noexcept nogil:
        """Solve B x = -N x_N."""
        cdef double* right = self.work.value
        cdef double objective = 0
        cdef int j, k
        clear(&self.moves)
        for j in range(self.variables):
            if self.value[j] != 0:
                objective += self.cost[j] * self.value[j]
                for k in range(self.matrix.start[j], self.matrix.start[j + 1]):
                    right[self.matrix.index[k]] -= self.value[j] * self.matrix.value[k]
        reindex(&self.work)
        self.engine.ftran(&self.work)
        for k in range(self.rows):
            j = self.basic[k]
            self.row[k] = Basic(right[k], self.bounds[j].lower, self.bounds[j].upper, self.row[k].weight)
            objective += self.cost[j] * right[k]
        self.objective = objective
        clear(&self.work)

    cdef void compute_duals(self) noexcept nogil:
        """Solve B' y = c_B."""
        cdef int k
        for k in range(self.rows):
            self.work.value[k] = self.cost[self.basic[k]]
        reindex(&self.work)
        self.engine.btran(&self.work)
        memcpy(self.duals, self.work.value, self.rows * sizeof(double))
        clear(&self.work)
        self.has_duals = True

    cdef void compute_reduced_costs(self) noexcept nogil:
        self.compute_duals()
        self.price_duals()

    cdef void price_duals(self) noexcept nogil:
        """Compute all reduced costs from the duals."""
        cdef const int* start = self.matrix.start
        cdef int j, k
        cdef double total
        for j in range(self.variables):
            total = self.cost[j]
            for k in range(start[j], start[j + 1]):
                total -= self.duals[self.matrix.index[k]] * self.matrix.value[k]
            self.reduced_cost[j] = total
        self.own_work += 2 * start[self.variables]

    cdef double refine_values(self) noexcept nogil:
        """Refine the basic values once, with a residual in extended precision. Return the relative correction."""
        cdef Extended* residual = self.residuals
        cdef int i, j, k
        cdef double size, change = 0
        for i in range(self.rows):
            residual[i] = extend(0)
            self.value[self.basic[i]] = self.row[i].value
        for j in range(self.variables):
            if self.value[j] != 0:
                for k in range(self.matrix.start[j], self.matrix.start[j + 1]):
                    add_product(&residual[self.matrix.index[k]], -self.value[j], self.matrix.value[k])
        for i in range(self.rows):
            self.value[self.basic[i]] = 0
            self.work.value[i] = rounded(residual[i])
        size = normalize(&self.work)
        self.engine.ftran(&self.work)
        for k in range(self.work.count):
            i = self.work.index[k]
            self.row[i].value += size * self.work.value[i]
            change = max(change, fabs(size * self.work.value[i]) / (1 + fabs(self.row[i].value)))
        clear(&self.work)
        return change

    cdef double refine_duals(self, const double* cost, double* duals) noexcept nogil:
        """Refine a solution of B' y = c_B once, in extended precision. Return the relative correction."""
        cdef Extended residual
        cdef int i, j, k
        cdef double size, change = 0
        for i in range(self.rows):
            j = self.basic[i]
            residual = extend(cost[j])
            for k in range(self.matrix.start[j], self.matrix.start[j + 1]):
                add_product(&residual, -duals[self.matrix.index[k]], self.matrix.value[k])
            self.work.value[i] = rounded(residual)
        size = normalize(&self.work)
        self.engine.btran(&self.work)
        for k in range(self.work.count):
            i = self.work.index[k]
            duals[i] += size * self.work.value[i]
            change = max(change, fabs(size * self.work.value[i]) / (1 + fabs(duals[i])))
        clear(&self.work)
        for i in range(self.rows):
            if self.basic[i] >= self.columns:
                duals[self.basic[i] - self.columns] = cost[self.basic[i]]
        return change

    cdef int infeasible_rows(self) noexcept nogil:
        """Count the basic variables that are outside their bounds."""
        cdef int i, count = 0
        for i in range(self.rows):
            count += primal_infeasibility(&self.row[i]) > self.primal_tolerance
        return count

    cdef double max_primal_infeasibility(self) noexcept nogil:
        cdef double worst = 0
        cdef int i
        for i in range(self.rows):
            worst = max(worst, primal_infeasibility(&self.row[i]))
        return worst

    cdef double max_dual_infeasibility(self) noexcept nogil:
        cdef double worst = 0
        cdef int j
        for j in range(self.variables):
            worst = max(worst, dual_infeasibility(self, j))
        return worst

    cdef double true_objective(self) noexcept nogil:
        cdef double total = 0
        cdef int j
        for j in range(self.variables):
            total += self.true_cost[j] * self.value[j]
        for j in range(self.rows):
            total += self.true_cost[self.basic[j]] * self.row[j].value
        return total

    cdef double dual_bound(self) noexcept nogil:
        """Return the lower bound on the optimum, perhaps infinite, that this basis gives under the true costs."""
        cdef double total = 0, d, bound
        cdef int j
        for j in range(self.rows):
            self.work.value[j] = self.true_cost[self.basic[j]]
        reindex(&self.work)
        self.engine.btran(&self.work)
        for j in range(self.variables):
            if self.status[j] != BASIC:
                d = self.true_cost[j] - column_product(self, j, self.work.value)
                bound = self.true_bounds[j].lower if d > 0 else self.true_bounds[j].upper
                total += d * (bound if fabs(bound) < INFINITY or fabs(d) > self.dual_tolerance else self.value[j])
        clear(&self.work)
        self.own_work += 2 * self.matrix.start[self.variables]
        return total

    cdef int exchange(self, int position, int entering, double entering_value, int side, double pivot) except -1 nogil:
        """Change the basis; the leaving variable goes to the bound on that side."""
        cdef Basic* row = &self.row[position]
        set_nonbasic(self, self.basic[position], side)
        self.basic[position], self.position[entering] = entering, position
        self.status[entering] = BASIC
        self.value[entering] = self.move[entering] = 0
        row.value, row.lower, row.upper = entering_value, self.bounds[entering].lower, self.bounds[entering].upper
        self.is_factored = self.engine.update(position, entering, pivot) == UPDATED
        self.iterations += 1
        self.has_duals, self.accuracy = False, INFINITY
        return 0

    cdef bint needs_refactor(self) noexcept nogil:
        """Tell whether a factorization is due, counting the fresh values and reduced costs that follow it."""
        cdef double overhead = 2.0 * self.matrix.start[self.variables] + 12.0 * self.variables
        return not self.is_factored or self.engine.is_due(overhead)

    cdef bint is_cycling(self) noexcept nogil:
        """Tell, at a factorization, whether pivots have led back to an earlier basis, as only rounding errors can."""
        cdef unsigned long long fingerprint = 0
        cdef int j
        for j in range(self.variables):
            fingerprint = fingerprint * 0x9E3779B97F4A7C15ULL + self.status[j]
        if fingerprint == self.checkpoint and self.iterations > self.checkpoint_iteration:
            self.checkpoint_iteration = self.iterations
            return True
        self.since_checkpoint += 1
        if self.since_checkpoint > self.checkpoint_span:
            self.checkpoint, self.checkpoint_iteration = fingerprint, self.iterations
            self.since_checkpoint, self.checkpoint_span = 0, self.checkpoint_span + 1
        return False

    cdef bint too_many_recoveries(self) noexcept nogil:
        """Count a recovery from rounding errors, tighten the engine, and tell whether to give up."""
        self.engine.tighten()
        self.recoveries += 1
        return self.recoveries > MOST_RECOVERIES


cdef void append_identity(State s) noexcept nogil:
    """Write the logical variables' columns into the matrix, after the others."""
    cdef int i, first = s.matrix.start[s.columns]
    for i in range(s.rows):
        s.matrix.index[first + i], s.matrix.value[first + i], s.matrix.start[s.columns + i + 1] = i, 1, first + i + 1


cdef double normalize(Vector* x) noexcept nogil:
    """Index a residual and scale it to size 1, lest the solves drop it as negligible. Return the factor taken out."""
    cdef double largest = 0, size
    cdef int k, exponent
    reindex(x)
    for k in range(x.count):
        largest = max(largest, fabs(x.value[x.index[k]]))
    frexp(max(largest, 1e-100), &exponent)
    size = ldexp(1, exponent)
    for k in range(x.count):
        x.value[x.index[k]] /= size
    return size
