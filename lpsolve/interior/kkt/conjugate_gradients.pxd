cimport cython

from basis.parallel.poller cimport Poller
from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena


@cython.final
cdef class ConjugateGradients:
    cdef Arena arena
    cdef object csc
    cdef Matrix matrix  # a view of it
    cdef int first, end  # the vertices that are kept
    cdef int first_leaf, leaf_end
    cdef const double* diagonal
    cdef double* inverse  # of a leaf's pivot, and of the diagonal of the Schur complement for the others
    cdef double* search  # the direction; for the leaves, what follows from it
    cdef double* image  # the Schur complement times the direction
    cdef double* residual
    cdef long long step_work
    cdef readonly long long steps
    cdef long long last_step  # that the present diagonal may take
    cdef Poller poller

    cdef void prepare(self, const double* diagonal, long long steps) noexcept nogil
    cdef bint solve(self, const double* right, double* x, double goal) except -1 nogil
    cdef double multiply(self) noexcept nogil
