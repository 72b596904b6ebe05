"""Clique cuts (Hoffman and Padberg 1993): of binary literals that exclude each other in pairs, at most one is true.

A heavy clique is grown greedily from each fractional literal, and made maximal with those false at the point.
"""

cimport cython
from libc.string cimport memcpy, memset

from basis.sparse.bits cimport Word, lowest_bit
from basis.sparse.lists cimport length
from basis.sparse.memory cimport Arena
from lpsolve.integer.core.context cimport Context
from lpsolve.integer.core.parts cimport Separator
from lpsolve.integer.core.pool cimport CutPool
from lpsolve.integer.domain.common cimport INTEGRALITY, NONE, Keyed, signed_for, sort_keyed, with_room
from lpsolve.integer.domain.domain cimport is_binary, truth
from lpsolve.integer.domain.implications cimport Implications

cdef enum:
    MOST_VERTICES = 2048  # the graph among them is a matrix of bits
    WORDS = 32

cdef double LEAST_VIOLATION = 0.01


@cython.final
cdef class Cliques(Separator):
    cdef Arena arena
    cdef Implications table
    cdef Keyed* vertex  # the literals that are not false at the point, the truest first
    cdef int vertices, words
    cdef int* vertex_of  # each literal, or NONE
    cdef Word* adjacent
    cdef int adjacent_room
    cdef signed char* is_covered  # by a cut of this round
    cdef int* member
    cdef double* value

    def __init__(self, Context context):
        cdef int literals = 2 * context.problem.columns if context.implications.cliques else 0
        self.arena, self.table, self.is_cheap = Arena(), context.implications, True
        self.vertex, self.is_covered = <Keyed*>self.arena.take(literals, sizeof(Keyed)), self.arena.bytes(literals)
        self.vertex_of, self.member = self.arena.ints(literals), self.arena.ints(literals)
        self.value = self.arena.doubles(literals)

    cdef int separate(self, CutPool pool, double budget) except -1 nogil:
        cdef double end = self.context.domain.work + budget
        cdef int v, count
        if self.table.cliques < 2:
            return 0
        self.list_vertices()
        self.connect_vertices()
        memset(self.is_covered, False, self.vertices)
        for v in range(self.vertices):
            if not self.is_covered[v] and -self.vertex[v].key < 1 - INTEGRALITY:
                count = self.grow(v)
                if count:
                    self.offer(pool, self.table.extend(self.member, count, pool.longest, end))
        return 0

    cdef void list_vertices(self) noexcept nogil:
        cdef double weight
        cdef int literal, v
        self.vertices = 0
        for literal in range(2 * self.context.problem.columns):
            self.vertex_of[literal], weight = NONE, truth(self.context.x, literal)
            if (weight > INTEGRALITY and length(&self.table.cliques_of[literal])
                    and is_binary(self.context.domain, literal >> 1)):
                self.vertex[self.vertices] = Keyed(-weight if weight < 1 - INTEGRALITY else 0, literal)
                self.vertices += 1
        sort_keyed(self.vertex, self.vertices)
        self.vertices = min(self.vertices, <int>MOST_VERTICES)
        for v in range(self.vertices):
            self.vertex[v].key = -truth(self.context.x, self.vertex[v].item)
        sort_keyed(self.vertex, self.vertices)
        for v in range(self.vertices):
            self.vertex_of[self.vertex[v].item] = v
        self.context.domain.work += 6 * self.context.problem.columns + 60 * self.vertices

    cdef int connect_vertices(self) except -1 nogil:
        cdef int clique, k, t, v, count
        self.words = (self.vertices + 63) >> 6
        self.adjacent = <Word*>with_room(self.arena, self.adjacent, &self.adjacent_room, self.vertices * self.words,
                                         sizeof(Word))
        memset(self.adjacent, 0, self.vertices * self.words * sizeof(Word))
        for clique in range(self.table.cliques):
            count = 0
            for k in range(self.table.start[clique], self.table.start[clique + 1]):
                self.member[count] = self.vertex_of[self.table.members.index[k]]
                count += self.member[count] != NONE
            for k in range(count):
                for t in range(count):
                    v = self.member[t]
                    self.adjacent[self.member[k] * self.words + (v >> 6)] |= <Word>(t != k) << (v & 63)
            self.context.domain.work += 4 + count * count
        for v in range(self.vertices):  # a cut must not have both literals of a column
            t = self.vertex_of[self.vertex[v].item ^ 1]
            if t != NONE:
                self.adjacent[v * self.words + (t >> 6)] &= ~(<Word>1 << (t & 63))
        self.context.domain.work += self.table.members.used
        return 0

    cdef int grow(self, int v) noexcept nogil:
        """List in `member` a clique of this vertex. Return its size if it is violated, else zero."""
        cdef Word[WORDS] common
        cdef double weight = 0
        cdef int k, word = 0, count = 0
        memcpy(common, self.adjacent + v * self.words, self.words * sizeof(Word))
        while True:
            self.member[count] = self.vertex[v].item
            count, weight = count + 1, weight - self.vertex[v].key
            while word < self.words and common[word] == 0:
                word += 1
            if word == self.words:
                break
            v = (word << 6) + lowest_bit(common[word])
            for k in range(word, self.words):
                common[k] &= self.adjacent[v * self.words + k]
        self.context.domain.work += count * (10 + self.words)
        if weight < 1 + LEAST_VIOLATION:
            return 0
        for k in range(count):
            self.is_covered[self.vertex_of[self.member[k]]] = True
        return count

    cdef int offer(self, CutPool pool, int count) except -1 nogil:
        cdef double limit = 1
        cdef int k, literal
        for k in range(count):
            literal = self.member[k]
            self.member[k], self.value[k], limit = literal >> 1, signed_for(literal, 1), limit - (literal & 1)
        return pool.offer(self.member, self.value, count, limit)
