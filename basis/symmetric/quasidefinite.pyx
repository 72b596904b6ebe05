"""Solve with K + diag(d) for a fixed symmetric K without diagonal, and one d after another that make it quasi-definite.

Such a matrix has a factorization L D L' in every order (Vanderbei 1995), so there is no pivoting. A pivot that rounding
has wiped out, or turned round, is regularised: it is replaced by a small one of the right sign.

Some vertices of K, no two of them adjacent, may be named *leaves*. They are eliminated first, by adding the product
A D A' of their columns straight into the panels of the others. So with K = [0 A'; A 0], the leaves choose between the
normal equations of A, those of A', the augmented system, and all that lies between.
"""

from libc.math cimport copysign, fabs

from basis.parallel.poller cimport Poller, spend, spend_on_edges
from basis.sparse.matrix cimport Matrix, allocate_matrix, view_matrix
from basis.sparse.memory cimport doubles_of, int_array, ints_of
from basis.symmetric.left_looking cimport LeftLooking, scale_column
from basis.symmetric.substitution cimport solve_vector
from basis.symmetric.supernodes cimport Panel, Supernodes, column_of

import numpy as np

# These are shares of the sum of the sizes of a pivot's terms.
cdef double LOST_PIVOT = 1e-15  # a smaller pivot has no correct digit
cdef double REGULARISED_PIVOT = 1e-10  # its replacement is large enough that the noise in its column does not grow


