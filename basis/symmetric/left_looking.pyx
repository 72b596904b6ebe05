"""Supernodal Cholesky factorization, S = L L' (Ng and Peyton 1993; Stern 1994, chapter 5), looking left.

Each panel in turn is loaded from S, loses the products of the earlier panels that have rows in it, and is factored.
"""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport fabs, sqrt
from scipy.linalg.cython_blas cimport dgemm, dsyrk, dtrsm
from scipy.linalg.cython_lapack cimport dpotrf

from basis.parallel.poller cimport Poller, spend_on_product
from basis.sparse.matrix cimport Matrix, allocate_matrix, transpose, view_matrix
from basis.sparse.memory cimport Arena, doubles_of
from basis.symmetric.supernodes cimport Panel, Supernodes, column_of, panel_of

cdef double SYMMETRY_TOLERANCE = 1e-12  # allows for the rounding in a product such as A'DA, and no more

cdef enum:
    NONE = -1
    NARROW = 16  # up to this width, plain loops finish a panel before LAPACK has started
    WIDE = 32  # from this width on, a second call pays for itself by skipping the upper triangle


@cython.final
cdef class LeftLooking:
    cdef Supernodes nodes
    cdef Poller poller
    cdef Matrix matrix
    cdef double* values
    cdef int* position  # of each row in the current panel
    cdef int* target  # the same, for the rows of the panel that updates it
    cdef int* waiting  # heads the list of the finished panels whose next unused row is in this supernode
    cdef int* next_waiting
    cdef int* used_rows  # of a finished panel
    cdef int* descendants  # the columns in the subtree below a supernode
    cdef double* diagonal  # of S, in the current panel
    cdef double* product

    cdef int prepare(self, Arena arena) except -1 nogil:
        cdef int s, count = self.nodes.count
        self.position = arena.ints(self.nodes.size)
        self.target = arena.ints(self.nodes.tallest)
        self.waiting = arena.ints(count)
        self.next_waiting = arena.ints(count)
        self.used_rows = arena.ints(count)
        self.descendants = arena.ints(count)
        self.diagonal = arena.doubles(self.nodes.tallest)
        self.product = arena.doubles(self.nodes.largest)
        for s in range(count):
            self.waiting[s] = NONE
        return 0

    cdef int run(self) except -2 nogil:
        cdef Panel panel
        cdef int s, j, earlier, factored
        for s in range(self.nodes.count):
            panel = panel_of(self.nodes, s, self.values)
            self.load(&panel)
            while self.waiting[s] != NONE:
                earlier = self.waiting[s]
                self.waiting[s] = self.next_waiting[earlier]
                self.subtract(earlier, &panel)
            factored = factor_narrow(&panel) if panel.width <= NARROW else factor_wide(&panel)
            for j in range(panel.width):
                if j == factored or self.is_noise(column_of(&panel, j)[j], j, self.descendants[s] + j):
                    return self.nodes.order[panel.first + j]
            if self.nodes.parent[s] != NONE:
                self.descendants[self.nodes.parent[s]] += self.descendants[s] + panel.width
            self.pass_on(s, &panel, panel.width)
            spend_on_product(self.poller, panel.height, panel.width, panel.width)
        return NONE

    cdef inline bint is_noise(self, double root, int j, int eliminated) noexcept nogil:
        """Whether a pivot is within the rounding errors of the eliminations that led to it."""
        return not root * root > 2 * DBL_EPSILON * eliminated * self.diagonal[j]

    cdef int load(self, Panel* panel) except -1 nogil:
        cdef const Matrix* matrix = &self.matrix
        cdef int i, j, k, column, position
        for i in range(panel.height):
            self.position[panel.row[i]] = i
        for j in range(panel.width):
            column = self.nodes.order[panel.first + j]
            for k in range(matrix.start[column], matrix.start[column + 1]):
                i = self.nodes.place[matrix.index[k]]
                if i < panel.first + j:
                    continue
                position = self.position[i]
                if position >= panel.height or panel.row[position] != i:
                    with gil:
                        raise ValueError(f"S[{matrix.index[k]}, {column}] is outside the pattern that was analysed")
                column_of(panel, j)[position] = matrix.value[k]
            self.diagonal[j] = column_of(panel, j)[j]
        return 0

    cdef int subtract(self, int earlier, Panel* panel) except -1 nogil:
        cdef Panel source = panel_of(self.nodes, earlier, self.values)
        cdef int i, j, top = self.used_rows[earlier], rows = source.height - top, columns = 0
        cdef const double* product = self.product
        cdef double* column
        for i in range(rows):
            self.target[i] = self.position[source.row[top + i]]
            columns += self.target[i] < panel.width
        multiply(&source, top, rows, columns, self.product)
        for j in range(columns):
            column = column_of(panel, self.target[j])
            for i in range(j, rows):
                column[self.target[i]] -= product[i]
            product += rows
        self.pass_on(earlier, &source, top + columns)
        return spend_on_product(self.poller, rows, columns, source.width)

    cdef inline void pass_on(self, int s, const Panel* panel, int used_rows) noexcept nogil:
        """Make a finished panel wait for the next supernode that it updates."""
        cdef int later
        if used_rows < panel.height:
            later = self.nodes.owner[panel.row[used_rows]]
            self.used_rows[s] = used_rows
            self.next_waiting[s] = self.waiting[later]
            self.waiting[later] = s


