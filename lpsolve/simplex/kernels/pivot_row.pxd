cimport cython

from basis.sparse.lists cimport Span
from basis.sparse.vector cimport Vector
from lpsolve.simplex.state.state cimport State


@cython.final
cdef class PivotRow:
    cdef State state
    cdef Vector entries  # by variable
    cdef bint is_dense  # then `entries` is not indexed

    # The matrix by rows, of the priced variables only: those that can enter the basis.
    cdef bint is_laid_out  # for the present matrix
    cdef Span* span
    cdef int* index
    cdef double* value
    cdef double* common  # the value that all of a long row's columns have in it, as in a covering model; else zero
    cdef signed char* is_priced

    cdef int lay_out(self) except -1 nogil
    cdef void empty_rows(self) noexcept nogil
    cdef int synchronize(self) except -1 nogil
    cdef void follow(self, int j) noexcept nogil
    cdef void add_variable(self, int j) noexcept nogil
    cdef void remove_variable(self, int j) noexcept nogil
    cdef void exchange(self, int entering, int leaving) noexcept nogil
    cdef void compute(self, const Vector* y) noexcept nogil
    cdef void combine_densely(self, const Vector* y, double* total) noexcept nogil
    cdef void combine_sparsely(self, const Vector* y) noexcept nogil
    cdef void make_indexed(self) noexcept nogil
    cdef void subtract_from(self, double* d, double step) noexcept nogil
    cdef void discard(self) noexcept nogil
