"""A hash table that numbers names in the order they come, without making Python strings of them.

Open addressing, at most half full. The hash has a random seed, so no prepared file can make it slow.
"""

cimport cython
from libc.string cimport memcpy

from lpsolve.formats.text.pages cimport prefer_huge_pages
from lpsolve.formats.text.scanning cimport same, span

import os

cdef uint64_t MIXER = 0x9E3779B97F4A7C15  # 2**64 over the golden ratio

# Reading waits mostly for this table's memory. Names tend to come in runs such as X120, X121, X122, so those that
# differ only in their last four bits get neighbouring slots, and share cache lines.
cdef enum:
    NEIGHBOURS = 16
    STRIDE = 17  # a probe steps over a whole run; an odd step reaches every slot


cdef inline uint64_t mix(uint64_t state) noexcept nogil:
    state *= MIXER
    state ^= state >> 32
    state *= MIXER
    return state ^ (state >> 29)


cdef inline uint32_t hash_code(Span name, uint64_t state) noexcept nogil:
    cdef uint64_t word
    cdef Py_ssize_t k = 0
    while k + 8 < name.length:
        memcpy(&word, name.start + k, 8)
        state = mix(state ^ word)
        k += 8
    word = 0
    while k < name.length:
        word = word << 8 | <unsigned char>name.start[k]
        k += 1
    return <uint32_t>(mix(state ^ (word // NEIGHBOURS)) + word % NEIGHBOURS)


@cython.final
cdef class Names:
    def __cinit__(self):
        self.arena = Arena()
        self.seed = int.from_bytes(os.urandom(8))
        self.mask = 63
        self.slots = <Slot*>self.arena.take(self.mask + 1, sizeof(Slot))
        self.start = <Py_ssize_t*>self.arena.take(self.mask + 1, sizeof(Py_ssize_t))

    cdef int find(self, Span name) noexcept nogil:
        """Return the index of a name, or ABSENT."""
        return self.locate(name, hash_code(name, self.seed)).number - 1

    cdef int intern(self, Span name) except -1 nogil:
        """Return the index of a name, which is added if it is new."""
        cdef uint32_t code = hash_code(name, self.seed)
        cdef Slot* slot = self.locate(name, code)
        if slot.number:
            return slot.number - 1
        cdef Py_ssize_t used = self.start[self.count], needed = used + name.length + 1
        if needed > self.letter_room:
            self.letters = <char*>self.arena.resize(self.letters, 2 * needed, 1)
            self.letter_room = 2 * needed
        memcpy(self.letters + used, name.start, name.length)
        self.letters[needed - 1] = c"\n"
        self.count += 1
        self.start[self.count] = needed
        slot.code = code
        slot.number = self.count
        if <size_t>self.count > self.mask // 2:
            self.grow()
        return self.count - 1

    cdef Span name(self, int index) noexcept nogil:
        return span(self.letters + self.start[index], self.letters + self.start[index + 1] - 1)

    cdef bytes packed(self):
        """Return all the names, each followed by a line end."""
        return self.letters[:self.start[self.count]] if self.count else b""

    cdef Slot* locate(self, Span name, uint32_t code) noexcept nogil:
        """Return the slot that holds a name, or the empty one where it belongs."""
        cdef size_t k = code & self.mask
        while self.slots[k].number:
            if self.slots[k].code == code and same(name, self.name(self.slots[k].number - 1)):
                break
            k = (k + STRIDE) & self.mask
        return &self.slots[k]

    cdef int grow(self) except -1 nogil:
        cdef size_t old, k, mask = 2 * self.mask + 1
        cdef Slot* slots = <Slot*>self.arena.take(mask + 1, sizeof(Slot))
        prefer_huge_pages(slots, (mask + 1) * sizeof(Slot))
        for old in range(self.mask + 1):
            if self.slots[old].number:
                k = self.slots[old].code & mask
                while slots[k].number:
                    k = (k + STRIDE) & mask
                slots[k] = self.slots[old]
        self.arena.release(self.slots)
        self.slots = slots
        self.mask = mask
        self.start = <Py_ssize_t*>self.arena.resize(self.start, mask // 2 + 2, sizeof(Py_ssize_t))
        return 0
