from basis.lu.elimination cimport Columns, Elimination
from basis.sparse.bits cimport Pair, Pattern, Word, bit_of, mark
from basis.sparse.lists cimport Pool, Span, make_room, push
from basis.sparse.memory cimport Arena
from basis.sparse.vector cimport Vector

ctypedef fused Entry:  # one right-hand side, or two solved in one pass
    double
    Pair


# What a solve does with the value of one slot: scale it, and subtract its multiples from the slots in `span`.
cdef struct Line:
    Span span
    int target  # where a downward sweep puts the result; negative for nowhere
    Word near  # those slots of `span` that are in this slot's own block of 64
    double scale  # the reciprocal of the diagonal; zero for a slot that is no longer used


# A triangular factor by columns, or by rows for the transposed solve. Slots are numbered in pivot order.
# Entries among the `tail` slots from `tail_start` on are in `dense`, one line after another, not in the pool.
cdef struct Triangle:
    Line* line
    int slots
    Pool pool
    int tail_start
    int tail
    double* dense
    double typical  # running mean of the entries that a sweep meets
    double work  # counted by all sweeps
    int first_added  # slots from here on come from updates
    double added_work  # the part of `work` that downward sweeps spent on those


# The right-hand side, by slots. Between solves it is all zero, and `pattern` is empty.
cdef struct Sweep:
    double* single
    Pair* pair
    Pattern pattern
    int* listed  # by an upward sweep: the nonzeros, ascending
    int count
    double negligible


cdef int allocate_triangle(Triangle* triangle, Arena arena, int slots) except -1 nogil
cdef int allocate_sweep(Sweep* sweep, Arena arena, int slots) except -1 nogil
cdef int load_factor(Triangle* columns, Triangle* rows, Arena arena, Elimination e, const Columns* source) except -1 nogil
cdef void attach_tail(Triangle* triangle, double* dense, int tail, bint upward) noexcept nogil
cdef Line* open_line(Triangle* triangle, Arena arena, int room, double scale) except NULL nogil
cdef void erase_row(Triangle* rows, Triangle* columns, int slot) noexcept nogil
cdef void discard(Sweep* sweep) noexcept nogil
cdef void sweep_up(Triangle* triangle, Sweep* sweep, Entry* w) noexcept nogil
cdef void sweep_down(Triangle* triangle, Sweep* sweep, Entry* w, Vector* result, Vector* second) noexcept nogil


cdef inline int extend_line(Triangle* triangle, Arena arena, int slot, int other, double value) except -1 nogil:
    cdef Line* line = &triangle.line[slot]
    make_room(&triangle.pool, arena, &line.span, 1)
    push(&triangle.pool, &line.span, other, value)
    line.near |= near_bit(slot, other)
    return 0


cdef inline Word near_bit(int slot, int other) noexcept nogil:
    return bit_of(other) * ((slot ^ other) < 64)


cdef inline double* tail_entry(const Triangle* triangle, int slot, int other) noexcept nogil:
    return triangle.dense + <Py_ssize_t>(slot - triangle.tail_start) * triangle.tail + other - triangle.tail_start


cdef inline void note_slot(Sweep* sweep, int slot) noexcept nogil:
    """After an upward sweep, add a slot to the pattern and the list."""
    if not sweep.pattern.word[slot >> 6] & bit_of(slot):
        mark(sweep.pattern, slot)
        sweep.listed[sweep.count] = slot
        sweep.count += 1
