"""A saved basis with its dual steepest-edge weights, such as a search keeps for a node that it will come back to."""

cimport cython
from libc.string cimport memcpy, memset

from basis.sparse.memory cimport Arena
from lpsolve.simplex.state.state cimport BASIC, State


@cython.final
cdef class Snapshot:
    """Empty until it is taken, which it can be again and again."""

    def __cinit__(self):
        self.arena = Arena()

    cdef int take(self, State s, long long numbering) except -1 nogil:
        cdef int j, count = 0, rows = s.rows - s.spare_rows
        self.is_taken = False
        self.status = <signed char*>self.arena.resize(self.status, s.columns + rows, 1)
        self.weight = <double*>self.arena.resize(self.weight, rows, sizeof(double))
        self.rows, self.columns, self.numbering, self.has_weights = rows, s.columns, numbering, s.has_weights
        memcpy(self.status, s.status, s.columns + rows)
        for j in range(s.columns + rows):
            if s.status[j] == BASIC:
                self.weight[count] = s.row[s.position[j]].weight
                count += 1
        self.is_taken = True
        return 0

    cdef int restore(self, State s, long long numbering) except -1 nogil:
        cdef int i
        cdef bint fits = numbering == self.numbering and s.columns == self.columns
        if not (self.is_taken and fits and s.rows - s.spare_rows >= self.rows):
            with gil:
                raise ValueError("the basis was not saved from this program, or rows have been deleted since")
        memcpy(s.status, self.status, self.columns + self.rows)
        memset(s.status + self.columns + self.rows, BASIC, s.rows - self.rows)
        s.set_basis()  # in the order of the variables
        for i in range(self.rows):
            s.row[i].weight = self.weight[i]
        s.has_weights = self.has_weights
        return 0
