"""The graph of a Schur complement: what is left once the *leaves*, no two of them adjacent, are eliminated."""

cimport cython

from basis.parallel.poller cimport EDGE_WORK, Poller, spend, spend_on_edges
from basis.sparse.bits cimport Word, bit_of, lowest_bit
from basis.sparse.matrix cimport Matrix, view_matrix
from basis.sparse.memory cimport Arena, bytes_of, checked_index, double_array, int_array

from basis.sparse.storage import Csc


@cython.final
cdef class Condenser:
    cdef Arena arena
    cdef Poller poller
    cdef Matrix graph
    cdef const signed char* is_leaf
    cdef int* number  # of a vertex that is kept
    cdef int size, words
    cdef Word** bits  # the neighbours of a leaf that has more than a bit set has words; else NULL
    cdef Word* united  # the bit sets of one vertex's leaves
    cdef int* listed_by  # one more than the last vertex that listed this one
    cdef int* start
    cdef int* neighbour
    cdef int count
    cdef long long room

    def __cinit__(self, csc, is_leaf, poll):
        cdef int v
        self.poller = Poller(poll)
        self.arena, self.graph, self.is_leaf = Arena(), view_matrix(csc), bytes_of(is_leaf)
        self.number = self.arena.ints(self.graph.columns)
        for v in range(self.graph.columns):
            self.number[v] = self.size
            self.size += not self.is_leaf[v]
        self.words, self.room = self.size // 64 + 1, <long long>self.graph.start[self.graph.columns] + self.size + 1
        self.bits = <Word**>self.arena.take(self.graph.columns, sizeof(Word*))
        self.united = <Word*>self.arena.take(self.words, sizeof(Word))
        self.listed_by = self.arena.ints(self.size)
        self.start = self.arena.ints(self.size + 1)
        self.neighbour = self.arena.ints(self.room)

    cdef inline bint is_long_leaf(self, int v) noexcept nogil:
        return self.is_leaf[v] and self.graph.start[v + 1] - self.graph.start[v] > self.words

    cdef int pack_long_leaves(self) except -1 nogil:
        cdef Py_ssize_t leaves = 0
        cdef int v, k, u
        for v in range(self.graph.columns):
            leaves += self.is_long_leaf(v)
        cdef Word* bits = <Word*>self.arena.take(leaves * self.words, sizeof(Word))
        for v in range(self.graph.columns):
            if self.is_long_leaf(v):
                self.bits[v] = bits
                for k in range(self.graph.start[v], self.graph.start[v + 1]):
                    u = self.number[self.graph.index[k]]
                    bits[u >> 6] |= bit_of(u)
                bits += self.words
                spend_on_edges(self.poller, self.graph.start, v)
        return 0

    cdef int list_neighbours(self, int v) except -1 nogil:
        cdef bint has_bits = False
        cdef int k, q, w
        cdef long long work = self.graph.start[v + 1] - self.graph.start[v]
        if checked_index(<long long>self.count + self.size) > self.room:
            self.room *= 2
            self.neighbour = <int*>self.arena.resize(self.neighbour, self.room, sizeof(int))
        self.listed_by[self.number[v]] = v + 1
        for k in range(self.graph.start[v], self.graph.start[v + 1]):
            w = self.graph.index[k]
            if not self.is_leaf[w]:
                self.join(v, self.number[w])
            elif self.bits[w] == NULL:
                work += self.graph.start[w + 1] - self.graph.start[w]
                for q in range(self.graph.start[w], self.graph.start[w + 1]):
                    self.join(v, self.number[self.graph.index[q]])
            else:
                has_bits = True
                work += self.words
                for q in range(self.words):
                    self.united[q] |= self.bits[w][q]
        for q in range(self.words * has_bits):
            while self.united[q]:
                self.join(v, 64 * q + lowest_bit(self.united[q]))
                self.united[q] &= self.united[q] - 1
        self.start[self.number[v] + 1] = self.count
        work += self.count - self.start[self.number[v]]
        return spend(self.poller, EDGE_WORK * work)

    cdef inline void join(self, int v, int other) noexcept nogil:
        self.neighbour[self.count] = other
        self.count += self.listed_by[other] != v + 1
        self.listed_by[other] = v + 1


def condensed_graph(csc, is_leaf, poll=None):
    """The other vertices keep their order."""
    cdef Condenser c = Condenser(csc, is_leaf, poll)
    cdef int v
    with nogil:
        c.pack_long_leaves()
        for v in range(c.graph.columns):
            if not c.is_leaf[v]:
                c.list_neighbours(v)
    return Csc(c.size, c.size, int_array(c.start, c.size + 1), int_array(c.neighbour, c.count), double_array(NULL, 0))
