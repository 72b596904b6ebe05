cimport cython

from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena


cdef struct Worst:
    double error
    int index


@cython.final
cdef class Checker:
    cdef object model
    cdef Arena arena
    cdef Matrix a
    cdef const double* cost
    cdef double sign
    cdef const double* col_lower
    cdef const double* col_upper
    cdef const double* row_lower
    cdef const double* row_upper
    cdef double* value  # each variable's value; `value_size` sums the sizes of its terms
    cdef double* value_size
    cdef double* weight  # each variable's multiplier; `weight_size` sums the sizes of its terms
    cdef double* weight_size

    cdef int multiply(self, const double* x) except -1 nogil
    cdef void price(self, const double* y, double cost_factor) noexcept nogil


cdef inline double lower(Checker c, int j) noexcept nogil:
    return c.col_lower[j] if j < c.a.columns else c.row_lower[j - c.a.columns]


cdef inline double upper(Checker c, int j) noexcept nogil:
    return c.col_upper[j] if j < c.a.columns else c.row_upper[j - c.a.columns]


cdef inline double facing(Checker c, int j, double weight) noexcept nogil:
    """Return the bound at which weight * variable is least."""
    return lower(c, j) if weight > 0 else upper(c, j)


cdef inline double excess(Checker c, int j) noexcept nogil:
    """Return by how much a variable violates a bound; that is negative if it is inside both."""
    return max(lower(c, j) - c.value[j], c.value[j] - upper(c, j))
