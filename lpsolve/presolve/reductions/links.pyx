"""An inequality that a column's cost keeps tight becomes an equation: x <= M y, where nothing else holds y up.

The row must be the column's only lock in the direction that its cost favours, and must imply the bound there.
That bound is dropped, so that the row alone holds the column and its dual has the right sign.
This is the dual substitution of Achterberg, Bixby, Gu, Rothberg and Weninger (2020). It is valid for a continuous
column only.
"""

from libc.math cimport INFINITY, fabs

from lpsolve.arithmetic.outward cimport Estimate
from lpsolve.presolve.errors cimport equation_side, set_row
from lpsolve.presolve.postsolve cimport BASIC, Solution, Stack, side_of
from lpsolve.presolve.problem cimport DROWNING, TIGHT_ROW, Column, Problem, Row, is_integer, is_over_budget, live_row
from lpsolve.presolve.reductions.implied cimport LOWER, UPPER, bounds_implied_by, infinite_bounds
from lpsolve.presolve.reductions.locks cimport Locks
from lpsolve.presolve.reductions.slacks cimport keeps_dual_feasibility


cdef struct Closed:
    int row
    double sign  # of the dual


cdef int close_link(Problem p, Stack stack, int j, const Locks* locks) except -1 nogil:
    """Make a column's only lock an equation, if it is then a doubleton or has this column for a slack.

    Return 1 if so.
    """
    cdef const Column* column = &p.column[j]
    cdef int i = p.by_column.index[locks.entry[0]], ahead = UPPER if locks.direction > 0 else LOWER
    cdef double a = p.by_column.value[locks.entry[0]]
    cdef const Row* row = &p.row[i]
    if (row.count != 2 and column.count != 1) or is_over_budget(p) or is_integer(p, j):
        return 0
    if p.is_integer != NULL and fabs(row.upper if locks.direction * a > 0 else row.lower) >= DROWNING:
        return 0
    if not (infinite_bounds(column) | bounds_implied_by(row, a, column)) & ahead:
        return 0
    if row.count == 2 or (column.cost != 0 and keeps_dual_feasibility(p, live_row(p, i), column.cost / a)):
        return close(p, stack, i, j, locks.direction, -locks.direction * a)
    return 0


cdef int close(Problem p, Stack stack, int i, int j, int direction, double sign) except -1 nogil:
    cdef Estimate bound = equation_side(p, i, sign)
    (<Closed*>stack.add(undo_closed, sizeof(Closed)))[0] = Closed(i, sign)
    set_row(p, i, bound, bound)
    if direction > 0:
        p.set_column_bounds(j, p.column[j].lower, INFINITY)
    else:
        p.set_column_bounds(j, -INFINITY, p.column[j].upper)
    p.counts[<int>TIGHT_ROW] += 1
    return 1


cdef void undo_closed(const void* data, Solution* s) noexcept nogil:
    cdef const Closed* record = <const Closed*>data
    if s.row_status[record.row] != BASIC:
        s.row_status[record.row] = side_of(record.sign)
