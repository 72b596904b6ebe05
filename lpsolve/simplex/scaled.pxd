cimport cython

from lpsolve.simplex.state cimport State


@cython.final
cdef class Scaling:
    cdef State state
    cdef int* exponent  # of the factors of the columns, then of the rows
    cdef double* unit  # of each variable: its true value is this times the scaled one
    cdef double cost_unit

    cdef int load_matrix(self, object csc, object method) except -1
    cdef void load_costs(self, const double* cost, double sign) noexcept nogil
    cdef void load_bounds(self, int first, int count, const double* lower, const double* upper) noexcept nogil
    cdef int load_status(self, object columns, object rows) except -1
    cdef tuple export_status(self)
    cdef object export_values(self)
    cdef object export_columns(self, const double* x)
    cdef object export_rows(self, const double* y, double factor)
    cdef object solve_unscaled(self, object b, bint transpose)
