# The errors that reductions leave in an integer program, whose answer no certificate checks afterwards.
#
# Some optimum of the model survives every reduction in this sense. It lies within the columns' bounds, which are
# rounded outwards. It misses each bound of a row by no more than the error that is kept beside that bound. And its
# objective is off by no more than `offset_error`. The entries are as good as data, since no reduction that would make
# one by cancellation is applied.

from libc.math cimport INFINITY, fabs

from lpsolve.arithmetic.divisors cimport round_down, round_up
from lpsolve.arithmetic.outward cimport (
    Estimate, Sum, estimate_of, exact, minus, negated, plus, subtract, sum_from, term,
)
from lpsolve.presolve.problem cimport BUILT_UP, Column, Problem, Row, declare_infeasible, live_column, live_row

cdef extern from *:
    const double NEGLIGIBLE_MOVE "1e-9"  # of a row's activity or of the objective, by a column that is taken for fixed


# What a row has left to one of its bounds, with its columns at their most favourable.
cdef struct Slack:
    Sum finite
    int infinite  # terms that are left out


cdef inline Estimate row_lower(Problem p, int i) noexcept nogil:
    return Estimate(p.row[i].lower, 0 if p.is_integer == NULL else p.lower_error[i])


cdef inline Estimate row_upper(Problem p, int i) noexcept nogil:
    return Estimate(p.row[i].upper, 0 if p.is_integer == NULL else p.upper_error[i])


cdef inline Estimate limit_of(Problem p, int i, double sign) noexcept nogil:
    """Return the upper bound of the row times 1 or -1."""
    return row_upper(p, i) if sign > 0 else negated(row_lower(p, i))


cdef inline void keep_errors(Problem p, int i, Estimate lower, Estimate upper) noexcept nogil:
    if p.is_integer != NULL:
        p.lower_error[i] = lower.error if lower.value > -INFINITY else 0
        p.upper_error[i] = upper.error if upper.value < INFINITY else 0


cdef inline void set_row(Problem p, int i, Estimate lower, Estimate upper) noexcept nogil:
    """Set a row's bounds, and in an integer program their errors."""
    keep_errors(p, i, lower, upper)
    p.set_row_bounds(i, lower.value, upper.value)


cdef inline Estimate equation_side(Problem p, int i, double sign) noexcept nogil:
    """Return the right-hand side of an equation (sign 0), or of a row that is made tight at its lower bound (1) or at
    its upper one (-1)."""
    if sign != 0:
        return row_lower(p, i) if sign > 0 else row_upper(p, i)
    return Estimate(p.row[i].lower, max(row_lower(p, i).error, row_upper(p, i).error))


cdef inline Estimate less(Problem p, Estimate bound, Estimate amount) noexcept nogil:
    """Subtract, and take for zero what is only the rounding error of earlier steps."""
    cdef Estimate rest = minus(bound, amount)
    if fabs(rest.value) < BUILT_UP * fabs(amount.value) and (p.is_integer == NULL or fabs(rest.value) <= rest.error):
        return Estimate(0, rest.error + fabs(rest.value))
    return rest


cdef inline void shift_row(Problem p, int i, Estimate amount) noexcept nogil:
    """Move a constant from a row's activity to its bounds."""
    cdef Estimate lower = less(p, row_lower(p, i), amount), upper = less(p, row_upper(p, i), amount)
    cdef Row* row = &p.row[i]
    keep_errors(p, i, lower, upper)
    row.lower, row.upper, row.shifted = lower.value, upper.value, max(row.shifted, fabs(amount.value))


cdef inline void add_to_offset(Problem p, Estimate amount) noexcept nogil:
    amount = plus(Estimate(p.offset, p.offset_error), amount)
    p.offset, p.offset_error = amount.value, amount.error


cdef inline Estimate least_term(double a, const Column* column) noexcept nogil:
    return term(a, column.lower if a > 0 else column.upper)


cdef inline Estimate greatest_term(double a, const Column* column) noexcept nogil:
    return term(a, column.upper if a > 0 else column.lower)


cdef inline Slack slack_to(Problem p, int i, double sign, Estimate limit) noexcept nogil:
    """Sum afresh a finite limit less the least activity of the row times 1 or -1."""
    cdef const Row* row = live_row(p, i)
    cdef Slack slack
    cdef Estimate least
    cdef int k
    slack.finite, slack.infinite = sum_from(limit), 0
    for k in range(row.span.start, row.span.end):
        least = least_term(sign * p.by_row.value[k], &p.column[p.by_row.index[k]])
        if least.value == -INFINITY:
            slack.infinite += 1
        else:
            subtract(&slack.finite, least)
    p.scanned += row.count
    return slack


cdef inline Slack slack_of(Problem p, int i, double sign) noexcept nogil:
    """Return the slack to a row's upper bound (sign 1) or its lower one (-1), which must be finite."""
    return slack_to(p, i, sign, limit_of(p, i, sign))


cdef inline Estimate total_of(Slack slack) noexcept nogil:
    return exact(INFINITY) if slack.infinite else estimate_of(slack.finite)


cdef inline Estimate room_for(Slack slack, Estimate least) noexcept nogil:
    """Return the most that a term can be, given its least value and the slack of its row."""
    if least.value == -INFINITY:
        slack.infinite -= 1
    else:
        subtract(&slack.finite, Estimate(-least.value, 0))
    return total_of(slack)


cdef inline bint is_negligible(Problem p, int j, double move) noexcept nogil:
    """Tell whether no row would notice that a column has moved by so much, nor would the objective."""
    cdef const Column* column = live_column(p, j)
    cdef double largest = max(fabs(column.cost), 1)
    cdef int k
    for k in range(column.span.start, column.span.end if 0 < move <= NEGLIGIBLE_MOVE else column.span.start):
        largest = max(largest, fabs(p.by_column.value[k]))
    return move * largest <= NEGLIGIBLE_MOVE


cdef inline void allow_for_move(Problem p, int j, double move) noexcept nogil:
    """Add to the errors what comes of taking a column for a value that it may miss by so much."""
    cdef const Column* column = live_column(p, j)
    cdef int k
    p.moved[j] += move
    p.offset_error += fabs(column.cost) * move
    for k in range(column.span.start, column.span.end if move > 0 else column.span.start):
        shift_row(p, p.by_column.index[k], Estimate(0, fabs(p.by_column.value[k]) * move))


cdef inline void tighten_bounds(Problem p, int j, double lower, double upper) noexcept nogil:
    """Impose bounds that were rounded outwards. Those of an integer column are then made whole."""
    if p.is_integer[j]:
        lower = max(round_up(lower), round_up(p.column[j].lower - p.tolerance))
        upper = min(round_down(upper), round_down(p.column[j].upper + p.tolerance))
    else:
        lower, upper = max(lower, p.column[j].lower), min(upper, p.column[j].upper)
    if lower > upper:
        declare_infeasible(p, 0, 1, 0, 0)
    elif lower != p.column[j].lower or upper != p.column[j].upper:
        p.set_column_bounds(j, lower, upper)
