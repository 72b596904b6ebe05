from basis.angular.factors cimport Factors
from basis.sparse.vector cimport Vector

cdef extern from *:
    const double SETTLED_ERROR "2e-16"  # the backward error at which a solve stops correcting


# Values of `wanted`, beside the number of one block
cdef enum:
    ALL_BLOCKS = -3


cdef int solve(Factors factors, const Vector* b, double tolerance, int wanted) except -1 nogil
cdef int solve_transposed(Factors factors, const Vector* c, double tolerance) except -1 nogil
cdef void read_by_position(Factors factors, Vector* x, double noise) noexcept nogil
cdef void read_by_row(Factors factors, Vector* y, double noise) noexcept nogil
