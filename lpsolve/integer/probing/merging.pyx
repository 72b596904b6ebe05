"""Clique merging (Achterberg, Bixby, Gu, Rothberg and Weninger 2020): a row that only says that binary literals exclude
each other grows into a maximal clique, and the rows that this contains go.

The rows of the edges of a graph become those of its cliques, which are fewer and stronger.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from basis.sparse.memory cimport Arena, byte_array
from lpsolve.integer.core.context cimport Context
from lpsolve.integer.domain.common cimport literal_of
from lpsolve.integer.domain.domain cimport is_binary
from lpsolve.integer.domain.problem cimport Problem, Row

cdef enum:
    LONGEST = 100  # of a row that is grown, and of what it becomes

cdef double BUDGET = 200  # times the entries of the matrix


def merge_cliques(Context c not None):
    """Return the new rows, each as a list of literals; and for each old row, whether it can go."""
    cdef Merger merger = Merger(c)
    cdef double end = c.domain.work + BUDGET * c.problem.nonzeros
    cdef int i, k, size, count
    cliques = []
    for i in range(c.problem.rows if c.implications.cliques else 0):
        c.poll()
        size = merger.literals_of(i, merger.member)
        if size and not merger.is_covered[i] and c.domain.work < end:
            count = c.implications.extend(merger.member, size, LONGEST, end)
            if count > size and merger.cover(count):
                cliques.append([merger.member[k] for k in range(count)])
    return cliques, byte_array(merger.is_covered, c.problem.rows).view(bool)


@cython.final
cdef class Merger:
    cdef Arena arena
    cdef Context c
    cdef Problem problem
    cdef signed char* is_covered
    cdef signed char* is_member
    cdef int[LONGEST] member, literals

    def __init__(self, Context c):
        self.arena, self.c, self.problem = Arena(), c, c.problem
        self.is_covered, self.is_member = self.arena.bytes(c.problem.rows), self.arena.bytes(2 * c.problem.columns)

    cdef int literals_of(self, int i, int* literals) noexcept nogil:
        """List a row's literals and return their number, if it says that at most one is true. Else return zero."""
        cdef const Row* row = &self.problem.row[i]
        cdef double sign = 1 if row.lower == -INFINITY else -1, limit = row.upper if sign > 0 else -row.lower
        cdef int k, count = row.count
        if (row.lower > -INFINITY and row.upper < INFINITY) or not 1 < count < LONGEST or not row.is_integral:
            return 0
        for k in range(row.count):
            if fabs(row.value[k]) != 1 or not is_binary(self.c.domain, row.index[k]):
                return 0
            literals[k] = literal_of(row.index[k], sign * row.value[k])
            limit += literals[k] & 1
        self.c.domain.work += 3 * count
        return count if limit == 1 else 0

    cdef bint cover(self, int count) noexcept nogil:
        """Mark the rows that the clique contains, if it has more of them than the one that it grew from."""
        cdef int k, found
        for k in range(count):
            self.is_member[self.member[k]] = True
        found = self.visit_rows(count, False)
        if found > 1:
            self.visit_rows(count, True)
        for k in range(count):
            self.is_member[self.member[k]] = False
        return found > 1

    cdef int visit_rows(self, int count, bint marks) noexcept nogil:
        """Count the rows that the clique contains, and mark them if asked. Each is looked at from its first column."""
        cdef int i, j, k, t, size, found = 0
        for k in range(count):
            j = self.member[k] >> 1
            self.c.domain.work += 2 * (self.problem.matrix.start[j + 1] - self.problem.matrix.start[j])
            for t in range(self.problem.matrix.start[j], self.problem.matrix.start[j + 1]):
                i = self.problem.matrix.index[t]
                if not self.is_covered[i] and self.problem.row[i].index[0] == j:
                    size = self.literals_of(i, self.literals)
                    if size and self.contains(size):
                        self.is_covered[i], found = marks, found + 1
        return found

    cdef bint contains(self, int size) noexcept nogil:
        cdef int k
        for k in range(size):
            if not self.is_member[self.literals[k]]:
                return False
        return True
