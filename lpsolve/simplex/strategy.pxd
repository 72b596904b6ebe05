from lpsolve.simplex.state cimport State


cpdef bint suits_primal(model) except -1
cdef bint is_filling(State s) except -1
cdef long long dual_patience(State s) noexcept nogil
