"""Choose the leaving row of the dual simplex: the greatest squared infeasibility over a weight.

The weight is the squared norm of the row of the basis's inverse, from which an iteration subtracts a multiple of the
leaving row. There are three rules for the new weight:

- Steepest edge has it exactly, for one more FTRAN (Forrest and Goldfarb 1992).
- Devex, with the logicals as its reference, keeps the larger of the two squared norms (Harris 1973).
- The estimate is their difference, which is exact if one row is part of the other, as is usual in a network, and else
  too low. That errs on the safe side: a chosen row's weight is verified, but one that is too high is never chosen.
"""

cimport cython
from libc.math cimport fabs

from basis.sparse.bits cimport kept_if_above
from basis.sparse.vector cimport Vector, clear, squared_norm
from lpsolve.simplex.dual.weighting cimport DEVEX_WEIGHTS, EXACT_WEIGHTS, finish_iteration, start_weighting
from lpsolve.simplex.kernels.ranking cimport Ranking, allocate_ranking, best_of, expect_changes, set_merit
from lpsolve.simplex.state.state cimport BASIC, Basic, State, charge, primal_infeasibility, work_done
from lpsolve.simplex.state.tolerances cimport LEAST_WEIGHT

cdef double TRUSTED_FRACTION = 0.25  # a row whose weight proves to be below this part of the truth competes again
cdef double WEIGHT_BUDGET = 100  # times the matrix's size: the most work spent on exact starting weights
cdef double RENEWAL_DELAY = 0.1  # iterations for each row: a solve that ends sooner would not repay it
cdef double RENEWAL_SHARE = 0.5  # of the iterations' work, for doubted weights
cdef double CANCELLATION = 0.25  # an estimate keeps this part of the smaller squared norm, up to 1


@cython.final
cdef class DualPricing:
    def __init__(self, State state, int pricing):
        self.state = state
        start_weighting(&self.weighting, pricing)
        allocate_ranking(&self.ranking, state.arena, state.rows)

    cdef void prepare_weights(self, Vector* work) noexcept nogil:
        """Compute the weights of a basis that has none, the infeasible rows' first, as far as the budget goes."""
        cdef double limit = self.state.engine.work + WEIGHT_BUDGET * self.state.matrix.start[self.state.variables]
        cdef int i, feasible
        if self.state.has_weights and not self.has_estimates:
            return
        for feasible in range(2):
            for i in range(self.state.rows):
                if (primal_infeasibility(&self.state.row[i]) <= self.state.primal_tolerance) != feasible:
                    continue
                if self.state.engine.work < limit:
                    compute_weight(self.state, i, work)
                elif not self.state.has_weights:
                    self.state.row[i].weight = 1
        self.state.has_weights, self.has_estimates = True, False
        clear(work)

    cdef void doubt_weights(self) noexcept nogil:
        """Mark all weights for renewal, as the recurrence keeps an error for good and too high a weight hides a row."""
        self.doubted, self.renewed_at = self.state.variables, work_done(self.state)
        self.renew_from = self.state.iterations + <long long>(RENEWAL_DELAY * self.state.rows)

    cdef void renew_weights(self, Vector* work) noexcept nogil:
        """Compute as many of the doubted weights as the work since the last time allows."""
        cdef double limit = work_done(self.state) + RENEWAL_SHARE * (work_done(self.state) - self.renewed_at)
        if self.doubted == 0 or self.state.iterations < self.renew_from:
            return
        while self.doubted and self.weighting.is_exact and work_done(self.state) < limit:
            self.doubted -= 1
            if self.state.status[self.doubted] == BASIC:
                compute_weight(self.state, self.state.position[self.doubted], work)
        self.renewed_at = work_done(self.state)
        clear(work)

    cdef void rank_all(self) noexcept nogil:
        cdef int i
        expect_changes(&self.ranking, self.state.rows)
        for i in range(self.state.rows):
            self.rank(i)

    cdef int choose_row(self) noexcept nogil:
        return best_of(&self.ranking)

    cdef bint verify_weight(self, int position, const Vector* inverse_row) noexcept nogil:
        """Correct the chosen row's weight, and tell whether the choice stands."""
        cdef Basic* row = &self.state.row[position]
        cdef double assumed = row.weight
        row.weight = exact_weight(inverse_row)
        self.rank(position)
        return not assumed < TRUSTED_FRACTION * row.weight

    cdef void reject(self, int position) noexcept nogil:
        """Leave a row out until its value changes."""
        set_merit(&self.ranking, position, 0)

    cdef void move_values(self, const Vector* change) noexcept nogil:
        """Subtract a change from the basic values, and rank those rows again."""
        cdef Basic* rows = self.state.row
        cdef int i, k
        expect_changes(&self.ranking, change.count)
        for k in range(change.count):
            i = change.index[k]
            rows[i].value -= change.value[i]
            self.rank(i)

    cdef void take_step(self, int position, const Vector* column, double step, const Vector* products) noexcept nogil:
        """Update values, weights and merits. Steepest edge needs `products`, the inverse times its leaving row."""
        cdef Basic* rows = self.state.row
        cdef double pivot = column.value[position], tolerance = self.state.primal_tolerance
        cdef double weight = rows[position].weight / (pivot * pivot), cross = -2 / pivot, entry, added
        cdef int rule = self.weighting.rule
        cdef Basic* row
        cdef int i, k
        expect_changes(&self.ranking, column.count)
        cdef Ranking ranking = self.ranking
        for k in range(column.count):
            i = column.index[k]
            row, entry = &rows[i], column.value[i]
            row.value -= step * entry
            added = entry * entry * weight
            if rule == EXACT_WEIGHTS:
                row.weight = max(row.weight + entry * (entry * weight + cross * products.value[i]), LEAST_WEIGHT)
            elif rule == DEVEX_WEIGHTS:
                row.weight = max(row.weight, added)
            else:
                row.weight = max(fabs(row.weight - added), min(CANCELLATION * min(row.weight, added), 1), LEAST_WEIGHT)
            set_merit(&ranking, i, merit(row, tolerance))
        rows[position].weight = max(weight, LEAST_WEIGHT)
        charge(self.state, 6 * column.count)
        self.has_estimates |= finish_iteration(&self.weighting, work_done(self.state))

    cdef void rank(self, int position) noexcept nogil:
        set_merit(&self.ranking, position, merit(&self.state.row[position], self.state.primal_tolerance))


cdef inline double exact_weight(const Vector* inverse_row) noexcept nogil:
    return max(squared_norm(inverse_row), LEAST_WEIGHT)


cdef inline void compute_weight(State s, int position, Vector* work) noexcept nogil:
    """Give a position of the basis its exact weight, for one BTRAN into `work`."""
    s.engine.btran_unit(position, work)
    s.row[position].weight = exact_weight(work)


cdef inline double merit(const Basic* row, double tolerance) noexcept nogil:
    """Return a row's squared infeasibility over its weight, or zero if it is feasible."""
    cdef double excess = primal_infeasibility(row)
    return kept_if_above(excess * excess / row.weight, excess, tolerance)
