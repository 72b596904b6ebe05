"""Find the greatest of many merits at a cost in proportion to the number that changed.

A change only ever raises the bounds above it. A search descends along the greatest bounds, and corrects those it
finds too high.
"""

from basis.sparse.kernels cimport largest_entry
from basis.sparse.memory cimport Arena

cdef enum:
    SMALL = 1024  # a vector search of this many merits is as quick as a descent
    SEARCHED_PER_CHANGE = 16  # merits that can be searched in the time it takes to keep the bounds over one


cdef int allocate_ranking(Ranking* ranking, Arena arena, int size) except -1 nogil:
    ranking.size = size
    ranking.merit = arena.doubles(size + 64)
    ranking.block = arena.doubles((size >> 6) + 65)
    ranking.group = arena.doubles((size >> 12) + 1)
    ranking.is_bounded = False
    return 0


cdef void expect_changes(Ranking* ranking, int count) noexcept nogil:
    """Choose between keeping the bounds and searching everything. The gap between the limits avoids thrashing."""
    cdef int k
    if count > ranking.size // SEARCHED_PER_CHANGE * 2 or ranking.size <= SMALL:
        ranking.is_bounded = False
    elif not ranking.is_bounded and count < ranking.size // SEARCHED_PER_CHANGE // 2:
        ranking.is_bounded = True
        for k in range((ranking.size + 63) >> 6):
            ranking.block[k] = ranking.merit[best_in(ranking.merit, k)]
        for k in range((ranking.size + 4095) >> 12):
            ranking.group[k] = ranking.block[best_in(ranking.block, k)]


cdef int best_of(Ranking* ranking) noexcept nogil:
    """Return the index of the greatest merit, or -1 if none is positive."""
    cdef int group, block, best
    if not ranking.is_bounded:
        best = largest_entry(ranking.merit, max(ranking.size, 1))
        return best if ranking.merit[best] > 0 else -1
    while True:
        group = largest_entry(ranking.group, (ranking.size + 4095) >> 12)
        if not ranking.group[group] > 0:
            return -1
        block = best_in(ranking.block, group)
        if ranking.block[block] < ranking.group[group]:
            ranking.group[group] = ranking.block[block]
            continue
        best = best_in(ranking.merit, block)
        if not ranking.merit[best] < ranking.block[block]:
            return best
        ranking.block[block] = ranking.merit[best]


cdef inline int best_in(const double* level, int part) noexcept nogil:
    return (part << 6) + largest_entry(level + (part << 6), 64)
