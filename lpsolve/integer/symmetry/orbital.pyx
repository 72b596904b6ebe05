"""Orbital fixing (Ostrowski, Linderoth, Rossi and Smriglio 2011; Pfetsch and Rehn 2019).

Take the symmetries that keep the set of the columns that were branched to 1. If one maps a column to another that was
branched to 0, each point that has the first at 1 has a twin in that other branch, so the first is fixed at 0.
Symmetries are looked for only once the tree has grown, and with a part of the work that it has had.
"""

cimport cython
from libc.string cimport memset

from basis.sparse.memory cimport Arena
from lpsolve.integer.core.context cimport Context
from lpsolve.integer.core.nodes cimport Node
from lpsolve.integer.core.parts cimport Reducer
from lpsolve.integer.domain.domain cimport INFERRED
from lpsolve.integer.symmetry.generators cimport Generators, Move, root_of

cdef enum:
    FIRST_TRY = 20  # nodes
    PATIENCE = 10  # a search that has run out of work is repeated after this many times the nodes

cdef enum Branched:
    NOT, TO_ONE, OTHERWISE  # than as a binary column

cdef double SHARE = 0.2  # of the work so far, for finding the group: a model without symmetry loses no more


@cython.final
cdef class OrbitalFixing(Reducer):
    cdef Arena arena
    cdef Generators group
    cdef long long next_try
    cdef signed char* is_binary  # in the model, whose symmetries these are
    cdef signed char* branched
    cdef signed char* has_zero  # of each orbit
    cdef int* orbit

    def __init__(self, Context context):
        self.arena, self.next_try = Arena(), FIRST_TRY

    cdef int reduce(self, const Node* node) except -1 nogil:
        if self.context.nodes >= self.next_try and not self.context.problem.handlers.count:  # the graph has only rows
            self.find_group()
        if self.group is None or self.group.count == 0 or node.depth == 0:
            return True
        self.note_decisions(node)
        self.find_orbits()
        return self.fix_orbits(node)

    cdef int find_group(self) except -1 with gil:
        cdef int j, columns = self.context.problem.columns
        cdef double budget = SHARE * self.context.work()
        self.group = Generators(self.context.problem)
        with nogil:
            self.group.find(budget)
        self.context.domain.work += self.group.work
        self.work += self.group.work
        self.calls += 1
        self.next_try = self.next_try * PATIENCE if self.group.work > budget else 2 ** 62
        if self.orbit == NULL:
            self.is_binary, self.branched = self.arena.bytes(columns), self.arena.bytes(columns)
            self.has_zero, self.orbit = self.arena.bytes(columns), self.arena.ints(columns)
            model = self.context.problem.model
            for j in ((model.integrality > 0) & (model.col_lower == 0) & (model.col_upper == 1)).nonzero()[0]:
                self.is_binary[j] = True
        return 0

    cdef void note_decisions(self, const Node* node) noexcept nogil:
        cdef int j
        memset(self.branched, NOT, self.context.problem.columns)
        while node.depth:
            j = node.decision.literal >> 1
            self.branched[j] = OTHERWISE if not self.is_binary[j] else NOT if node.decision.literal & 1 else TO_ONE
            node = node.parent

    cdef void find_orbits(self) noexcept nogil:
        cdef const Move* move = self.group.move
        cdef int j, k, t, end
        for j in range(self.context.problem.columns):
            self.orbit[j], self.has_zero[j] = j, False
        for t in range(self.group.count):
            k, end = self.group.start[t], self.group.start[t + 1]
            while k < end and OTHERWISE != self.branched[move[k].column] == self.branched[move[k].image]:
                k += 1
            self.context.domain.work += <long long>(k - self.group.start[t]) * (6 if k == end else 1)
            for k in range(self.group.start[t], end if k == end else 0):
                self.orbit[root_of(self.orbit, move[k].column)] = root_of(self.orbit, move[k].image)

    cdef int fix_orbits(self, const Node* node) except -1 nogil:
        cdef int j, size = self.context.domain.size
        while node.depth:
            j = node.decision.literal >> 1
            self.has_zero[root_of(self.orbit, j)] |= self.is_binary[j] and node.decision.literal & 1
            node = node.parent
        for j in range(self.context.problem.columns):
            if self.has_zero[root_of(self.orbit, j)] and not self.context.domain.tighten(2 * j + 1, 0, INFERRED):
                return False
        self.context.domain.work += 3 * self.context.problem.columns
        self.successes += self.context.domain.size - size
        return self.context.propagate()
