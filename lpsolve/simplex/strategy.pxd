from lpsolve.simplex.state cimport State


cdef bint suits_primal(State s) noexcept nogil
cdef bint is_filling(State s) except -1
cdef long long dual_patience(State s, bint has_second_thread) noexcept nogil
