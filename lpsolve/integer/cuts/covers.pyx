"""Cover inequalities of a knapsack, lifted by superadditive functions, so that the order of lifting does not matter.

A cover is a set of binary terms whose sum exceeds the limit. Without continuous terms the lifting is that of Letchford
and Souli (2019). With them it is that of Marchand and Wolsey (1999), which after the substitution of variable bounds
gives the lifted flow covers.
"""

from libc.math cimport INFINITY, fabs

from lpsolve.arithmetic.outward cimport HUGE_BOUND
from lpsolve.integer.cuts.knapsack cimport Knapsack
from lpsolve.integer.domain.common cimport INTEGRALITY, Keyed, sort_keyed

cdef double LEAST_EXCESS = 1e-5  # of a cover over the limit, and relative to that if it is above 1
cdef double LIFTING_MARGIN = 1e-9  # of the limit: a weight that exceeds a sum by rounding alone must not count for more


cdef bint lift_cover(Knapsack k, Keyed* cover, double* sums, double* limit) noexcept nogil:
    """Set the cut's coefficients and its limit. False if there is no cover. The arrays are for its own use."""
    cdef double excess
    cdef int t, size
    for t in range(k.integers):
        if k.term[t].a < 0:
            if k.term[t].range >= HUGE_BOUND:
                return False
            k.complement(&k.term[t])
    size = find_cover(k, cover, &excess)
    if size == 0:
        return False
    for t in range(size):
        cover[t].key = -k.term[cover[t].item].a
    sort_keyed(cover, size)
    if k.integers == k.count:
        limit[0] = lift_pure(k, cover, size, excess, sums)
        return True
    limit[0] = lift_mixed(k, cover, size, excess, sums)
    return limit[0] < INFINITY


cdef int find_cover(Knapsack k, Keyed* cover, double* excess) noexcept nogil:
    """Make a cover of the terms that are nearest to 1 at the point, the heavier first. Return its size, or zero."""
    cdef double least = LEAST_EXCESS * max(fabs(k.limit), 1)
    cdef int t, count = 0
    if k.limit < least:
        return 0
    for t in range(k.integers):
        if k.term[t].range == 1 and k.term[t].y > INTEGRALITY:
            cover[count] = Keyed(-k.term[t].a * (k.term[t].y if k.term[t].y < 1 - INTEGRALITY else 1e30), t)
            count += 1
    sort_keyed(cover, count)
    k.context.domain.work += 4 * k.integers + 20 * count
    excess[0] = -k.limit
    for t in range(count):
        excess[0] += k.term[cover[t].item].a
        if excess[0] > least:
            return t + 1
    return 0


cdef inline int count_below(const double* sums, int count, double z) noexcept nogil:
    """Count the sums, which are in rising order, that are below z."""
    cdef int low = 0, middle
    while low < count:
        middle = (low + count) >> 1
        if sums[middle] < z:
            low = middle + 1
        else:
            count = middle
    return low


cdef double lift_pure(Knapsack k, const Keyed* cover, int size, double excess, double* sums) noexcept nogil:
    """Cap the cover's weights so that they add up to the limit. A term counts for as many of them as it outweighs."""
    cdef double cap = -cover[0].key, total = 0, next_weight
    cdef double margin = LIFTING_MARGIN * k.limit + k.context.domain.tolerance
    cdef int t
    for t in range(1, size + 1):
        next_weight = -cover[t].key if t < size else 0
        if t * (cap - next_weight) >= excess or t == size:
            cap -= excess / t
            break
        excess, cap = excess - t * (cap - next_weight), next_weight
    for t in range(size):
        total += min(-cover[t].key, cap)
        sums[t] = total + margin
    for t in range(k.integers):
        k.term[t].cut = count_below(sums, size, k.term[t].a)
    for t in range(size):
        k.term[cover[t].item].cut = max(k.term[cover[t].item].cut, 1)
    return size - 1


cdef double lift_mixed(Knapsack k, const Keyed* cover, int size, double excess, double* sums) noexcept nogil:
    """Lift a cover that has continuous terms.

    The function rises by the excess towards each sum of the heavy weights.
    """
    cdef double total = 0, limit = -excess, z
    cdef int t, passed, heavy = 0
    while heavy < size and -cover[heavy].key > excess:
        total -= cover[heavy].key
        sums[heavy] = total
        heavy += 1
    if heavy == 0:
        return INFINITY
    for t in range(k.integers):
        z = k.term[t].a
        passed = count_below(sums, heavy - 1, z)
        k.term[t].cut = (passed * excess + max(z - sums[passed] + excess, 0)) / excess
    for t in range(k.integers, k.count):
        k.term[t].cut = k.term[t].a / excess
    for t in range(size):
        k.term[cover[t].item].cut = min(-cover[t].key, excess) / excess
        limit += min(-cover[t].key, excess)
    return limit / excess
