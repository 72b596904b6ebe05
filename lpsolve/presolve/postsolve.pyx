"""The postsolve stack (Andersen and Andersen 1995): a record of each reduction, with the function that undoes it."""

cimport cython

from basis.sparse.lists cimport Pool, Span, open_span, push, reserve
from basis.sparse.memory cimport Arena
from lpsolve.presolve.problem cimport open_pool

cdef enum:
    USUAL_RECORD = 64  # bytes for each row and column of the model


cdef struct Footer:  # follows each record
    Undo undo
    Py_ssize_t size


@cython.final
cdef class Stack:
    def __init__(self, long long lines, int entries):
        """Reserve what most models need, since growing means copying. Memory that is never touched is free."""
        self.arena = Arena()
        self.room = USUAL_RECORD * lines
        self.records = <char*>self.arena.resize(self.arena.bytes(1), self.room, 1)
        open_pool(&self.saved, self.arena, entries)

    cdef void* add(self, Undo undo, size_t size) except NULL nogil:
        """Return room for a record, valid until the next one is added. Each record holds a double, which aligns it."""
        cdef Py_ssize_t start = self.used, end = start + size + sizeof(Footer)
        if end > self.room:
            self.records = <char*>self.arena.resize(self.records, 2 * end + 4096, 1)
            self.room = 2 * end + 4096
        (<Footer*>(self.records + start + size))[0] = Footer(undo, size)
        self.used = end
        return self.records + start

    cdef int save(self, Span* copy, const Pool* pool, const Span* line, int omitted) except -1 nogil:
        """Copy a line, but for the entry with the omitted index."""
        cdef int k
        reserve(&self.saved, self.arena, line.end - line.start)
        open_span(&self.saved, copy, line.end - line.start)
        for k in range(line.start, line.end):
            if pool.index[k] != omitted:
                push(&self.saved, copy, pool.index[k], pool.value[k])
        return 0

    cdef void undo_all(self, Solution* solution) noexcept nogil:
        cdef Py_ssize_t end = self.used
        cdef const Footer* footer
        solution.saved = &self.saved
        while end:
            footer = <Footer*>(self.records + end - sizeof(Footer))
            end -= sizeof(Footer) + footer.size
            footer.undo(self.records + end, solution)
