cimport cython

from basis.sparse.vector cimport Vector
from lpsolve.simplex.kernels.edge cimport Edge
from lpsolve.simplex.kernels.pivot_row cimport PivotRow
from lpsolve.simplex.kernels.ranking cimport Ranking
from lpsolve.simplex.state.state cimport State


@cython.final
cdef class PrimalPricing:
    cdef State state
    cdef PivotRow pivot_row
    cdef Ranking ranking
    cdef bint is_steepest
    cdef double* weight
    cdef signed char* is_reference
    cdef Vector projected  # the entering column's reference part, then its BTRAN
    cdef Vector products  # of the edges with the entering one; not indexed
    cdef int* free  # holds every nonbasic free variable
    cdef int free_count

    cdef void reset_weights(self) noexcept nogil
    cdef void rank_all(self) noexcept nogil
    cdef void rank(self, int j) noexcept nogil
    cdef int choose_column(self) noexcept nogil
    cdef void reject(self, int j) noexcept nogil
    cdef double measure_edge(self, int entering, const Vector* column) noexcept nogil
    cdef void take_step(self, int position, int entering, const Vector* column) noexcept nogil
    cdef void update_listed(self, Edge edge) noexcept nogil
    cdef void move_reduced_costs(self, double step) noexcept nogil
