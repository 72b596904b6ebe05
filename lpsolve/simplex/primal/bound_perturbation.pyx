"""Small random changes of the bounds, which break the ties of the primal simplex and so keep it from cycling.

Each is made in the direction that keeps the current basis feasible (Koberstein 2005).
"""

from libc.math cimport fabs

from lpsolve.simplex.state.state cimport Bounds, State, uniform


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
