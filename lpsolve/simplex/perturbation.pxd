from lpsolve.simplex.state cimport State


cdef void perturb_costs(State s, double size) noexcept nogil
cdef void perturb_bounds(State s, double size) noexcept nogil
