from lpsolve.presolve.problem cimport Problem


cdef bint keeps_whole(Problem p, int i, int j, double pivot) noexcept nogil
cdef int find_implied_integers(Problem p) except -1 nogil
cdef int round_row(Problem p, int i) except -1 nogil
