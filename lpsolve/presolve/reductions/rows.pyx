"""Rows that can go: empty, singleton, redundant, or forcing all their columns to a bound.

Andersen and Andersen (1995); the tests on activities go back to Brearley, Mitra and Williams (1975).
"""

from libc.math cimport INFINITY, fabs

from basis.sparse.lists cimport Span
from lpsolve.arithmetic.outward cimport Estimate, above, below, exact, over, tolerated
from lpsolve.presolve.errors cimport (
    allow_for_move, is_negligible, limit_of, row_lower, row_upper, set_row, slack_of, tighten_bounds, total_of,
)
from lpsolve.presolve.postsolve cimport AT_LOWER, AT_UPPER, BASIC, Solution, Stack, side_of, side_times
from lpsolve.presolve.problem cimport (
    EMPTY_ROW, FIXED_COLUMN, FORCING_ROW, REDUNDANT_ROW, SAME, SINGLETON_ROW, Activity, Column, Problem, Row,
    declare_infeasible, leeway, live_row, rounding,
)
from lpsolve.presolve.reductions.columns cimport fix_column

cdef enum:
    SHORT = 16  # a row of up to this many entries has its activity summed afresh whenever it is looked at

cdef double CLOSE = 1e-9  # of a long row's terms: an activity this near a bound is summed afresh before it is trusted


cdef struct Tightened:
    int row
    int column
    double entry
    bint gave_lower
    bint gave_upper
    int partner  # the column whose bounds were passed on through an equation, or -1 if they were the row's own
    double partner_entry
    double partner_lower
    double partner_upper


cdef struct Forcing:
    int row
    double sign  # of the dual: 1 if the row is at its lower bound
    Span entries


cdef int reduce_row(Problem p, Stack stack, int i) except -1 nogil:
    """Return 1 if the row is gone. A bound that can never be reached goes in any case."""
    cdef Row* row = &p.row[i]
    cdef double sign
    if row.count <= SHORT or row.size == INFINITY or is_close(row):
        p.work += row.count
        p.compute_activity(i)
    cdef double least = -INFINITY if row.min_activity.infinite else row.min_activity.finite
    cdef double most = INFINITY if row.max_activity.infinite else row.max_activity.finite
    if (least > row.upper and is_violated(p, i, 1, least)) or (most < row.lower and is_violated(p, i, -1, -most)):
        declare_infeasible(p, i, -1 if least > row.upper else 1, i, 0)
        return 0
    cdef double error = min(rounding(row), p.tolerance / 2) if p.tolerance else rounding(row)  # a big M hides no row
    cdef bint needs_lower = least < row.lower - error, needs_upper = most > row.upper + error
    if row.count == 0 or not (needs_lower or needs_upper):
        p.counts[<int>(REDUNDANT_ROW if row.count else EMPTY_ROW)] += 1
        p.remove_row(i)
        return 1
    if row.count == 1:
        p.counts[<int>SINGLETON_ROW] += 1
        p.remove_row(i)
        tighten_column(p, stack, i, p.by_row.index[row.span.start], p.by_row.value[row.span.start],
                       row_lower(p, i), row_upper(p, i), -1, 0)
        return 1
    if reaches(least, row.upper, row) or reaches(-most, -row.lower, row):
        sign = -1 if reaches(least, row.upper, row) else 1
        if p.is_integer == NULL or allow_for_forcing(p, i, -sign):
            return force(p, stack, i, sign)
    if row.lower < row.upper and not needs_lower and row.lower > -INFINITY:
        set_row(p, i, exact(-INFINITY), row_upper(p, i))
    elif row.lower < row.upper and not needs_upper and row.upper < INFINITY:
        set_row(p, i, row_lower(p, i), exact(INFINITY))
    return 0


cdef bint is_violated(Problem p, int i, double sign, double least) noexcept nogil:
    """Tell whether the least activity of the row times 1 or -1 is surely beyond its upper bound."""
    cdef double limit = limit_of(p, i, sign).value
    if p.is_integer == NULL or limit == -INFINITY:
        return least > limit + leeway(&p.row[i], limit)
    return tolerated(total_of(slack_of(p, i, sign)), p.tolerance) < 0


cdef bint allow_for_forcing(Problem p, int i, double sign) noexcept nogil:
    """Tell whether a row's upper bound (sign 1) or lower one (-1) leaves no column a move that matters.

    If so, the moves that it does leave are added to the errors. A tiny coefficient makes much of a tiny slack.
    """
    cdef Estimate slack = total_of(slack_of(p, i, sign))
    cdef double most = max(above(slack), 0), a
    cdef Span span = p.row[i].span
    cdef int j, k
    for k in range(span.start, span.end):
        j, a = p.by_row.index[k], fabs(p.by_row.value[k])
        if not (tolerated(slack, p.tolerance) < a if p.is_integer[j] else is_negligible(p, j, most / a)):
            return False
    for k in range(span.start, span.end):
        if not p.is_integer[p.by_row.index[k]]:
            allow_for_move(p, p.by_row.index[k], most / fabs(p.by_row.value[k]))
    return True


cdef inline bint reaches(double activity, double bound, const Row* row) noexcept nogil:
    """Tell whether an activity reaches a bound, by their sizes alone: a large bound at its other end must not blur
    it."""
    return activity > -INFINITY and activity >= bound - SAME * (fabs(activity) + row.shifted)


