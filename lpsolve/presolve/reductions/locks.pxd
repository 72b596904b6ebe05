# A row locks a column in a direction if a long enough move that way would violate the row.

from libc.math cimport INFINITY

from lpsolve.presolve.problem cimport Column, Problem, Row

cdef enum:
    MANY = 3


cdef struct Locks:
    int direction  # 1 for up, -1 for down
    int count  # MANY if there are more than two, if one is an equation, or if the cost opposes the move
    int[2] entry  # places in the column


cdef inline Locks find_locks(Problem p, const Column* column, int direction) noexcept nogil:
    cdef Locks locks
    cdef const Row* row
    cdef int k
    locks.direction, locks.count, locks.entry[0], locks.entry[1] = direction, 0, -1, -1
    if direction * column.cost > 0:
        locks.count = MANY
        return locks
    for k in range(column.span.start, column.span.end):
        row = &p.row[p.by_column.index[k]]
        if row.upper < INFINITY if direction * p.by_column.value[k] > 0 else row.lower > -INFINITY:
            if locks.count == 2 or row.lower == row.upper:
                locks.count = MANY
                break
            locks.entry[locks.count] = k
            locks.count += 1
    return locks


cdef inline double facing_bound(const Row* row, double a, int direction) noexcept nogil:
    """Return the bound of a row that a column with entry `a` moves towards, in the column's units."""
    return (row.upper if direction * a > 0 else row.lower) / a
