from lpsolve.integer.cuts.knapsack cimport Knapsack
from lpsolve.integer.domain.common cimport Keyed


cdef bint lift_cover(Knapsack k, Keyed* cover, double* sums, double* limit) noexcept nogil
