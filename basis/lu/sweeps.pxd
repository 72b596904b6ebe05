from basis.lu.entry cimport Entry
from basis.lu.triangle cimport Triangle
from basis.sparse.bits cimport Pair, Pattern, bit_of, mark
from basis.sparse.memory cimport Arena
from basis.sparse.vector cimport Vector


# The right-hand side, by slots. Between solves it is all zero, and `pattern` is empty.
cdef struct Sweep:
    double* single
    Pair* pair
    Pattern pattern
    int* listed  # by an upward sweep: the nonzeros, ascending
    int count
    double negligible


cdef int allocate_sweep(Sweep* sweep, Arena arena, int slots) except -1 nogil
cdef void discard(Sweep* sweep) noexcept nogil
cdef void sweep_up(const Triangle* triangle, Sweep* sweep, Entry* w) noexcept nogil
cdef void sweep_down(const Triangle* triangle, Sweep* sweep, Entry* w, Vector* result, Vector* second) noexcept nogil


cdef inline void note_slot(Sweep* sweep, int slot) noexcept nogil:
    """After an upward sweep, add a slot to the pattern and the list."""
    if not sweep.pattern.word[slot >> 6] & bit_of(slot):
        mark(sweep.pattern, slot)
        sweep.listed[sweep.count] = slot
        sweep.count += 1
