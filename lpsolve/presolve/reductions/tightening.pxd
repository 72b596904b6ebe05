from lpsolve.presolve.problem cimport Problem


cdef int tighten_rows(Problem p, bint bounds_continuous) except -1 nogil
cdef int tighten_columns(Problem p) except -1 nogil
