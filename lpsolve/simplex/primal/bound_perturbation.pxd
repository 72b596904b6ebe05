from lpsolve.simplex.state.state cimport State


cdef void perturb_bounds(State s, double size) noexcept nogil
