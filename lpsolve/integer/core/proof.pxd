cimport cython

from basis.sparse.memory cimport Arena
from basis.sparse.vector cimport Vector
from lpsolve.arithmetic.outward cimport Estimate
from lpsolve.integer.core.cut_store cimport StoredRow
from lpsolve.integer.domain.domain cimport Domain
from lpsolve.integer.domain.problem cimport Problem


# At every feasible point, the objective is at least `constant` plus the sum of value * literal.
# In a Farkas proof, zero takes the place of the objective.
@cython.final
cdef class DualProof:
    cdef Arena arena
    cdef Problem problem
    cdef Domain domain
    cdef int* literal
    cdef double* value
    cdef int count
    cdef double constant
    cdef double bound  # the least value of all that under the present bounds; it may be minus infinity
    cdef bint leans_far  # a column that the proof pushes towards a bound as good as infinite has spoilt it
    cdef bint is_farkas
    cdef Estimate* reduced_cost

    cdef void derive(self, const Vector* y, const StoredRow* rows, const int* row_at, bint is_farkas) noexcept nogil
    cdef void price(self, const double* x, const double* unit, double negligible) noexcept nogil
