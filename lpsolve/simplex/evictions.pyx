"""Pivot before a deletion, so that what is left of the basis is still a basis, and still feasible on one side.

A binding row's logical variable enters by the primal ratio test, which keeps the point feasible. A basic column leaves
by the dual ratio test, which keeps the duals feasible. The state must be freshly computed.
These pivots do not count as iterations.
"""

from libc.math cimport INFINITY, fabs

from basis.sparse.vector cimport Vector, largest_size, load_column
from lpsolve.simplex.dual.iteration cimport DualSimplex
from lpsolve.simplex.primal.ratio_test cimport PrimalRatioTest
from lpsolve.simplex.state.state cimport AT_LOWER, BASIC, NONE, Bounds, State

cdef double LEAST_PIVOT = 1e-7  # relative to the largest entry of the solve that gave it
cdef double OVERSTEP = 1e-9  # a bound or a reduced cost may be overstepped by this for the sake of a larger pivot


cdef void begin(State s) noexcept nogil:
    s.primal_tolerance = s.dual_tolerance = OVERSTEP
    s.is_current = s.has_weights = False


cdef int pivot_rows_in(State s, DualSimplex dual, const signed char* is_deleted) except -1 with gil:
    """Make the logical variables of the marked rows basic."""
    cdef PrimalRatioTest ratio_test = PrimalRatioTest(s)
    cdef int i, j
    with nogil:
        begin(s)
        for i in range(s.rows - s.spare_rows):
            j = s.columns + i
            if is_deleted[i]:
                s.bounds[j] = Bounds(-INFINITY, INFINITY)
                if s.status[j] == BASIC:
                    s.row[s.position[j]].lower, s.row[s.position[j]].upper = -INFINITY, INFINITY
        for i in range(s.rows - s.spare_rows):
            if is_deleted[i] and s.status[s.columns + i] != BASIC:
                bring_in(s, ratio_test, &dual.column, s.columns + i, is_deleted)
        s.arena.release(ratio_test.points.point)
    return 0


cdef int bring_in(State s, PrimalRatioTest ratio_test, Vector* column, int entering,
                  const signed char* is_deleted) except -1 nogil:
    """Move a variable the way that gains, or else the other way, until a basic one meets a bound."""
    cdef double direction = -1 if s.reduced_cost[entering] > 0 else 1
    cdef int k
    load_column(column, &s.matrix, entering)
    s.engine.ftran_entering(column, NULL)
    s.zero_tolerance = LEAST_PIVOT * largest_size(column)
    cdef int position = ratio_test.choose_row(entering, direction, column, False)
    if position == NONE:
        direction = -direction
        position = ratio_test.choose_row(entering, direction, column, False)
    if position == NONE:
        position, ratio_test.step, ratio_test.side = largest_kept(s, column, is_deleted), 0, AT_LOWER
    if position == NONE:
        return 0
    for k in range(column.count):
        s.row[column.index[k]].value -= direction * ratio_test.step * column.value[column.index[k]]
    return exchange(s, position, entering, s.value[entering] + direction * ratio_test.step, ratio_test.side, column)


cdef int largest_kept(State s, const Vector* column, const signed char* is_deleted) noexcept nogil:
    """Return the position of the column's largest entry outside the deleted rows, for when nothing blocks."""
    cdef int i, k, best = NONE
    for k in range(column.count):
        i = column.index[k]
        if s.basic[i] < s.columns or not is_deleted[s.basic[i] - s.columns]:
            if best == NONE or fabs(column.value[i]) > fabs(column.value[best]):
                best = i
    return best


cdef int pivot_columns_out(State s, DualSimplex dual, const signed char* is_deleted) except -1 nogil:
    """Make the marked columns nonbasic."""
    cdef int j
    begin(s)
    for j in range(s.columns):
        if is_deleted[j]:
            s.bounds[j] = Bounds(0, 0)
    s.set_all_nonbasics()
    dual.prepare()
    for j in range(s.columns):
        if is_deleted[j] and s.status[j] == BASIC:
            drive_out(s, dual, j)
    return 0


cdef int drive_out(State s, DualSimplex dual, int leaving) except -1 nogil:
    """Move the duals the way that sends a variable to zero, or else the other way, until a reduced cost is zero."""
    cdef int position = s.position[leaving], k
    cdef const Vector* y = &dual.inverse_row
    dual.leaving, dual.sign = leaving, 1 if s.row[position].value > 0 else -1
    s.engine.btran_unit(position, &dual.inverse_row)
    cdef double largest = largest_size(y)
    s.zero_tolerance = LEAST_PIVOT * largest
    dual.pivot_row.compute(y)
    dual.entering = dual.ratio_test.choose_column(dual.sign, 0)
    if dual.entering == NONE:
        dual.sign = -dual.sign
        dual.entering = dual.ratio_test.choose_column(dual.sign, 0)
    if dual.entering != NONE:
        dual.update_duals()
    else:  # only a fixed variable is left, and a logical one will do
        dual.pivot_row.discard()
        for k in range(y.count):
            if fabs(y.value[y.index[k]]) == largest and s.status[s.columns + y.index[k]] != BASIC:
                dual.entering = s.columns + y.index[k]
                break
        if dual.entering == NONE:
            return 0
    load_column(&dual.column, &s.matrix, dual.entering)
    s.engine.ftran_entering(&dual.column, NULL)
    if exchange(s, position, dual.entering, s.value[dual.entering], AT_LOWER, &dual.column):
        dual.prepare()
    elif dual.pivot_row.is_priced[dual.entering]:
        dual.pivot_row.follow(dual.entering)
    return 0


cdef int exchange(State s, int position, int entering, double value, int side, const Vector* column) except -1 nogil:
    """Change the basis, and return the number of columns that a factorization then had to replace."""
    s.exchange(position, entering, value, side, column.value[position])
    s.iterations -= 1
    return s.factor() if s.needs_refactor() else 0
