from basis.lu.factorization cimport Factorization
from basis.lu.sweeps cimport Sweep
from basis.lu.triangle cimport Triangle
from basis.sparse.memory cimport Arena
from basis.sparse.vector cimport Vector
from basis.update.engine cimport Engine


# A short vector by slots, packed.
cdef struct Packed:
    int count
    int* slot
    double* value


# What a solve on another thread must have of its own: a sweep writes to its triangle's counts.
cdef struct Aside:
    Sweep sweep
    Triangle lower
    Triangle upper


cdef class GrowingFactors(Engine):
    cdef Arena arena
    cdef Factorization factorization
    cdef Triangle l_columns, l_rows, u_columns, u_rows
    cdef double* tail_rows  # the transpose of the record's dense tail
    cdef Py_ssize_t tail_room
    cdef Sweep sweep
    cdef Aside* aside  # made when first needed
    cdef int capacity  # slots
    cdef int* slot_of_position  # the record's `step_of_position`, kept up to date
    cdef double factor_work

    cdef Packed spike  # the entering column, solved with L
    cdef Packed unit_row  # row `unit_position` of the inverse of U
    cdef int unit_position

    # After an interchange, row j of U is the one that L delivers in slot `source[j]`. Between the two sweeps of
    # a solve, the slots in interchanged[2 k] and interchanged[2 k + 1] are swapped.
    cdef int* source
    cdef int* interchanged
    cdef int swaps

    cdef void load(self, Vector* x, const int* slot_of, double* w, int stride) noexcept nogil
    cdef void swap_slots(self, Sweep* sweep, double* w, int width, bint backward) noexcept nogil
    cdef void pack(self, Packed* packed, const double* w, int stride) noexcept nogil
    cdef void solve_unit_row(self, int position) noexcept nogil
    cdef void count_work(self) noexcept nogil


cdef inline int allocate_packed(Packed* packed, Arena arena, int size) except -1:
    packed.slot = arena.ints(size + 1)
    packed.value = arena.doubles(size + 1)
    return 0


cdef inline void add_packed(Packed* packed, int slot, double value) noexcept nogil:
    packed.slot[packed.count] = slot
    packed.value[packed.count] = value
    packed.count += 1
