cimport cython

from basis.sparse.lists cimport Pool, Span
from basis.sparse.memory cimport Arena

cdef enum:  # the values of lpsolve.BasisStatus
    AT_LOWER, BASIC, AT_UPPER, FREE


# A basic solution of the minimisation, by the original numbers of rows and columns. A line that is not yet restored
# has zero values; such a row is basic. A nonbasic variable with equal bounds is on the side that its dual asks for.
cdef struct Solution:
    double* x
    double* reduced_cost
    double* dual
    signed char* column_status
    signed char* row_status
    double cost_factor  # 1, or 0 where the duals are a Farkas vector: those of the same rows with no costs
    int last_row  # a note from one record to the next
    const Pool* saved  # the lines that the records refer to
    bint has_basis  # else it is a point of an integer program, of which only `x` means anything

ctypedef void (*Undo)(const void* record, Solution* solution) noexcept nogil


@cython.final
cdef class Stack:
    cdef Arena arena
    cdef char* records
    cdef Py_ssize_t used, room
    cdef Pool saved

    cdef void* add(self, Undo undo, size_t size) except NULL nogil
    cdef int save(self, Span* copy, const Pool* pool, const Span* line, int omitted) except -1 nogil
    cdef void undo_all(self, Solution* solution) noexcept nogil


cdef inline double saved_product(const Solution* solution, Span line, const double* vector) noexcept nogil:
    cdef double total = 0
    cdef int k
    for k in range(line.start, line.end):
        total += solution.saved.value[k] * vector[solution.saved.index[k]]
    return total


cdef inline signed char side_times(signed char side, double factor) noexcept nogil:
    """Return the bound at which a multiple of a variable is, given that of the variable."""
    return side if factor > 0 else AT_LOWER + AT_UPPER - side


cdef inline signed char side_of(double dual) noexcept nogil:
    return AT_LOWER if dual >= 0 else AT_UPPER
