from basis.sparse.bits cimport find_int
from basis.sparse.memory cimport Arena


# One list of a `Pool`: its entries are [start, end), and it can grow in place up to `limit`.
cdef struct Span:
    int start
    int end
    int limit


# Sparse lists that grow, in one pool. A list out of room moves to the pool's end, so pointers into the pool
# do not outlive a `make_room`. `value` is NULL where only the pattern is kept.
cdef struct Pool:
    int* index
    double* value
    int used
    int room
    bint has_values


cdef int reserve(Pool* pool, Arena arena, long long extra) except -1 nogil
cdef int relocate(Pool* pool, Arena arena, Span* span, int extra) except -1 nogil


cdef inline void open_span(Pool* pool, Span* span, int room) noexcept nogil:
    """Start an empty list in room that is reserved."""
    span.start = span.end = pool.used
    pool.used += room
    span.limit = pool.used


cdef inline int make_room(Pool* pool, Arena arena, Span* span, int extra) except -1 nogil:
    return relocate(pool, arena, span, extra) if span.end + extra > span.limit else 0


cdef inline void push(Pool* pool, Span* span, int index, double value) noexcept nogil:
    pool.index[span.end] = index
    pool.value[span.end] = value
    span.end += 1


cdef inline int length(const Span* span) noexcept nogil:
    return span.end - span.start


cdef inline int find(const Pool* pool, int start, int index) noexcept nogil:
    """Where an index that is known to be in a list stands."""
    return find_int(pool.index, start, index)
