"""What `method="auto"` goes by. The dual simplex is the better one on most models; these are the exceptions."""

from libc.math cimport INFINITY, fabs, frexp

from basis.sparse.vector cimport add_column, clear
from lpsolve.simplex.state cimport AT_UPPER, Bounds, State

cdef double FEW_COSTS = 0.1  # of the columns
cdef double FEW_INFEASIBLE = 0.05  # of the rows
cdef double FEW_ROWS = 20  # so few are solved long before either limit
cdef double HEAVY_FILL = 2.5  # times the entries of the basis
cdef double USUAL_ITERATIONS = 3.5  # for each row: most dual solves take between one and three
cdef double COMBINATORIAL_ITERATIONS = 8


cdef bint suits_primal(State s) noexcept nogil:
    """At the logical basis: it is nearly feasible, and so few columns have costs that the dual would be all ties."""
    cdef int j, k, costs = 0, infeasible = 0
    cdef Bounds bounds
    cdef double start
    for k in range(s.columns):
        costs += s.true_cost[k] != 0
    if not 1 < costs < FEW_COSTS * s.columns:  # a single cost is usually a whole objective, written as a row
        return False
    for j in range(s.columns):
        start = s.true_bounds[j].upper if s.status[j] == AT_UPPER else s.true_bounds[j].lower
        if 0 < fabs(start) < INFINITY:
            add_column(&s.work, &s.matrix, j, -start)
    for k in range(s.rows):
        bounds = s.true_bounds[s.columns + k]
        infeasible += not bounds.lower - 1e-9 <= s.work.value[k] <= bounds.upper + 1e-9
    clear(&s.work)
    return infeasible < FEW_INFEASIBLE * s.rows


cdef long long dual_patience(State s, bint has_second_thread) noexcept nogil:
    """The iterations after which the dual is overdue, and the primal from its basis is likely the quicker way.

    Not so soon for a combinatorial model, whose vertices are so degenerate that the primal often does far worse.
    A race can start early, as it risks nothing.
    """
    cdef double per_row = USUAL_ITERATIONS
    if s.rows > FEW_ROWS and not has_second_thread and is_combinatorial(s):
        per_row = COMBINATORIAL_ITERATIONS
    return <long long>(per_row * s.rows) + 500


cdef bint is_filling(State s) except -1:
    """With such factors, factoring and solving are nearly all the work, and a second thread can share little of it."""
    return s.engine.statistics()["fill"] > HEAVY_FILL


cdef bint is_combinatorial(State s) noexcept nogil:
    """Are nearly all entries powers of two, as those of an incidence matrix are after scaling?"""
    cdef int k, exponent, others = 0, entries = s.matrix.start[s.columns], stride = entries // 1000 + 1
    for k in range(0, entries // stride):
        others += fabs(frexp(s.matrix.value[k * stride], &exponent)) != 0.5
    return others <= 0.1 * (entries // stride)
