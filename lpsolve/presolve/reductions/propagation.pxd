from lpsolve.presolve.problem cimport Problem


cdef int propagate(Problem p, signed char* needless) except -1 nogil
