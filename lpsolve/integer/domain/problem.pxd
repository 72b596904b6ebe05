cimport cython

from basis.sparse.lists cimport Pool
from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena
from lpsolve.arithmetic.outward cimport Estimate


# A row of the model, or a cut. Its entries are [start, end) of `Problem.entries`, by column.
cdef struct Row:
    int start
    int end
    double lower
    double upper
    double lower_error  # by which an optimum may miss each bound: every deduction from the row allows for it
    double upper_error
    double norm
    bint is_integral  # its activity is whole at every integer point
    int place  # in the relaxation, or NONE
    int age  # of a cut: the solves since it last had a dual


@cython.final
cdef class Problem:
    cdef Arena arena
    cdef readonly object model
    cdef int rows, columns
    cdef Matrix matrix  # by columns, without the cuts
    cdef const double* cost
    cdef double offset
    cdef double forced_cost  # the part of `cost . x` that the columns' bounds force on it, as good as a constant
    cdef double step  # at integer points `cost . x` is a multiple of this; else zero
    cdef double tolerance  # by which a row may be missed
    cdef bint is_infeasible  # as one row or column shows

    cdef Pool entries
    cdef Row* row  # the model's, and after them the cuts
    cdef int stored, room

    cdef const signed char* is_integer
    cdef int* integers
    cdef int integer_count
    cdef int* locks  # of each side: the rows that a rise of it may violate

    # Pairs of sides: the first, of a binary column, is true, or else the second is at least zero.
    cdef const int* switches
    cdef int switch_count
    cdef object switch_array

    cdef int store_cut(self, const int* index, const double* value, int count, double limit) except -1 nogil
    cdef double activity(self, int i, const double* x) noexcept nogil
    cdef double objective(self, const double* x) noexcept nogil
    cdef int violated_row(self, const double* x) noexcept nogil
    cdef int violated_switch(self, const double* x) noexcept nogil


cdef inline Estimate limit_of(const Row* row, double sign) noexcept nogil:
    """Return the upper bound of the row times 1 or -1."""
    return Estimate(row.upper, row.upper_error) if sign > 0 else Estimate(-row.lower, row.lower_error)
