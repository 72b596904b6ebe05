"""Multifrontal QR factorization by Householder reflections (Davis 2011; Stern 1994, chapter 5).

R' is stored as the Cholesky factor of A'A.

A supernode's *front* stacks the rows of A that start in it and the rows that its children left over. Made triangular,
its first rows are rows of R, and the rest are left over for its parent. The reflections are not kept.
"""

cimport cython
from libc.math cimport INFINITY, copysign, fabs
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset
from scipy.linalg.cython_lapack cimport dlarf, dlarfb, dlarfg, dlarft

from basis.parallel.poller cimport Poller, spend_on_product
from basis.sparse.matrix cimport Matrix, allocate_matrix, transpose, view_matrix
from basis.sparse.memory cimport Arena, doubles_of
from basis.symmetric.supernodes cimport Panel, Supernodes, column_of, panel_of


cdef enum:
    NONE = -1
    BLOCK = 24  # reflections applied together, by matrix products


# An upper trapezoid, stored by columns, over the columns of its supernode's front that are not its own.
cdef struct Leftover:
    int rows
    double* value


@cython.final
cdef class Multifrontal:
    cdef Supernodes nodes
    cdef Arena arena
    cdef Poller poller
    cdef Matrix by_rows  # column i is row i of A
    cdef const double* negligible
    cdef double* values
    cdef int* first_row  # heads the list of the rows of A that start in a column
    cdef int* next_row
    cdef int* first_child
    cdef int* next_child
    cdef Leftover* leftover

    cdef double* front  # by columns; its columns are the rows of the supernode's panel
    cdef Py_ssize_t room
    cdef int rows
    cdef int* position  # of each column in the front
    cdef int* stair  # rows are sorted by where they start: column j is zero from row stair[j] down
    cdef int* slot  # where a leftover's rows go

    cdef double* reflectors  # a block's Householder vectors, side by side
    cdef double tau[BLOCK]
    cdef double triangle[BLOCK * BLOCK]
    cdef double* work

    cdef void free_leftovers(self) noexcept:
        cdef int s
        if self.leftover != NULL:
            for s in range(self.nodes.count):
                free(self.leftover[s].value)

    cdef int prepare(self, const Matrix* matrix) except -1 nogil:
        cdef int n = matrix.columns, count = self.nodes.count
        allocate_matrix(&self.by_rows, self.arena, n, matrix.rows, matrix.start[n])
        transpose(matrix, &self.by_rows)
        self.first_row = self.arena.ints(n)
        self.next_row = self.arena.ints(matrix.rows)
        self.first_child = self.arena.ints(count)
        self.next_child = self.arena.ints(count)
        self.leftover = <Leftover*>self.arena.take(count, sizeof(Leftover))
        self.position = self.arena.ints(n)
        self.stair = self.arena.ints(self.nodes.tallest + 1)
        self.slot = self.arena.ints(self.nodes.tallest)
        self.work = self.arena.doubles(<Py_ssize_t>self.nodes.tallest * BLOCK)
        self.link_rows_and_children()
        return 0

    cdef void link_rows_and_children(self) noexcept nogil:
        cdef int i, k, s, leftmost
        memset(self.first_row, NONE, self.nodes.size * sizeof(int))
        memset(self.first_child, NONE, self.nodes.count * sizeof(int))
        for i in range(self.by_rows.columns):
            leftmost = self.nodes.size
            for k in range(self.by_rows.start[i], self.by_rows.start[i + 1]):
                self.by_rows.index[k] = self.nodes.place[self.by_rows.index[k]]
                leftmost = min(leftmost, self.by_rows.index[k])
            if leftmost < self.nodes.size:
                self.next_row[i] = self.first_row[leftmost]
                self.first_row[leftmost] = i
        for s in range(self.nodes.count):
            if self.nodes.parent[s] != NONE:
                self.next_child[s] = self.first_child[self.nodes.parent[s]]
                self.first_child[self.nodes.parent[s]] = s

    cdef int run(self) except -1 nogil:
        cdef Panel panel
        cdef int s, child, pivots
        for s in range(self.nodes.count):
            panel = panel_of(self.nodes, s, self.values)
            self.shape_front(s, &panel)
            self.stack_rows(&panel)
            child = self.first_child[s]
            while child != NONE:
                self.stack_leftover(child)
                child = self.next_child[child]
            self.triangularize(&panel)
            pivots = self.keep_pivot_rows(&panel)
            self.keep_leftover(s, &panel, pivots)
        return 0

    cdef inline double* entry(self, int i, int j) noexcept nogil:
        return self.front + <Py_ssize_t>j * self.rows + i

    cdef int shape_front(self, int s, const Panel* panel) except -1 nogil:
        """Make a front of zeros, with stair[j] at the first of the rows that start in column j."""
        cdef Panel below
        cdef int i, j, child = self.first_child[s]
        self.stair[0] = 0
        for j in range(panel.height):
            self.position[panel.row[j]] = j
            self.stair[j + 1] = 0
            i = self.first_row[panel.row[j]] if j < panel.width else NONE
            while i != NONE:
                self.stair[j + 1] += 1
                i = self.next_row[i]
        while child != NONE:
            below = panel_of(self.nodes, child, self.values)
            for i in range(self.leftover[child].rows):
                self.stair[self.position[below.row[below.width + i]] + 1] += 1
            child = self.next_child[child]
        for j in range(panel.height):
            self.stair[j + 1] += self.stair[j]
        self.rows = self.stair[panel.height]
        cdef Py_ssize_t size = <Py_ssize_t>self.rows * panel.height, needed = size + <Py_ssize_t>self.rows * BLOCK
        if needed >= self.room:
            self.arena.release(self.front)
            self.room = needed + needed // 4 + 1
            self.front = self.arena.doubles(self.room)
        memset(self.front, 0, size * sizeof(double))
        self.reflectors = self.front + size
        return 0

    cdef void stack_rows(self, const Panel* panel) noexcept nogil:
        cdef int i, j, k
        for j in range(panel.width):
            i = self.first_row[panel.first + j]
            while i != NONE:
                for k in range(self.by_rows.start[i], self.by_rows.start[i + 1]):
                    self.entry(self.stair[j], self.position[self.by_rows.index[k]])[0] = self.by_rows.value[k]
                self.stair[j] += 1
                i = self.next_row[i]

    cdef void stack_leftover(self, int child) noexcept nogil:
        cdef Panel below = panel_of(self.nodes, child, self.values)
        cdef Leftover* leftover = &self.leftover[child]
        cdef const double* value = leftover.value
        cdef double* column
        cdef int i, j, position
        for j in range(below.height - below.width):
            position = self.position[below.row[below.width + j]]
            if j < leftover.rows:
                self.slot[j] = self.stair[position]
                self.stair[position] += 1
            column = self.entry(0, position)
            for i in range(min(j + 1, leftover.rows)):
                column[self.slot[i]] = value[i]
            value += min(j + 1, leftover.rows)
        free(leftover.value)
        leftover.value = NULL

    cdef int triangularize(self, Panel* panel) except -1 nogil:
        """Reflect block by block. A dependent column gets no row, and an infinite diagonal in the panel."""
        cdef int j, top, end, bottom, row = 0, begin = 0
        while begin < panel.height:
            end = panel.height if panel.height - begin <= 2 * BLOCK else begin + BLOCK
            top = row
            bottom = min(max(self.stair[end - 1], top + end - begin), self.rows)
            for j in range(begin, end):
                if self.reflect(panel, row, j, end, top, bottom):
                    row += 1
                elif j < panel.width:
                    column_of(panel, j)[j] = INFINITY  # so that a substitution gives it the value zero
            if end < panel.height and row > top:
                self.apply_block(top, bottom - top, row - top, end, panel.height - end)
            spend_on_product(self.poller, bottom - top, panel.height - begin, 2 * (end - begin))
            begin = end
        return 0

    cdef bint reflect(self, const Panel* panel, int row, int j, int end, int top, int bottom) noexcept nogil:
        """Zero column j below `row`, and carry the reflection on to column `end`. Return False if nothing is there."""
        cdef int one = 1, others = end - j - 1, length = max(self.stair[j] - row, 1)
        cdef double* column = self.entry(row, j)
        cdef double* saved
        cdef double tau, diagonal
        if row == self.rows:
            return False
        diagonal = column[0]
        dlarfg(&length, &diagonal, column + 1, &one, &tau)
        if j < panel.width and fabs(diagonal) <= self.negligible[self.nodes.order[panel.first + j]]:
            return False
        column[0] = 1
        if others:
            dlarf("L", &length, &others, column, &one, &tau, self.entry(row, j + 1), &self.rows, self.work)
        if end < panel.height:
            self.tau[row - top] = tau
            saved = self.reflectors + <Py_ssize_t>(row - top) * (bottom - top)
            memset(saved, 0, (bottom - top) * sizeof(double))
            memcpy(saved + row - top, column, length * sizeof(double))
        column[0] = diagonal
        return True

    cdef void apply_block(self, int top, int rows, int reflections, int first, int columns) noexcept nogil:
        cdef int stride = BLOCK
        dlarft("F", "C", &rows, &reflections, self.reflectors, &rows, self.tau, self.triangle, &stride)
        dlarfb("L", "T", "F", "C", &rows, &columns, &reflections, self.reflectors, &rows, self.triangle, &stride,
               self.entry(top, first), &self.rows, self.work, &columns)

    cdef int keep_pivot_rows(self, Panel* panel) noexcept nogil:
        """Copy the rows of R into the panel, each with a positive diagonal. Return their number."""
        cdef double* column
        cdef double sign
        cdef int j, k, row = 0
        for j in range(panel.width):
            column = column_of(panel, j)
            if column[j] != INFINITY:
                sign = copysign(1, self.entry(row, j)[0])
                for k in range(j, panel.height):
                    column[k] = sign * self.entry(row, k)[0]
                row += 1
        return row

    cdef int keep_leftover(self, int s, const Panel* panel, int top) except -1 nogil:
        cdef int j, columns = panel.height - panel.width, rows = min(self.rows - top, columns)
        cdef Py_ssize_t size = <Py_ssize_t>rows * columns - <Py_ssize_t>rows * (rows - 1) // 2
        cdef double* value = <double*>malloc((size + 1) * sizeof(double))
        if value == NULL:
            with gil:
                raise MemoryError
        self.leftover[s] = Leftover(rows, value)
        for j in range(columns):
            memcpy(value, self.entry(top, panel.width + j), min(j + 1, rows) * sizeof(double))
            value += min(j + 1, rows)
        return 0


def factor_qr(Supernodes nodes not None, csc, negligible, values):
    """Fill the zeroed `values` with R'. Column j is dependent if no more than negligible[j] of its norm is left."""
    cdef Matrix matrix = view_matrix(csc)
    cdef Multifrontal factorization = Multifrontal()
    factorization.nodes = nodes
    factorization.arena, factorization.poller = Arena(), Poller()
    factorization.negligible = doubles_of(negligible)
    factorization.values = doubles_of(values)
    try:
        with nogil:
            factorization.prepare(&matrix)
            factorization.run()
    finally:
        factorization.free_leftovers()
