"""Small random changes that break the ties of a degenerate program, and so keep the simplex from cycling.

Each is made in the direction that keeps the current basis feasible.
"""

from libc.math cimport fabs

from lpsolve.simplex.state cimport FREE, Bounds, State, uniform


cdef void perturb_costs(State s, double size) noexcept nogil:
    """Push the reduced cost of each nonbasic variable away from zero."""
    cdef double change
    cdef int j
    for j in range(s.variables):
        if s.status[j] != FREE:
            change = s.move[j] * size * (1 + fabs(s.true_cost[j])) * (1 + uniform(s))
            s.cost[j] += change
            s.reduced_cost[j] += change


cdef void perturb_bounds(State s, double size) noexcept nogil:
    """Widen the bounds of each basic variable that is not fixed."""
    cdef Bounds* bounds
    cdef int i
    for i in range(s.rows):
        bounds = &s.bounds[s.basic[i]]
        if bounds.lower < bounds.upper:
            bounds.lower -= size * (1 + 0.01 * fabs(bounds.lower)) * (1 + uniform(s))
            bounds.upper += size * (1 + 0.01 * fabs(bounds.upper)) * (1 + uniform(s))
            s.row[i].lower, s.row[i].upper = bounds.lower, bounds.upper
