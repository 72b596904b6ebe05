from basis.sparse.memory cimport Arena


# Merits, zero for what is no candidate, under two levels of upper bounds: each is over 64 entries of the level below.
cdef struct Ranking:
    int size
    double* merit
    double* block
    double* group
    bint is_bounded  # False: the bounds are not being kept, and all merits are searched


cdef int allocate_ranking(Ranking* ranking, Arena arena, int size) except -1 nogil
cdef void expect_changes(Ranking* ranking, int count) noexcept nogil
cdef int best_of(Ranking* ranking) noexcept nogil


cdef inline void set_merit(Ranking* ranking, int i, double merit) noexcept nogil:
    ranking.merit[i] = merit
    if ranking.is_bounded:
        ranking.block[i >> 6] = max(ranking.block[i >> 6], merit)
        ranking.group[i >> 12] = max(ranking.group[i >> 12], merit)
