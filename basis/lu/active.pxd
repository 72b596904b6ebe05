cimport cython

from basis.lu.elimination cimport Elimination
from basis.sparse.lists cimport Pool, Span, length
from basis.sparse.memory cimport Arena


# A column's first `retired` entries are in pivoted rows, and wait to go to U. The others are active.
cdef struct Column:
    Span span
    int retired
    double largest  # active entry


@cython.final
cdef class ActiveSubmatrix:
    cdef Arena arena
    cdef Pool columns, rows  # the columns have the values; the rows, the active pattern only
    cdef Column* column
    cdef Span* row
    cdef long long entries

    # The last pivot column: entry 1 <= t <= multipliers is multiplier[t] in row below[t].
    cdef int multipliers
    cdef int* below
    cdef double* multiplier
    cdef int* place  # during a step it inverts `below`, and is 0 elsewhere
    cdef int* seen_by
    cdef bint has_stale_rows  # they still list entries that this step has cancelled
    cdef signed char* is_updated  # of each column, while those rows are listed anew

    cdef int load(self, Elimination e) except -1 nogil
    cdef bint is_stable(self, Elimination e, int row, int position) noexcept nogil
    cdef int pivot_on(self, Elimination e, int row, int position) except -1 nogil
    cdef int retire_column(self, Elimination e, int position) except -1 nogil
    cdef int update_column(self, Elimination e, int position, int pivot_row) except -1 nogil
    cdef void drop_small(self, int position, double size, bint edits_rows) noexcept nogil
    cdef void relist_rows(self, int pivot_row) noexcept nogil
    cdef int finish_dense(self, Elimination e, const int* positions) except -1 nogil


cdef inline int active_count(const Column* column) noexcept nogil:
    return length(&column.span) - column.retired
