"""Choose the entering column of the primal simplex: the greatest squared dual infeasibility over a weight.

The weight is the squared length of the column's edge, projected on a reference set of variables. Steepest edge keeps
it by Goldfarb and Reid's recurrence, for one more BTRAN and pricing pass. Devex keeps the larger term alone.
"""

cimport cython

from basis.sparse.bits cimport kept_if_above
from basis.sparse.vector cimport Vector, allocate_vector, clear
from lpsolve.simplex.pivot_row cimport PivotRow
from lpsolve.simplex.ranking cimport allocate_ranking, best_of, expect_changes, set_merit
from lpsolve.simplex.state cimport BASIC, State, attraction, charge

cdef double DRIFT = 9  # a weight this many times too large calls for a new reference set (Harris's factor 3, squared)
cdef double LEAST_WEIGHT = 1e-4  # the recurrence can cancel to nothing, or below


@cython.final
cdef class PrimalPricing:
    def __init__(self, State state, PivotRow pivot_row):
        self.state = state
        self.pivot_row = pivot_row
        self.weight = state.arena.doubles(state.variables)
        self.is_reference = state.arena.bytes(state.variables)
        allocate_ranking(&self.ranking, state.arena, state.variables)
        allocate_vector(&self.projected, state.arena, state.rows)

    cdef void reset_weights(self) noexcept nogil:
        """Make the nonbasic variables the reference, in which every edge has length 1."""
        cdef int j
        for j in range(self.state.variables):
            self.weight[j] = 1
            self.is_reference[j] = self.state.status[j] != BASIC

    cdef void rank_all(self) noexcept nogil:
        cdef int j
        expect_changes(&self.ranking, self.state.variables)
        for j in range(self.state.variables):
            self.rank(j)

    cdef void rank(self, int j) noexcept nogil:
        cdef double gain = attraction(self.state, j)
        set_merit(&self.ranking, j, kept_if_above(gain * gain / self.weight[j], gain, self.state.dual_tolerance))

    cdef int choose_column(self) noexcept nogil:
        return best_of(&self.ranking)

    cdef void set_aside(self, int j) noexcept nogil:
        """Pass over a column until its reduced cost changes."""
        set_merit(&self.ranking, j, 0)

    cdef double measure_edge(self, int entering, const Vector* column) noexcept nogil:
        """The true weight of the entering column. Leaves its reference part in `projected`."""
        cdef double total = self.is_reference[entering], entry
        cdef int i, k, count = 0
        clear(&self.projected)
        for k in range(column.count):
            i = self.projected.index[count] = column.index[k]
            entry = self.projected.value[i] = column.value[i] * self.is_reference[self.state.basic[i]]
            count += entry != 0
            total += entry * entry
        self.projected.count = count
        return total

    cdef void take_step(self, int position, int entering, const Vector* column) noexcept nogil:
        """Update the weights along the indexed pivot row, before the basis changes."""
        cdef const Vector* row = &self.pivot_row.entries
        cdef const int* start = self.state.matrix.start
        cdef double inverse = 1 / column.value[position], edge = self.measure_edge(entering, column), ratio, product
        cdef int j, k, t
        if not self.is_steepest and self.weight[entering] > DRIFT * max(edge, 1):
            self.reset_weights()
            self.rank_all()
            edge = self.measure_edge(entering, column)
        if self.is_steepest:
            self.state.engine.btran(&self.projected)
        for t in range(row.count):
            j = row.index[t]
            ratio = row.value[j] * inverse
            if self.is_steepest:
                product = 0
                for k in range(start[j], start[j + 1]):
                    product += self.projected.value[self.state.matrix.index[k]] * self.state.matrix.value[k]
                self.weight[j] = max(self.weight[j] + ratio * (ratio * edge - 2 * product),
                                     self.is_reference[j] + self.is_reference[entering] * ratio * ratio, LEAST_WEIGHT)
            else:
                self.weight[j] = max(self.weight[j], ratio * ratio * edge)
        self.weight[self.state.basic[position]] = max(edge * inverse * inverse, LEAST_WEIGHT if self.is_steepest else 1)
        charge(self.state, row.count * (25 if self.is_steepest else 8))

    cdef void move_reduced_costs(self, double step) noexcept nogil:
        """Subtract a multiple of the indexed pivot row, which is left empty."""
        cdef Vector* row = &self.pivot_row.entries
        cdef double* d = self.state.reduced_cost
        cdef int j, k
        expect_changes(&self.ranking, row.count)
        for k in range(row.count):
            j = row.index[k]
            d[j] -= step * row.value[j]
            row.value[j] = 0
            self.rank(j)
        row.count = 0
