"""The long-step ratio test that both simplex methods use, with the tolerance of Harris (1973).

The objective is piecewise linear along the step. Go past breakpoints while it still improves; then, among those
that end the step within the tolerance, take the largest pivot.
"""

from libc.math cimport INFINITY

from basis.sparse.memory cimport Arena

cdef double STABLE_FRACTION = 0.1  # a shorter step is taken if the full one's pivot is below this part of the largest
cdef double LARGE_PIVOT = 1  # ... unless it is large in itself, in a scaled matrix


cdef int allocate_breakpoints(Breakpoints* points, Arena arena, int size) except -1 nogil:
    points.point = <Breakpoint*>arena.take(size, sizeof(Breakpoint))
    return 0


cdef const Breakpoint* choose_breakpoint(Breakpoints* points) noexcept nogil:
    """Return the point to pivot on, or NULL if the objective improves for ever."""
    cdef Breakpoint* point = points.point
    cdef const Breakpoint* best = NULL
    cdef double bound = points.bound, turn = INFINITY, largest = 0
    cdef int k
    if drop_distant(points):
        points.passed = partition(point, points.count, points.slope)
    if points.passed == points.count:
        return NULL
    for k in range(points.passed, points.count):
        if point[k].slack < bound * point[k].rate:
            bound = min(bound, max(point[k].slack + points.tolerance, 0) / point[k].rate)
        if point[k].slack < turn * point[k].rate:
            turn, best = point[k].slack / point[k].rate, &point[k]
    if best == NULL:  # only infinities or NaN can do this
        return NULL
    for k in range(points.passed, points.count):
        if point[k].rate > best.rate and point[k].slack <= bound * point[k].rate:
            best = &point[k]
    for k in range(points.passed):
        largest = max(largest, point[k].rate)
        if point[k].rate > best.rate and point[k].slack + points.tolerance >= turn * point[k].rate:
            best = &point[k]
    largest = min(STABLE_FRACTION * largest, LARGE_PIVOT)
    return best if best.rate >= largest else last_stable(points, largest)


cdef bint drop_distant(Breakpoints* points) noexcept nogil:
    """Remove the points beyond the final bound, and tell whether any of the others can be passed."""
    cdef Breakpoint point
    cdef int k, count = 0
    cdef bint passable = False, kept
    for k in range(points.count):
        point = points.point[count] = points.point[k]
        kept = (point.slack <= points.bound * point.rate) | (point.drop >= points.slope)
        count += kept
        passable |= kept & (point.drop < points.slope)
    points.count = count
    return passable


cdef int partition(Breakpoint* point, int count, double slope) noexcept nogil:
    """Bring to the front the nearest points whose drops sum to less than the slope, by weighted quickselect."""
    cdef int low = 0, high = count, split, k
    cdef Breakpoint middle, other
    cdef double dropped
    cdef bint nearer
    while low < high:
        middle = point[(low + high) >> 1]
        point[(low + high) >> 1] = point[high - 1]
        split = low
        dropped = 0
        for k in range(low, high - 1):
            other = point[k]
            # Ties go to either side in turn, which keeps the halves even when most ratios are zero.
            nearer = ((other.slack * middle.rate < middle.slack * other.rate)
                      | ((other.slack * middle.rate == middle.slack * other.rate) & k))
            point[k] = point[split]
            point[split] = other
            split += nearer
            dropped += min(other.drop, slope) * nearer
        point[high - 1] = point[split]
        point[split] = middle
        if dropped >= slope:
            high = split
        elif dropped + middle.drop >= slope:
            return split
        else:
            slope -= dropped + middle.drop
            low = split + 1
    return low


cdef const Breakpoint* last_stable(const Breakpoints* points, double least_rate) noexcept nogil:
    """Return the farthest of the passed points whose pivot is at least `least_rate`."""
    cdef const Breakpoint* best = NULL
    cdef const Breakpoint* point
    cdef int k
    for k in range(points.passed):
        point = &points.point[k]
        if point.rate >= least_rate and (best == NULL or point.slack * best.rate > best.slack * point.rate):
            best = point
    return best
