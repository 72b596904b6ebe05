from lpsolve.arithmetic.outward cimport Estimate
from lpsolve.presolve.postsolve cimport Stack
from lpsolve.presolve.problem cimport Problem


cdef int reduce_row(Problem p, Stack stack, int i) except -1 nogil
cdef int tighten_column(Problem p, Stack stack, int i, int j, double a, Estimate lower, Estimate upper,
                        int partner, double partner_entry) except -1 nogil
