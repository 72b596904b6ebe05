# Short vectors by slots, packed: the half-way results of a solve that an update needs.

from basis.lu.sweeps cimport Sweep
from basis.sparse.bits cimport Word, is_large, lowest_bit, nonzero_doubles
from basis.sparse.memory cimport Arena


cdef struct Packed:
    int count
    int* slot
    double* value


cdef inline int allocate_packed(Packed* packed, Arena arena, int size) except -1:
    packed.slot = arena.ints(size + 1)
    packed.value = arena.doubles(size + 1)
    return 0


cdef inline void add_packed(Packed* packed, int slot, double value) noexcept nogil:
    packed.slot[packed.count] = slot
    packed.value[packed.count] = value
    packed.count += 1


cdef inline void pack(Packed* packed, const Sweep* sweep, const double* w, int stride) noexcept nogil:
    """Keep the result of an upward sweep."""
    cdef int k, slot, count = 0
    for k in range(sweep.count):
        slot = packed.slot[count] = sweep.listed[k]
        packed.value[count] = w[<Py_ssize_t>stride * slot]
        count += is_large(packed.value[count], sweep.negligible)
    packed.count = count


cdef inline void pack_all(Packed* packed, const double* w, int stride, int slots, double negligible) noexcept nogil:
    """The same for a result whose nonzeros are not listed. The stride is 1 or 2."""
    cdef Py_ssize_t block, k, count = 0
    cdef Word found, wanted = ~<Word>0 if stride == 1 else 0x5555555555555555ULL
    for block in range((<Py_ssize_t>stride * slots + 63) >> 6):
        found = nonzero_doubles(w + (block << 6)) & wanted
        while found:
            k = (block << 6) + lowest_bit(found)
            found &= found - 1
            packed.slot[count], packed.value[count] = k >> (stride - 1), w[k]
            count += is_large(w[k], negligible)
    packed.count = count
