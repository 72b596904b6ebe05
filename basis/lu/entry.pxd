# The arithmetic of the triangular solves, on one right-hand side or on two that share a pass through the factors.

from basis.lu.triangle cimport GROUP
from basis.sparse.bits cimport (
    Pair, Word, add_pair, cleaned_double, cleaned_pair, is_large, nonzero_doubles, nonzero_pairs, pair_exceeds,
    scaled_pair,
)
from basis.sparse.kernels cimport add_pair_multiple, subtract_multiple

ctypedef fused Entry:
    double
    Pair


cdef inline Word nonzeros(const Entry* w) noexcept nogil:
    if Entry is double:
        return nonzero_doubles(w)
    else:
        return nonzero_pairs(w)


cdef inline Entry scaled(Entry x, double scale) noexcept nogil:
    if Entry is double:
        return x * scale
    else:
        return scaled_pair(x, scale)


cdef inline bint exceeds(Entry x, double size) noexcept nogil:
    if Entry is double:
        return is_large(x, size)
    else:
        return pair_exceeds(x, size)


cdef inline Entry cleaned(Entry x, double size) noexcept nogil:
    if Entry is double:
        return cleaned_double(x, size)
    else:
        return cleaned_pair(x, size)


cdef inline void add(Entry* target, Entry x, double a) noexcept nogil:
    """target += a x. The solves negate x once, as an addition takes one instruction less than a subtraction."""
    if Entry is double:
        target[0] += a * x
    else:
        add_pair(target, x, a)


cdef inline void add_group(Entry* w, const int* index, const double* value, Entry x) noexcept nogil:
    cdef int k
    for k in range(GROUP):
        add(&w[index[k]], x, value[k])


cdef inline void add_dense(Entry* target, Entry x, const double* a, int count) noexcept nogil:
    if Entry is double:
        subtract_multiple(target, a, -x, count)
    else:
        add_pair_multiple(target, a, x, count)
