"""Row-wise pricing: y' N as a combination of the rows that y names, over the columns that can enter."""

cimport cython
from libc.string cimport memset

from basis.sparse.bits cimport FIND_PADDING, find_int
from basis.sparse.lists cimport Span, length
from basis.sparse.vector cimport Vector, allocate_vector, clear, reindex
from lpsolve.simplex.scans cimport subtract_and_clear
from lpsolve.simplex.state cimport State, can_enter, charge

cdef enum:
    VARIABLES_PER_ENTRY = 6  # vector passes over this many variables cost what indexing one entry does

cdef double VANISHING = 1e-200  # added to each sum, so that an entry that cancels is not listed again


@cython.final
cdef class PivotRow:
    def __init__(self, State state):
        cdef int i, k, entries = state.matrix.start[state.variables], total = 0
        self.state = state
        allocate_vector(&self.entries, state.arena, state.variables)
        self.span = <Span*>state.arena.take(state.rows, sizeof(Span))
        self.index = state.arena.ints(<Py_ssize_t>entries + FIND_PADDING)
        self.value = state.arena.doubles(entries)
        self.is_priced = state.arena.bytes(state.variables)
        for k in range(entries):
            self.span[state.matrix.index[k]].limit += 1
        for i in range(state.rows):
            self.span[i].start = self.span[i].end = total
            total = self.span[i].limit = total + self.span[i].limit

    cdef void synchronize(self) noexcept nogil:
        """Catch up with statuses or bounds that changed outside `exchange`."""
        cdef int i, j, stale = 0
        for j in range(self.state.variables):
            stale += self.is_priced[j] > can_enter(self.state, j)
        if stale > 20:  # each removal searches rows; starting over does not
            memset(self.is_priced, 0, self.state.variables)
            for i in range(self.state.rows):
                self.span[i].end = self.span[i].start
        for j in range(self.state.variables):
            if can_enter(self.state, j) > self.is_priced[j]:
                self.admit(j)
            elif can_enter(self.state, j) < self.is_priced[j]:
                self.dismiss(j)

    cdef void admit(self, int j) noexcept nogil:
        cdef Span* span
        cdef int k
        self.is_priced[j] = True
        for k in range(self.state.matrix.start[j], self.state.matrix.start[j + 1]):
            span = &self.span[self.state.matrix.index[k]]
            self.index[span.end] = j
            self.value[span.end] = self.state.matrix.value[k]
            span.end += 1

    cdef void dismiss(self, int j) noexcept nogil:
        cdef Span* span
        cdef int k, place
        self.is_priced[j] = False
        for k in range(self.state.matrix.start[j], self.state.matrix.start[j + 1]):
            span = &self.span[self.state.matrix.index[k]]
            place = find_int(self.index, span.start, j)
            span.end -= 1
            self.index[place] = self.index[span.end]
            self.value[place] = self.value[span.end]

    cdef void exchange(self, int entering, int leaving) noexcept nogil:
        self.dismiss(entering)
        if can_enter(self.state, leaving):
            self.admit(leaving)

    cdef void compute(self, const Vector* y) noexcept nogil:
        """Fill `entries`, which must be empty."""
        cdef const int* index = self.index
        cdef const double* value = self.value
        cdef double* total = self.entries.value
        cdef int* listed = self.entries.index
        cdef Py_ssize_t k, j, count = 0
        cdef int t, i, products = 0
        cdef double multiple
        for t in range(y.count):
            products += length(&self.span[y.index[t]])
        self.is_dense = products > self.state.variables // VARIABLES_PER_ENTRY
        for t in range(y.count):
            i = y.index[t]
            multiple = y.value[i]
            if self.is_dense:
                for k in range(self.span[i].start, self.span[i].end):
                    total[index[k]] += multiple * value[k]
            else:
                for k in range(self.span[i].start, self.span[i].end):
                    j = listed[count] = index[k]
                    count += total[j] == 0
                    total[j] = total[j] + multiple * value[k] + VANISHING
        self.entries.count = count
        charge(self.state, 10 * y.count + products + (self.state.variables if self.is_dense else 6 * count))

    cdef void make_indexed(self) noexcept nogil:
        if self.is_dense:
            reindex(&self.entries)
            self.is_dense = False

    cdef void subtract_from(self, double* d, double step) noexcept nogil:
        """d -= step * entries, and empty them."""
        cdef double* row = self.entries.value
        cdef int j, k
        if self.is_dense:
            subtract_and_clear(d, row, step, self.entries.size)
        for k in range(self.entries.count):
            j = self.entries.index[k]
            d[j] -= step * row[j]
            row[j] = 0
        self.entries.count = 0

    cdef void discard(self) noexcept nogil:
        if self.is_dense:
            memset(self.entries.value, 0, self.entries.size * sizeof(double))
        clear(&self.entries)
