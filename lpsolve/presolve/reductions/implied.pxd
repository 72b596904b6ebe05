from libc.math cimport INFINITY, fabs

from lpsolve.presolve.problem cimport Column, Problem, Row, max_term, min_term, residual, rounding

cdef extern from *:
    const double TRUSTED "1e-7"  # an implied bound counts only if the row's rounding is below this part of it

cdef enum:  # a set of a column's bounds
    LOWER = 1
    UPPER = 2
    BOTH = 3


cdef inline int infinite_bounds(const Column* column) noexcept nogil:
    return LOWER * (column.lower == -INFINITY) + UPPER * (column.upper == INFINITY)


cdef inline bint implies_nothing(const Row* row) noexcept nogil:
    return ((row.min_activity.infinite > 1 or row.upper == INFINITY)
            and (row.max_activity.infinite > 1 or row.lower == -INFINITY))


cdef inline int bounds_implied_by(const Row* row, double a, const Column* column) noexcept nogil:
    """Return those bounds of a column with entry `a` that follow from the row and its other columns' bounds."""
    if implies_nothing(row):
        return 0
    cdef double least = min_term(a, column.lower, column.upper), most = max_term(a, column.lower, column.upper)
    cdef double low = row.lower - residual(row.max_activity, most, INFINITY)  # the row keeps a x within [low, high]
    cdef double high = row.upper - residual(row.min_activity, least, -INFINITY)
    if not rounding(row) <= TRUSTED * (1 + min(fabs(low), fabs(high))):
        return 0
    cdef bint holds_least = low >= least - rounding(row), holds_most = high <= most + rounding(row)
    return LOWER * holds_least + UPPER * holds_most if a > 0 else UPPER * holds_least + LOWER * holds_most


cdef inline bint is_implied_free(Problem p, const Column* column) noexcept nogil:
    cdef int k, implied = infinite_bounds(column)
    for k in range(column.span.start, column.span.end):
        if implied == BOTH:
            break
        implied |= bounds_implied_by(&p.row[p.by_column.index[k]], p.by_column.value[k], column)
    return implied == BOTH