cdef void multiply(Panel* source, int top, int rows, int columns, double* product) noexcept nogil:
    """product = B B[:columns]', at least on and below its diagonal, where B is the source from row `top` down."""
    cdef double one = 1, zero = 0
    cdef double* block = source.value + top
    cdef int done = columns if columns >= WIDE else 0, rest = rows - done
    if done:
        dsyrk("L", "N", &columns, &source.width, &one, block, &source.height, &zero, product, &rows)
    if rest:
        dgemm("N", "T", &rest, &columns, &source.width, &one, block + done, &source.height, block, &source.height,
              &zero, product + done, &rows)


cdef int factor_narrow(Panel* panel) noexcept nogil:
    """Return how many columns had a positive pivot."""
    cdef double* column
    cdef const double* earlier
    cdef double multiple, root
    cdef int i, j, k
    for j in range(panel.width):
        column = column_of(panel, j)
        for k in range(j):
            earlier = column_of(panel, k)
            multiple = earlier[j]
            if multiple != 0:
                for i in range(j, panel.height):
                    column[i] -= multiple * earlier[i]
        if not column[j] > 0:
            return j
        root = sqrt(column[j])
        column[j] = root
        multiple = 1 / root
        for i in range(j + 1, panel.height):
            column[i] *= multiple
    return panel.width


cdef int factor_wide(Panel* panel) noexcept nogil:
    """The same, by LAPACK."""
    cdef int failed = 0, below = panel.height - panel.width
    cdef double one = 1
    dpotrf("L", &panel.width, panel.value, &panel.height, &failed)
    if failed:
        return failed - 1
    if below:
        dtrsm("R", "L", "T", "N", &below, &panel.width, &one, panel.value, &panel.height,
              panel.value + panel.width, &panel.height)
    return panel.width


def factor_cholesky(Supernodes nodes not None, csc, values):
    """Fill the zeroed `values` with L. Return -1, or the column of S whose pivot was not clearly positive."""
    cdef LeftLooking factorization = LeftLooking()
    cdef Arena arena = Arena()
    cdef int failed
    factorization.nodes, factorization.poller = nodes, Poller()
    factorization.matrix = view_matrix(csc)
    factorization.values = doubles_of(values)
    with nogil:
        factorization.prepare(arena)
        failed = factorization.run()
    return failed


def find_asymmetry(csc):
    """A place (i, j) where a square matrix and its transpose differ by more than rounding, or None."""
    cdef Matrix a = view_matrix(csc), t
    cdef Arena arena = Arena()
    cdef double* mirror = arena.doubles(a.rows)
    cdef double* root = arena.doubles(a.rows)  # of the diagonal: root[i] * root[j] bounds the terms of a Gram matrix
    cdef int i, j, k
    allocate_matrix(&t, arena, a.columns, a.rows, a.start[a.columns])
    transpose(&a, &t)
    for j in range(a.columns):
        for k in range(a.start[j], a.start[j + 1]):
            if a.index[k] == j:
                root[j] = sqrt(fabs(a.value[k]))
    for j in range(a.columns):
        for k in range(t.start[j], t.start[j + 1]):
            mirror[t.index[k]] = t.value[k]
        for k in range(a.start[j], a.start[j + 1]):
            i = a.index[k]
            if fabs(a.value[k] - mirror[i]) > SYMMETRY_TOLERANCE * max(fabs(a.value[k]), root[i] * root[j]):
                return i, j
        for k in range(t.start[j], t.start[j + 1]):
            mirror[t.index[k]] = 0
    return None
