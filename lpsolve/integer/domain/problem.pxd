cimport cython

from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena
from lpsolve.arithmetic.outward cimport Estimate
from lpsolve.integer.domain.handlers cimport Handlers


# A row of the model, or a cut.
cdef struct Row:
    const int* index
    const double* value
    int count
    double lower
    double upper
    double lower_error  # by which an optimum may miss each bound: every deduction from the row allows for it
    double upper_error
    double norm
    bint is_integral  # its activity is whole at every integer point


@cython.final
cdef class Problem:
    cdef Arena arena
    cdef readonly object model
    cdef int rows, columns, nonzeros
    cdef Matrix matrix  # by columns
    cdef const double* cost
    cdef double offset
    cdef double forced_cost  # the part of `cost . x` that the columns' bounds force on it, as good as a constant
    cdef double step  # at integer points `cost . x` is a multiple of this; else zero
    cdef double tolerance  # by which a row may be missed
    cdef bint is_infeasible  # as one row shows

    cdef Row* row
    cdef Handlers handlers  # of the other constraints

    cdef const signed char* is_integer
    cdef int* integers
    cdef int integer_count
    cdef int* locks  # of each literal: the constraints that a rise of it may violate

    cdef double objective(self, const double* x) noexcept nogil
    cdef int violated_row(self, const double* x) noexcept nogil


cdef void measure_row(Problem p, Row* row) noexcept nogil


cdef inline Estimate limit_of(const Row* row, double sign) noexcept nogil:
    """Return the upper bound of the row times 1 or -1."""
    return Estimate(row.upper, row.upper_error) if sign > 0 else Estimate(-row.lower, row.lower_error)


cdef inline double activity_of(const Row* row, const double* x) noexcept nogil:
    cdef double total = 0
    cdef int k
    for k in range(row.count):
        total += row.value[k] * x[row.index[k]]
    return total
