cimport cython

from basis.sparse.memory cimport Arena


# Row `target` loses `multiplier` times row `source`.
cdef struct Operation:
    int target
    int source
    double multiplier


@cython.final
cdef class Nucleus:
    cdef Arena arena
    cdef int size, room  # slots used, and slots there can be
    cdef int members
    cdef int* member_at  # of each slot, or -1 once it is given up
    cdef double* packed  # row t has columns t to room - 1
    cdef Py_ssize_t packed_room
    cdef Operation* operations
    cdef Py_ssize_t operation_count, operation_room
    cdef long long interchanges
    cdef double work

    # The two sides of a solve. Both are zero between solves.
    cdef double* by_member
    cdef double* by_slot
    cdef int* listed
    cdef double* spike  # by members: the last right-hand side that was kept, after the operations

    cdef int reset(self, int size, int room) except -1 nogil
    cdef void solve(self, bint keep, double negligible) noexcept nogil
    cdef void solve_transposed(self, double negligible) noexcept nogil
    cdef int admit(self, double spike_entry) noexcept nogil
    cdef int release(self, int slot) noexcept nogil
    cdef int append(self, int member, double* expected) except -1 nogil


cdef inline double* row_of(Nucleus nucleus, Py_ssize_t slot) noexcept nogil:
    """A row, to be indexed by slots from its own on."""
    return nucleus.packed + slot * nucleus.room - slot * (slot + 1) // 2
