"""The two rows t >= b - e and t >= c + r e with r > 0, by which modelling tools write |e|, become one.

The column t is exchanged for the first row's activity z = t + e, whose bound that row becomes:
z >= b, and z - (1 + r) e >= c. This is a simplex pivot on t, which is basic for good as the two rows imply its bound.
The second row is divided by (1 + r) / r, so that only one of its entries changes and no long column is searched.
"""

from libc.math cimport INFINITY, fabs

from basis.sparse.lists cimport Span, find
from lpsolve.arithmetic.outward cimport Estimate, above, below, over
from lpsolve.presolve.errors cimport row_lower, row_upper, set_row
from lpsolve.presolve.postsolve cimport BASIC, Solution, Stack, saved_product, side_times
from lpsolve.presolve.problem cimport (
    ABSOLUTE_VALUE, SAME, Column, Problem, Row, difference, is_integer, is_over_budget, live_row, redefine,
)
from lpsolve.presolve.reductions.locks cimport Locks, facing_bound
from lpsolve.presolve.reductions.substitution cimport subtract_column, would_cancel

cdef enum:
    MAX_ENTRIES = 3  # of t: e is copied into one more row, such as a limit on a norm, without adding entries in all

cdef double MAX_SKEW = 100  # the ratio r of the slopes, or its inverse: beyond it one row would drown the other


cdef struct Folded:
    int row
    int mirror  # the row that stays
    int column
    double pivot
    double divisor  # of the mirror
    Span others


cdef int fold_absolute_value(Problem p, Stack stack, int j, const Locks* locks) except -1 nogil:
    """Fold the two inequalities that alone hold a column against its cost. Return 1 if one of them is gone."""
    cdef const Column* column = &p.column[j]
    cdef int i = p.by_column.index[locks.entry[0]], mirror = p.by_column.index[locks.entry[1]]
    cdef double a = p.by_column.value[locks.entry[0]], mirror_a = p.by_column.value[locks.entry[1]]
    cdef double behind = column.upper if locks.direction < 0 else column.lower
    if column.count > MAX_ENTRIES or fabs(behind) < INFINITY or p.row[i].count != p.row[mirror].count:
        return 0
    if is_over_budget(p) or p.row[i].count < 2 or is_integer(p, j):
        return 0
    cdef double r = -ratio_apart_from(p, live_row(p, mirror), live_row(p, i), j) * a / mirror_a
    if not 1 / MAX_SKEW <= r <= MAX_SKEW:
        return 0
    cdef double b = facing_bound(&p.row[i], a, locks.direction)
    cdef double c = facing_bound(&p.row[mirror], mirror_a, locks.direction)
    cdef double corner = difference(c, -r * b) / (1 + r)  # the value of t where both rows are tight
    if corner < column.lower or corner > column.upper or would_cancel(p, i, j, a, mirror):
        return 0
    return fold(p, stack, i, mirror, j, a, (1 + r) / r)


cdef double ratio_apart_from(Problem p, const Row* row, const Row* base, int j) noexcept nogil:
    """Return the multiple that a row is of another, column j aside, or zero. Their entries must be in one order."""
    cdef double ratio = 0, value
    cdef int k, t = row.span.start
    for k in range(base.span.start, base.span.end):
        if p.by_row.index[k] == j:
            continue
        t += p.by_row.index[t] == j
        value = p.by_row.value[t]
        if ratio == 0:
            ratio = value / p.by_row.value[k]
        if p.by_row.index[t] != p.by_row.index[k] or fabs(value - ratio * p.by_row.value[k]) > SAME * fabs(value):
            return 0
        t += 1
        p.work += 1
    return ratio


cdef int fold(Problem p, Stack stack, int i, int mirror, int j, double pivot, double divisor) except -1 nogil:
    cdef const Column* column = &p.column[j]
    cdef const Row* row = &p.row[i]
    cdef Folded* record = <Folded*>stack.add(undo_folded, sizeof(Folded))
    cdef Estimate lower = over(row_lower(p, i) if pivot > 0 else row_upper(p, i), pivot)
    cdef Estimate upper = over(row_upper(p, i) if pivot > 0 else row_lower(p, i), pivot)
    cdef Span further
    cdef int k, place
    record.row, record.mirror, record.column, record.pivot, record.divisor = i, mirror, j, pivot, divisor
    stack.save(&record.others, &p.by_row, &row.span, j)
    p.remove_row(i)
    redefine(p, j)
    if p.is_integer == NULL:
        lower.error = upper.error = 0
    p.set_column_bounds(j, below(lower), above(upper))
    place = find(&p.by_column, column.span.start, mirror)
    p.change_entry(mirror, j, place, p.by_column.value[place] / divisor)
    set_row(p, mirror, over(row_lower(p, mirror), divisor), over(row_upper(p, mirror), divisor))
    stack.save(&further, &p.by_column, &column.span, mirror)
    for k in range(record.others.start, record.others.end):
        subtract_column(p, stack.saved.index[k], stack.saved.value[k] / pivot, column.cost, &stack.saved, further)
    p.counts[<int>ABSOLUTE_VALUE] += 1
    return 1


cdef void undo_folded(const void* data, Solution* s) noexcept nogil:
    """Restore a folded row, which takes over the status and the dual of its activity z."""
    cdef const Folded* record = <const Folded*>data
    cdef int j = record.column
    s.x[j] -= saved_product(s, record.others, s.x) / record.pivot
    s.dual[record.row] = s.reduced_cost[j] / record.pivot
    s.dual[record.mirror] /= record.divisor
    s.row_status[record.row] = side_times(s.column_status[j], record.pivot)
    s.reduced_cost[j], s.column_status[j] = 0, BASIC
