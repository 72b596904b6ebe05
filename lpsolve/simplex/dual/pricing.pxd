cimport cython

from basis.sparse.vector cimport Vector
from lpsolve.simplex.dual.weighting cimport Weighting
from lpsolve.simplex.kernels.ranking cimport Ranking
from lpsolve.simplex.state.state cimport State


@cython.final
cdef class DualPricing:
    cdef State state
    cdef int doubted  # the basic variables below this have weights that are still to be renewed
    cdef long long renew_from  # an iteration
    cdef double renewed_at  # in counted work
    cdef Ranking ranking
    cdef Weighting weighting
    cdef bint has_estimates  # among the weights, which are to be exact again

    cdef void prepare_weights(self, Vector* work) noexcept nogil
    cdef void doubt_weights(self) noexcept nogil
    cdef void renew_weights(self, Vector* work) noexcept nogil
    cdef void rank_all(self) noexcept nogil
    cdef int choose_row(self) noexcept nogil
    cdef bint verify_weight(self, int position, const Vector* inverse_row) noexcept nogil
    cdef void reject(self, int position) noexcept nogil
    cdef void move_values(self, const Vector* change) noexcept nogil
    cdef void take_step(self, int position, const Vector* column, double step, const Vector* products) noexcept nogil
    cdef void rank(self, int position) noexcept nogil
