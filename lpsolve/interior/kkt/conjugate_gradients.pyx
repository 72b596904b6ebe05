"""Solve the Newton system with no factor, by conjugate gradients (Hestenes and Stiefel 1952) on its normal equations.

The system is K + diag(d) for a bipartite K. One side is eliminated, and the Schur complement on the other is only
multiplied with, and preconditioned by its diagonal. That does while the barrier's weights are alike: in its first
iterations, and to the end on some models whose factor would be dense.
"""

cimport cython
from libc.math cimport fabs

from basis.parallel.poller cimport Poller, spend
from basis.sparse.matrix cimport Matrix, view_matrix
from basis.sparse.memory cimport Arena
from basis.sparse.products cimport column_dot

from basis.symmetric.forms import product_work


@cython.final
cdef class ConjugateGradients:
    """The vertices before `split` are one side. They are kept if `keeps_first`, and else eliminated."""

    def __init__(self, csc, int split, bint keeps_first, poll):
        self.arena, self.csc, self.matrix = Arena(), csc, view_matrix(csc)
        cdef int size = self.matrix.columns
        if keeps_first:
            self.first, self.end, self.first_leaf, self.leaf_end = 0, split, split, size
        else:
            self.first_leaf, self.leaf_end, self.first, self.end = 0, split, split, size
        self.inverse = self.arena.doubles(size)
        self.search = self.arena.doubles(size)
        self.image = self.arena.doubles(size)
        self.residual = self.arena.doubles(size)
        self.step_work, self.poller = product_work(csc), Poller(poll)

    cdef void prepare(self, const double* diagonal, long long steps) noexcept nogil:
        """The solves with this diagonal may take so many steps together."""
        cdef const Matrix* a = &self.matrix
        cdef double pivot
        cdef int j, k
        self.diagonal, self.last_step = diagonal, self.steps + steps
        for j in range(self.first_leaf, self.leaf_end):
            self.inverse[j] = 1 / diagonal[j]
        for j in range(self.first, self.end):
            pivot = diagonal[j]
            for k in range(a.start[j], a.start[j + 1]):
                pivot -= a.value[k] * a.value[k] * self.inverse[a.index[k]]
            self.inverse[j] = 1 / pivot

    cdef bint solve(self, const double* right, double* x, double goal) except -1 nogil:
        """From the kept part of x, until no residual is above `goal`. Return whether the steps sufficed."""
        cdef double step, product, largest, previous = 1
        cdef int j
        complete(self, right, x)
        for j in range(self.first, self.end):
            self.residual[j] = right[j] - self.diagonal[j] * x[j] - column_dot(&self.matrix, j, x)
            self.search[j] = 0
        spend(self.poller, 2 * self.step_work)  # with the leaves' part at the end
        while True:
            product = largest = 0
            for j in range(self.first, self.end):
                product += self.residual[j] * self.residual[j] * self.inverse[j]
                largest = max(largest, fabs(self.residual[j]))
            if largest <= goal or self.steps >= self.last_step or product != product:
                break
            step, previous = product / previous, product
            for j in range(self.first, self.end):
                self.search[j] = self.inverse[j] * self.residual[j] + step * self.search[j]
            step = product / self.multiply()
            for j in range(self.first, self.end):
                x[j] += step * self.search[j]
                self.residual[j] -= step * self.image[j]
            self.steps += 1
            spend(self.poller, self.step_work)
        complete(self, right, x)
        return largest <= goal and product == product

    cdef double multiply(self) noexcept nogil:
        """Compute `image`, and return its product with the direction."""
        cdef Matrix a = self.matrix
        cdef double* search = self.search
        cdef double curvature = 0
        cdef int j
        for j in range(self.first_leaf, self.leaf_end):
            search[j] = -self.inverse[j] * column_dot(&a, j, search)
        for j in range(self.first, self.end):
            self.image[j] = self.diagonal[j] * search[j] + column_dot(&a, j, search)
            curvature += self.image[j] * search[j]
        return curvature


cdef void complete(ConjugateGradients c, const double* right, double* x) noexcept nogil:
    """The leaves' part of x, from the kept one."""
    cdef int j
    for j in range(c.first_leaf, c.leaf_end):
        x[j] = c.inverse[j] * (right[j] - column_dot(&c.matrix, j, x))
