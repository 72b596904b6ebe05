"""A snapshot keeps the place at which the dual or the primal simplex stopped, while the other has its turn."""

cimport cython
from libc.string cimport memcpy

from basis.sparse.memory cimport Arena
from lpsolve.simplex.state.state cimport BASIC, State


@cython.final
cdef class Snapshot:
    """A copy of a state's basis, dual steepest-edge weights and working costs."""

    def __init__(self, State s):
        cdef int j, count = 0
        self.state, self.arena, self.has_weights = s, Arena(), s.has_weights
        self.status, self.cost = self.arena.bytes(s.variables), self.arena.doubles(s.variables)
        self.weight = self.arena.doubles(s.rows)
        memcpy(self.status, s.status, s.variables)
        memcpy(self.cost, s.cost, s.variables * sizeof(double))
        for j in range(s.variables):
            if s.status[j] == BASIC:
                self.weight[count] = s.row[s.position[j]].weight
                count += 1

    cdef int restore_basis(self) except -1 nogil:
        """Give the state its basis and weights back. The program must not have changed since."""
        cdef int i
        memcpy(self.state.status, self.status, self.state.variables)
        self.state.set_basis()  # which puts the basic variables in their own order
        for i in range(self.state.rows):
            self.state.row[i].weight = self.weight[i]
        self.state.has_weights = self.has_weights
        return 0