cdef class QuasiDefinite(LeftLooking):
    """`nodes` is the layout of the factor of `condensed_graph(csc, is_leaf)`. `poll` is called during long work."""

    def __init__(self, csc, is_leaf, Supernodes nodes not None, poll=None):
        cdef Matrix matrix = view_matrix(csc)
        others = np.flatnonzero(~is_leaf)[int_array(nodes.order, nodes.size)]
        vertices = np.concatenate([np.flatnonzero(is_leaf), others]).astype(np.int32)
        cdef const int* vertex = ints_of(vertices)
        cdef int k
        self.prepare(nodes, NULL, Poller(poll))
        self.size = matrix.columns
        self.vertex = self.arena.ints(self.size)
        for k in range(self.size):
            self.vertex[k] = vertex[k]
        self.inverse_pivot = self.arena.doubles(self.size - nodes.size)
        self.diagonal = self.arena.doubles(nodes.size)
        self.gross = self.arena.doubles(nodes.size)
        self.ordered = self.arena.doubles(nodes.size)
        with nogil:
            self.split(&matrix)
            self.plan_visits()

    cdef int split(self, const Matrix* matrix) except -1 nogil:
        """Copy the lower triangle in the new order. Taking it by rows leaves each column sorted."""
        cdef int leaves = self.size - self.nodes.size, i, j, k, v
        cdef int* place = self.arena.ints(self.size)
        cdef int* end = self.arena.ints(self.size)
        cdef Matrix whole
        allocate_matrix(&whole, self.arena, self.nodes.size, self.size, matrix.start[self.size] // 2)
        for j in range(self.size):
            place[self.vertex[j]] = j
        for j in range(self.size):
            v = self.vertex[j]
            end[j] = whole.start[j + 1] = whole.start[j]
            for k in range(matrix.start[v], matrix.start[v + 1]):
                whole.start[j + 1] += place[matrix.index[k]] > j
            spend_on_edges(self.poller, matrix.start, v)
        for i in range(leaves, self.size):
            v = self.vertex[i]
            for k in range(matrix.start[v], matrix.start[v + 1]):
                j = place[matrix.index[k]]
                if j < i:
                    whole.index[end[j]], whole.value[end[j]] = i - leaves, matrix.value[k]
                    end[j] += 1
            spend_on_edges(self.poller, matrix.start, v)
        self.leaves = Matrix(whole.rows, leaves, whole.start, whole.index, whole.value)
        self.lower = Matrix(whole.rows, whole.rows, whole.start + leaves, whole.index, whole.value)
        self.arena.release(end)
        self.arena.release(place)
        return 0

    cdef int plan_visits(self) except -1 nogil:
        """List for each supernode the leaves that have a row among its columns: count them first, then place them."""
        cdef const int* owner = self.nodes.owner
        cdef const Matrix* a = &self.leaves
        cdef int j, k, s
        self.visit_start = self.arena.ints(self.nodes.count + 1)
        for j in range(a.columns):
            for k in range(a.start[j], a.start[j + 1]):
                self.visit_start[owner[a.index[k]]] += k == a.start[j] or owner[a.index[k]] != owner[a.index[k - 1]]
            spend_on_edges(self.poller, a.start, j)
        for s in range(self.nodes.count):
            self.visit_start[s + 1] += self.visit_start[s]
        self.visit = <Visit*>self.arena.take(self.visit_start[self.nodes.count], sizeof(Visit))
        for j in range(a.columns - 1, -1, -1):
            for k in range(a.start[j], a.start[j + 1]):
                s = owner[a.index[k]]
                if k == a.start[j] or s != owner[a.index[k - 1]]:
                    self.visit_start[s] -= 1
                    self.visit[self.visit_start[s]] = Visit(j, k)
            spend_on_edges(self.poller, a.start, j)
        return 0

    cdef int factor(self, const double* diagonal) except -1 nogil:
        """Factor with a new diagonal. Its signs, even a zero's, are those of the pivots. A leaf's must not be zero."""
        cdef const Matrix* a = &self.leaves
        cdef int j, k
        self.is_definite, self.regularised = True, 0
        for j in range(self.nodes.size):
            self.diagonal[j] = diagonal[self.vertex[a.columns + j]]
            self.sign[j], self.gross[j] = copysign(1, self.diagonal[j]), fabs(self.diagonal[j])
            self.is_definite &= self.sign[j] == self.sign[0]
        for j in range(a.columns):
            self.inverse_pivot[j] = 1 / diagonal[self.vertex[j]]
            for k in range(a.start[j], a.start[j + 1]):
                self.gross[a.index[k]] += fabs(self.inverse_pivot[j]) * a.value[k] * a.value[k]
        return self.factor_panels()

    cdef int load(self, int s, Panel* panel) except -1 nogil:
        cdef Visit visit
        cdef double* column
        cdef int j, k
        for j in range(panel.width):
            column = column_of(panel, j)
            column[j] = self.diagonal[panel.first + j]
            for k in range(self.lower.start[panel.first + j], self.lower.start[panel.first + j + 1]):
                column[self.position[self.lower.index[k]]] = self.lower.value[k]
        for k in range(self.visit_start[s], self.visit_start[s + 1]):
            visit = self.visit[k]
            self.subtract_outer(panel, self.leaves.index + visit.entry, self.leaves.value + visit.entry,
                                self.leaves.start[visit.leaf + 1] - visit.entry, self.inverse_pivot[visit.leaf])
        return 0

    cdef int divide_by_pivot(self, Panel* panel, int j) except -1 nogil:
        cdef int i, own = panel.first + j
        cdef const double* column = column_of(panel, j)
        cdef double pivot = self.sign[own] * column[j]
        if not pivot > LOST_PIVOT * self.gross[own]:
            pivot = max(REGULARISED_PIVOT * self.gross[own], -pivot) if self.gross[own] > 0 else 1
            self.regularised += 1
        scale_column(panel, j, pivot, self.sign[own])
        if not self.is_definite:  # in a definite matrix, the diagonal bounds the terms
            for i in range(j + 1, panel.height):
                self.gross[panel.row[i]] += column[i] * column[i]
        return 0

    cdef int solve(self, double* x) except -1 nogil:
        """Overwrite a right-hand side with its solution."""
        cdef const Matrix* a = &self.leaves
        cdef const int* others = self.vertex + a.columns
        cdef double* ordered = self.ordered
        cdef double value
        cdef int j, k
        for j in range(a.rows):
            ordered[j] = x[others[j]]
        for j in range(a.columns):
            value = x[self.vertex[j]] * self.inverse_pivot[j]
            for k in range(a.start[j], a.start[j + 1]):
                ordered[a.index[k]] -= value * a.value[k]
        solve_vector(self.nodes, self.values, self.sign, ordered, self.product, True, self.poller)
        for j in range(a.rows):
            x[others[j]] = ordered[j]
        for j in range(a.columns):
            value = x[self.vertex[j]]
            for k in range(a.start[j], a.start[j + 1]):
                value -= a.value[k] * ordered[a.index[k]]
            x[self.vertex[j]] = value * self.inverse_pivot[j]
        return spend(self.poller, 2LL * a.start[a.columns] + self.size)

    def set_diagonal(self, diagonal):
        """Call `factor` from Python."""
        cdef const double* values = self.sized(diagonal)
        with nogil:
            self.factor(values)

    def solution(self, b):
        """Call `solve` from Python, on a copy of b."""
        x = np.array(b, np.float64)
        cdef double* values = self.sized(x)
        with nogil:
            self.solve(values)
        return x

    cdef double* sized(self, object array) except? NULL:
        if array.shape != (self.size,):
            raise ValueError(f"the vector must have {self.size} entries")
        return doubles_of(array)


def factors_in(form, csc, poll=None):
    """Allocate the factors for a form from `basis.symmetric.forms`, or raise `MemoryError` if they cannot fit."""
    form.require_memory()
    return QuasiDefinite(csc, form.is_leaf, Supernodes(form.graph, *form.elimination.postordered(), poll=poll), poll)
