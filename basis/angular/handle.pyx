"""The block-angular factors as Python reaches them. Arguments are taken on trust: `factorization` checks them."""

from libc.math cimport fabs
from libc.string cimport memcpy

from basis.angular.bch cimport bch
from basis.angular.block cimport Block, factor_row
from basis.angular.bup cimport bup, keep_entering
from basis.angular.factors cimport ABSENT, LINKING, Factors, block_at
from basis.angular.qr cimport factor_qr, find_dependent
from basis.angular.seminormal cimport ALL_BLOCKS, SETTLED_ERROR, read_by_position, read_by_row, solve, solve_transposed
from basis.sparse.matrix cimport Matrix, view_matrix
from basis.sparse.memory cimport double_array, doubles_of, int_array, ints_of
from basis.sparse.vector cimport Vector, allocate_vector, clear, load_column, reindex

import numpy as np


cdef class Handle(Factors):
    """Factors of a matrix without logical columns."""

    cdef Vector vector

    def __init__(self, row_blocks, int order, int threads=1, network=None, bint portable=False):
        Factors.__init__(self, row_blocks, order, threads, network, portable)
        allocate_vector(&self.vector, self.arena, order)

    @property
    def accuracy(self):
        """The drift, whether accuracy was lost, and the corrections made so far."""
        return self.drift, self.lost, self.corrections

    @property
    def operations(self):
        """The multiply-adds counted so far in this process."""
        cdef int k
        return self.work + sum([block_at(self, k).work for k in range(LINKING, self.count)])

    def column_blocks(self):
        """The block of each column; -1 if it is linking, and -2 if it is not held here."""
        return int_array(self.block_of_position, self.order)

    def assign(self, csc, linking):
        """Copy a matrix in. Columns that span blocks are linking, and so are those listed in `linking`."""
        cdef Matrix matrix = view_matrix(csc)
        cdef int p
        for p in range(self.order):
            self.block_of_position[p] = self.block_of_column(&matrix, p)
        for p in linking:
            self.block_of_position[p] = LINKING
        basic = np.arange(self.order, dtype=np.int32)
        self.load(&matrix, ints_of(basic), self.order)

    def factor(self, bint cholesky):
        """Factor afresh, and return whether the columns are independent."""
        cdef double dependent = 0
        cdef int k
        with nogil:
            if cholesky:
                dependent = not bch(self)
            else:
                factor_qr(self)
                for k in range(LINKING, self.count):
                    dependent += find_dependent(self, k, 0) >= 0
                self.add_up(&dependent, 1)
        return not dependent

    def solve(self, right_side, bint transpose):
        clear(&self.vector)
        memcpy(self.vector.value, doubles_of(right_side), len(right_side) * sizeof(double))
        with nogil:
            reindex(&self.vector)
            if transpose:
                solve_transposed(self, &self.vector, SETTLED_ERROR)
                read_by_row(self, &self.vector, 0)
            else:
                solve(self, &self.vector, SETTLED_ERROR, ALL_BLOCKS)
                read_by_position(self, &self.vector, 0)
        return double_array(self.vector.value, self.rows if transpose else self.order)

    def prepare(self, int position, column):
        """Solve for a one-column matrix as far as `exchange` needs it.

        Return the share of the leaving column in the combination that makes up the new one.
        """
        cdef Matrix matrix = view_matrix(column)
        cdef int a, k = self.block_of_position[position], place = self.place_of_position[position]
        cdef double[2] sums = [0, 0]
        with nogil:
            load_column(&self.vector, &matrix, 0)
            solve(self, &self.vector, SETTLED_ERROR, k)
            keep_entering(self)
            for a in range(self.active_count):
                sums[1] += combination_size(self.active[a])
            if k >= 0 and self.blocks[k].visit == self.visit:
                sums[0] = fabs(self.blocks[k].by_column[place]) * self.blocks[k].size[place]
            self.add_up(sums, 2)
            sums[1] += combination_size(&self.link)
            if k == LINKING:
                sums[0] = fabs(self.link.by_column[place]) * self.link.size[place]
        return sums[0] / sums[1] if sums[1] > 0 else 0.0

    def exchange(self, int position, column):
        """Put the column last given to `prepare` in `position`."""
        cdef Matrix matrix = view_matrix(column)
        cdef int k = self.block_of_column(&matrix, 0)
        cdef double spanned = 2 if k == LINKING else k != ABSENT
        with nogil:
            self.add_up(&spanned, 1)
            bup(self, position, &matrix, 0, LINKING if spanned > 1 else k, -1)

    def triangle(self, int k):
        """The positions of block k's columns, and its rows [V W]; those of S if k is -1."""
        cdef Block* block = block_at(self, k)
        rows = double_array(factor_row(block, 0), <Py_ssize_t>block.columns * block.stride)
        rows = rows.reshape(block.columns, block.stride)[:, :block.columns + block.links]
        return int_array(block.position, block.columns), rows


cdef double combination_size(const Block* block) noexcept nogil:
    cdef int j
    cdef double total = 0
    for j in range(block.columns):
        total += fabs(block.by_column[j]) * block.size[j]
    return total
