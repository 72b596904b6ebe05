from libc.stdint cimport uint32_t, uint64_t

from basis.sparse.memory cimport Arena
from lpsolve.formats.text.scanning cimport Span


cdef enum:
    ABSENT = -1

cdef struct Slot:
    uint32_t code
    int number  # the name's index plus one; 0 in an empty slot


cdef class Names:
    cdef Arena arena
    cdef uint64_t seed
    cdef int count
    cdef Slot* slots
    cdef size_t mask
    cdef char* letters  # name k is letters[start[k]:start[k + 1] - 1], and a line end follows it
    cdef Py_ssize_t* start
    cdef Py_ssize_t letter_room

    cdef int find(self, Span name) noexcept nogil
    cdef int intern(self, Span name) except -1 nogil
    cdef Span name(self, int index) noexcept nogil
    cdef bytes packed(self)
    cdef Slot* locate(self, Span name, uint32_t code) noexcept nogil
    cdef int grow(self) except -1 nogil
