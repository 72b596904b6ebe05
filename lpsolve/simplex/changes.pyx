"""Change one bound or one cost of the scaled program, and keep the state current at a cost in proportion.

Where dual feasibility is lost, the state stops being current, and the next solve starts by computing all afresh.
"""

from libc.math cimport INFINITY, fabs

from basis.sparse.vector cimport Vector
from lpsolve.simplex.driver cimport Driver
from lpsolve.simplex.state.state cimport (
    AT_LOWER, AT_UPPER, BASIC, FREE, Basic, Bounds, State, can_enter, column_product, dual_infeasibility, move_nonbasic,
    primal_infeasibility,
)


cdef int update_bounds(State s, Driver driver, int j, Bounds bounds) except -1 nogil:
    """Give a variable new true bounds, and keep the state current if it is and can be."""
    cdef Bounds old = s.true_bounds[j]
    s.true_bounds[j] = bounds
    if not s.is_current or (bounds.lower == old.lower and bounds.upper == old.upper):
        return 0
    s.bounds[j] = bounds
    if s.status[j] == BASIC:
        take_basic_bounds(s, j)
        driver.dual.pricing.rank(s.position[j])
        return 0
    driver.dual.is_prepared = driver.dual.is_prepared and s.status[j] != FREE
    take_nonbasic_bounds(s, j)
    driver.dual.is_prepared = driver.dual.is_prepared and s.is_current and s.status[j] != FREE
    if driver.dual.is_prepared:
        driver.pivot_row.follow(j)
    return 0


cdef inline void take_basic_bounds(State s, int j) noexcept nogil:
    cdef Basic* row = &s.row[s.position[j]]
    row.lower, row.upper = s.bounds[j].lower, s.bounds[j].upper
    s.accuracy = max(s.accuracy, primal_infeasibility(row))


cdef inline int take_nonbasic_bounds(State s, int j) except -1 nogil:
    """Move a nonbasic variable whose bounds have changed to the one that its reduced cost asks for."""
    if not can_enter(s, j):
        s.ensure_duals()
        s.reduced_cost[j] = s.cost[j] - column_product(s, j, s.duals)
    if s.is_current:
        if fabs(s.reduced_cost[j]) <= s.dual_tolerance:
            move_nonbasic(s, j, s.status[j])
        else:
            move_nonbasic(s, j, AT_UPPER if s.reduced_cost[j] < 0 else AT_LOWER)
        check_reduced_cost(s, j)
    return 0


cdef int update_cost(State s, Driver driver, int j, double cost) except -1 nogil:
    """Give a column a new true cost, and keep the state current if it is and can be."""
    cdef double change = cost - s.true_cost[j]
    s.true_cost[j] = cost
    if s.is_current and s.status[j] == BASIC:
        s.ensure_factors()
    if not s.is_current:
        return 0
    s.cost[j] += change
    if s.status[j] == BASIC:
        return follow_basic_cost(s, driver, s.position[j], change)
    s.reduced_cost[j] += change
    s.objective += change * s.value[j]
    check_reduced_cost(s, j)
    return 0


cdef int follow_basic_cost(State s, Driver driver, int position, double change) except -1 nogil:
    """Move the reduced costs along the tableau's row of a basic variable whose cost has changed."""
    cdef const Vector* row = &driver.pivot_row.entries
    cdef int k
    driver.dual.follow_moves()
    if not driver.dual.is_prepared:
        driver.dual.prepare()
    s.objective += change * s.row[position].value
    s.has_duals, s.accuracy = False, INFINITY
    s.engine.btran_unit(position, &driver.dual.inverse_row)
    driver.pivot_row.compute(&driver.dual.inverse_row)
    driver.pivot_row.make_indexed()
    for k in range(row.count):
        s.reduced_cost[row.index[k]] -= change * row.value[row.index[k]]
        check_reduced_cost(s, row.index[k])
    driver.pivot_row.discard()
    return 0


cdef inline void check_reduced_cost(State s, int j) noexcept nogil:
    s.accuracy = max(s.accuracy, dual_infeasibility(s, j))
    s.is_current &= dual_infeasibility(s, j) <= s.dual_tolerance


cdef int catch_up(State s, Driver driver) except -1 nogil:
    """Before the matrix changes and its factors are lost, do what was left to be done with them."""
    if s.is_current and s.moves.count:
        s.ensure_factors()
        driver.dual.follow_moves()
    return s.ensure_duals() if s.is_current else 0