cdef inline bint is_close(const Row* row) noexcept nogil:
    cdef double near = CLOSE * row.size
    cdef Activity least = row.min_activity, most = row.max_activity
    if least.infinite == 0 and min(fabs(least.finite - row.lower), row.upper - least.finite) <= near:
        return row.size > 0
    return most.infinite == 0 and min(fabs(most.finite - row.upper), most.finite - row.lower) <= near


cdef int tighten_column(Problem p, Stack stack, int i, int j, double a, Estimate lower, Estimate upper,
                        int partner, double partner_entry) except -1 nogil:
    """Impose lower <= a x_j <= upper, which row i asks for, on the column's bounds."""
    cdef const Column* column = &p.column[j]
    cdef double low = min(lower.value / a, upper.value / a), high = max(lower.value / a, upper.value / a), tolerance
    cdef Tightened* record
    if p.is_integer != NULL:
        tolerance = p.tolerance * p.is_integer[j] * (min(fabs(partner_entry), 1) if partner >= 0 else 1)
        lower.error, upper.error = max(lower.error, tolerance), max(upper.error, tolerance)
        low, high = below(over(lower if a > 0 else upper, a)), above(over(upper if a > 0 else lower, a))
        if not p.is_integer[j]:  # `reduce_row` has seen that they cross by no more than the tolerance
            low, high = min(low, column.upper), max(high, column.lower)
        tighten_bounds(p, j, low, high)
        return 0
    low, high = min(low, column.upper), max(high, column.lower)  # `reduce_row` has seen that they cross by little
    if low <= column.lower and high >= column.upper:
        return 0
    record = <Tightened*>stack.add(undo_tightened, sizeof(Tightened))
    record[0] = Tightened(i, j, a, low > column.lower, high < column.upper, partner, partner_entry, 0, 0)
    if partner >= 0:
        record.partner_lower, record.partner_upper = p.column[partner].lower, p.column[partner].upper
    low, high = max(low, column.lower), min(high, column.upper)
    if high - low < SAME * fabs(high):  # equal but for rounding: the bound that the column had is the exact one
        low = high = high if record.gave_lower else low
    p.set_column_bounds(j, low, high)
    return 0


cdef void undo_tightened(const void* data, Solution* s) noexcept nogil:
    """Make basic a column that is held by a bound that was not its own. The bound's owner takes over its dual."""
    cdef const Tightened* record = <const Tightened*>data
    cdef int j = record.column, partner = record.partner
    cdef signed char side = s.column_status[j]
    cdef double change = s.reduced_cost[j] / record.entry
    if not (s.has_basis and ((side == AT_LOWER and record.gave_lower) or (side == AT_UPPER and record.gave_upper))):
        return
    s.dual[record.row] += change
    s.reduced_cost[j] = 0
    s.column_status[j] = BASIC
    if partner < 0:
        s.row_status[record.row] = side_times(side, record.entry)
        return
    s.row_status[record.row] = side_of(s.dual[record.row])
    s.reduced_cost[partner] = -record.partner_entry * change
    s.column_status[partner] = side_times(side, -record.entry * record.partner_entry)
    s.x[partner] = record.partner_lower if s.column_status[partner] == AT_LOWER else record.partner_upper


cdef int force(Problem p, Stack stack, int i, double sign) except -1 nogil:
    """Fix all columns of a row that reaches its lower bound (sign 1) or its upper one (-1) only at their extremes."""
    cdef const Row* row = live_row(p, i)
    cdef Forcing* record
    cdef int j, k
    for k in range(row.span.start, row.span.end):
        j = p.by_row.index[k]
        if p.column[j].lower == p.column[j].upper:  # these put no condition on the dual
            fix_column(p, stack, j, AT_LOWER, FIXED_COLUMN)
    row = live_row(p, i)
    record = <Forcing*>stack.add(undo_forcing, sizeof(Forcing))
    record.row, record.sign = i, sign
    stack.save(&record.entries, &p.by_row, &row.span, -1)
    p.remove_row(i)
    p.counts[<int>FORCING_ROW] += 1
    for k in range(row.span.start, row.span.end):
        fix_column(p, stack, p.by_row.index[k], AT_UPPER if sign * p.by_row.value[k] > 0 else AT_LOWER, FIXED_COLUMN)
    return 1


cdef void undo_forcing(const void* data, Solution* s) noexcept nogil:
    """Take the least dual that gives every column's reduced cost its right sign."""
    cdef const Forcing* record = <const Forcing*>data
    cdef double size = 0, needed
    cdef int k, basic = -1
    for k in range(record.entries.start, record.entries.end):
        needed = record.sign * s.reduced_cost[s.saved.index[k]] / s.saved.value[k]
        if needed > size:
            size, basic = needed, s.saved.index[k]
    if basic < 0:
        return
    s.dual[record.row] = record.sign * size
    s.row_status[record.row] = side_of(record.sign)
    for k in range(record.entries.start, record.entries.end):
        s.reduced_cost[s.saved.index[k]] -= record.sign * size * s.saved.value[k]
    s.reduced_cost[basic] = 0
    s.column_status[basic] = BASIC
