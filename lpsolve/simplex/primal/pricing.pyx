"""Choose the entering column of the primal simplex: the greatest squared dual infeasibility over a weight.

The weight is the squared length of the column's edge, projected on a reference set of variables. Steepest edge keeps
it by a recurrence, for one more BTRAN and pricing pass (Goldfarb and Reid 1977; Forrest and Goldfarb 1992).
Devex keeps the larger term alone (Harris 1973).
"""

cimport cython

from basis.sparse.bits cimport kept_if_above
from basis.sparse.vector cimport Vector, allocate_vector, clear
from lpsolve.simplex.kernels.edge cimport Edge
from lpsolve.simplex.kernels.pivot_row cimport PivotRow
from lpsolve.simplex.kernels.ranking cimport allocate_ranking, best_of, expect_changes, set_merit
from lpsolve.simplex.kernels.scans cimport rank_columns, update_edges
from lpsolve.simplex.state.state cimport BASIC, FREE, State, charge, dual_infeasibility
from lpsolve.simplex.state.tolerances cimport LEAST_WEIGHT

cdef double DEVEX_ERROR = 9  # a weight this many times too large calls for a new reference set (Harris's 3, squared)


@cython.final
cdef class PrimalPricing:
    def __init__(self, State state, PivotRow pivot_row):
        self.state = state
        self.pivot_row = pivot_row
        self.weight = state.arena.doubles(state.variables)
        self.is_reference = state.arena.bytes(state.variables)
        self.free = state.arena.ints(state.variables + 1)
        allocate_vector(&self.products, state.arena, state.variables)
        allocate_ranking(&self.ranking, state.arena, state.variables)
        allocate_vector(&self.projected, state.arena, state.rows)

    cdef void reset_weights(self) noexcept nogil:
        """Make the nonbasic variables the reference, in which every edge has length 1."""
        cdef int j
        self.free_count = 0
        for j in range(self.state.variables):
            self.weight[j] = 1
            self.is_reference[j] = self.state.status[j] != BASIC
            self.free[self.free_count] = j
            self.free_count += self.state.status[j] == FREE

    cdef void rank_all(self) noexcept nogil:
        cdef int k
        expect_changes(&self.ranking, self.state.variables)
        rank_columns(self.ranking.merit, self.state.reduced_cost, self.state.move, self.weight,
                     self.state.dual_tolerance, self.state.variables)
        for k in range(self.free_count):
            self.rank(self.free[k])

    cdef void rank(self, int j) noexcept nogil:
        cdef double gain = dual_infeasibility(self.state, j)
        set_merit(&self.ranking, j, kept_if_above(gain * gain / self.weight[j], gain, self.state.dual_tolerance))

    cdef int choose_column(self) noexcept nogil:
        return best_of(&self.ranking)

    cdef void reject(self, int j) noexcept nogil:
        """Leave a column out until its reduced cost changes."""
        set_merit(&self.ranking, j, 0)

    cdef double measure_edge(self, int entering, const Vector* column) noexcept nogil:
        """Return the true weight of the entering column, and leave its reference part in `projected`."""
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
        """Update the weights along the pivot row, before the basis changes."""
        cdef Edge edge = Edge(1 / column.value[position], self.measure_edge(entering, column), 0, LEAST_WEIGHT)
        if not self.is_steepest and self.weight[entering] > DEVEX_ERROR * max(edge.weight, 1):
            self.reset_weights()
            self.rank_all()
            edge.weight = self.measure_edge(entering, column)
        edge.is_reference = self.is_reference[entering]
        if self.is_steepest:
            self.state.engine.btran(&self.projected)
        if self.is_steepest and self.pivot_row.is_dense:
            self.pivot_row.combine_densely(&self.projected, self.products.value)
            update_edges(self.weight, self.is_reference, self.pivot_row.entries.value, self.products.value, edge,
                         self.state.variables)
            charge(self.state, 2 * self.state.variables)
        else:
            self.pivot_row.make_indexed()
            self.update_listed(edge)
        self.weight[self.state.basic[position]] = max(edge.weight * edge.inverse_pivot * edge.inverse_pivot,
                                                      LEAST_WEIGHT if self.is_steepest else 1)

    cdef void update_listed(self, Edge edge) noexcept nogil:
        """Update the weights of the variables that a sparse pivot row lists."""
        cdef const Vector* row = &self.pivot_row.entries
        cdef const int* start = self.state.matrix.start
        cdef double ratio, product
        cdef int j, k, t
        for t in range(row.count):
            j = row.index[t]
            ratio = row.value[j] * edge.inverse_pivot
            if self.is_steepest:
                product = 0
                for k in range(start[j], start[j + 1]):
                    product += self.projected.value[self.state.matrix.index[k]] * self.state.matrix.value[k]
                self.weight[j] = max(self.weight[j] + ratio * (ratio * edge.weight - 2 * product),
                                     self.is_reference[j] + edge.is_reference * ratio * ratio + edge.least_weight)
            else:
                self.weight[j] = max(self.weight[j], ratio * ratio * edge.weight)
        charge(self.state, <long long>row.count * (20 if self.is_steepest else 8))

    cdef void move_reduced_costs(self, double step) noexcept nogil:
        """Subtract a multiple of the pivot row, which is left empty."""
        cdef Vector* row = &self.pivot_row.entries
        cdef double* d = self.state.reduced_cost
        cdef int j, k
        if self.pivot_row.is_dense:
            self.pivot_row.subtract_from(d, step)
            self.rank_all()
            return
        expect_changes(&self.ranking, row.count)
        for k in range(row.count):
            j = row.index[k]
            d[j] -= step * row.value[j]
            row.value[j] = 0
            self.rank(j)
        row.count = 0
