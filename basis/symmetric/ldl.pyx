"""Supernodal factorization S = L D L' of a quasi-definite matrix, looking left. D holds signs, known beforehand.

Such a matrix has this factorization in every order (Vanderbei 1995), so there is no pivoting. A pivot that rounding has
wiped out, or turned round, is regularised: it is replaced by a small one of the right sign.
"""

from libc.math cimport copysign, fabs, sqrt
from libc.string cimport memset
from scipy.linalg.cython_blas cimport dgemm, dgemv, dsyrk

from basis.parallel.poller cimport Poller, spend, spend_on_product
from basis.sparse.kernels cimport subtract_multiple
from basis.sparse.memory cimport Arena
from basis.symmetric.supernodes cimport Panel, Supernodes, column_of, panel_of

cdef double LOST_PIVOT = 1e-15  # of the sum of the sizes of its terms: a smaller pivot has no correct digit
cdef double REGULARISED_PIVOT = 1e-10  # likewise: large enough that the noise in its column does not grow
cdef double LARGEST_PRODUCT = 4e9  # multiply-adds in one call of BLAS, which cannot be stopped: about 0.2 s

cdef enum:
    NONE = -1
    NARROW = 8  # up to this width, plain loops are quicker than a call of BLAS
    WIDE = 32  # from this width on, a second call pays for itself by skipping the upper triangle
    SMALL_PRODUCT = 200  # multiply-adds that take as long as starting BLAS
    BLOCK = 64  # columns, enough for BLAS to reach its speed
    BATCH_GAIN = 6  # BLAS does this many multiply-adds in the time of an indexed one
    SMALL_PANEL = 100  # values: a solve takes so few straight through their indices
    CLEARING = 1 << 20  # values that are zeroed at a time: the first touch of a huge panel takes seconds


cdef class SupernodalLDL:
    """Abstract: a subclass sets `sign`, `is_definite` and `gross`, and overrides `load`."""

    cdef int prepare(self, Supernodes nodes, Poller poller) except -1:
        self.arena, self.nodes, self.poller = Arena(), nodes, poller
        self.values = self.arena.doubles(nodes.value_start[nodes.count])
        self.sign = self.arena.doubles(nodes.size)
        self.gross = self.arena.doubles(nodes.size)
        self.inverse_root = self.arena.doubles(nodes.size)
        self.position = self.arena.ints(nodes.size)
        self.target = self.arena.ints(nodes.tallest)
        self.waiting = self.arena.ints(nodes.count)
        self.next_waiting = self.arena.ints(nodes.count)
        self.used_rows = self.arena.ints(nodes.count)
        self.product = self.arena.doubles(nodes.largest)
        self.signed_block = self.arena.doubles(BLOCK * <Py_ssize_t>max(nodes.tallest, BLOCK))
        self.batch = self.arena.doubles(BLOCK * <Py_ssize_t>nodes.tallest)
        self.batch_sign = self.arena.doubles(BLOCK)
        return 0

    cdef int load(self, int s, Panel* panel) except -1 nogil:
        """Add the matrix's entries to the zeroed panel of supernode s."""

    cdef int factor_panels(self) except -1 nogil:
        cdef Panel panel
        cdef int s, i, earlier
        self.regularised = self.batched = 0
        for s in range(self.nodes.count):
            self.waiting[s] = NONE
        for s in range(self.nodes.count):
            panel = panel_of(self.nodes, s, self.values)
            clear(self, panel.value, <Py_ssize_t>panel.width * panel.height)
            for i in range(panel.height):
                self.position[panel.row[i]] = i
            self.load(s, &panel)
            while self.waiting[s] != NONE:
                earlier = self.waiting[s]
                self.waiting[s] = self.next_waiting[earlier]
                subtract_panel(self, earlier, &panel)
            subtract_batch(self, &panel)
            factor_columns(self, &panel, 0, panel.width)
            pass_on(self, s, &panel, panel.width)
        return 0

    cdef int subtract_outer(self, Panel* panel, const int* row, const double* value, int rows,
                            double weight) except -1 nogil:
        """panel -= weight v v', for a sparse v whose sorted rows are all the panel's."""
        return subtract_column(self, panel, value, rows, locate(self, panel, row, rows), weight)

    cdef int substitute(self, double* x) except -1 nogil:
        """Overwrite x, which is in the order of elimination, with the solution."""
        cdef Panel panel
        cdef int s, j
        for s in range(self.nodes.count):
            panel = panel_of(self.nodes, s, self.values)
            if is_small(&panel):
                forward_indexed(&panel, self.inverse_root + panel.first, x)
            else:
                forward_dense(&panel, self.inverse_root + panel.first, x, self.product, self.poller)
        for j in range(self.nodes.size):
            x[j] *= self.sign[j]
        spend(self.poller, 2LL * self.nodes.row_start[self.nodes.count])  # about the work of the small panels
        for s in range(self.nodes.count - 1, -1, -1):
            panel = panel_of(self.nodes, s, self.values)
            if is_small(&panel):
                backward_indexed(&panel, self.inverse_root + panel.first, x)
            else:
                backward_dense(&panel, self.inverse_root + panel.first, x, self.product, self.poller)
        return 0


cdef inline int clear(SupernodalLDL f, double* values, Py_ssize_t count) except -1 nogil:
    cdef Py_ssize_t size
    while count:
        size = min(count, <Py_ssize_t>CLEARING)
        memset(values, 0, size * sizeof(double))
        spend(f.poller, size)
        values, count = values + size, count - size
    return 0


# Updates from earlier columns

cdef inline void pass_on(SupernodalLDL f, int s, const Panel* panel, int used_rows) noexcept nogil:
    """Make a finished panel wait for the next supernode that it updates."""
    cdef int later
    if used_rows < panel.height:
        later = f.nodes.owner[panel.row[used_rows]]
        f.used_rows[s], f.next_waiting[s] = used_rows, f.waiting[later]
        f.waiting[later] = s


cdef inline int locate(SupernodalLDL f, const Panel* panel, const int* row, int rows) noexcept nogil:
    """Fill `target`, and return how many of the rows are columns of the panel too."""
    cdef int i, columns = 0
    for i in range(rows):
        f.target[i] = f.position[row[i]]
        columns += f.target[i] < panel.width
    return columns


cdef inline bint suits_batch(const Panel* panel, int rows, int columns) noexcept nogil:
    cdef double products = <double>rows * columns
    return products > SMALL_PRODUCT and columns >= NARROW and BATCH_GAIN * products > <double>panel.height * panel.width


cdef int subtract_panel(SupernodalLDL f, int earlier, Panel* panel) except -1 nogil:
    cdef Panel source = panel_of(f.nodes, earlier, f.values)
    cdef int i, j, top = f.used_rows[earlier], rows = source.height - top
    cdef int columns = locate(f, panel, source.row + top, rows)
    cdef const double* sign = f.sign + source.first
    cdef const double* product = f.product
    cdef const int* target = f.target
    cdef double* column
    if (source.width == 1 or <double>rows * columns * source.width < SMALL_PRODUCT
            or (source.width <= NARROW and suits_batch(panel, rows, columns))):
        for j in range(source.width):
            subtract_column(f, panel, column_of(&source, j) + top, rows, columns, sign[j])
    elif target[rows - 1] - target[0] == rows - 1:
        subtract_gram(f, column_of(panel, target[0]) + target[0], panel.height, 1,
                      source.value + top, source.height, sign, rows, columns, source.width)
    else:
        subtract_gram(f, f.product, rows, 0, source.value + top, source.height, sign, rows, columns, source.width)
        for j in range(columns):
            column = column_of(panel, target[j])
            for i in range(j, rows):
                column[target[i]] += product[i]
            product += rows
            spend(f.poller, rows - j)
    pass_on(f, earlier, &source, top + columns)
    return 0


cdef inline int subtract_column(SupernodalLDL f, Panel* panel, const double* value, int rows, int columns,
                                double weight) except -1 nogil:
    """The outer product of one located column. One that fills much of the panel waits for others, to go by BLAS."""
    cdef const int* target = f.target
    cdef double* column
    cdef double multiple
    cdef int i, j
    if suits_batch(panel, rows, columns):
        column, multiple = f.batch + <Py_ssize_t>f.batched * panel.height, sqrt(fabs(weight))
        memset(column, 0, panel.height * sizeof(double))
        for i in range(rows):
            column[target[i]] = multiple * value[i]
        f.batch_sign[f.batched] = copysign(1, weight)
        f.batched += 1
        return subtract_batch(f, panel) if f.batched == BLOCK else 0
    for j in range(columns):
        column, multiple = column_of(panel, target[j]), weight * value[j]
        for i in range(j, rows):
            column[target[i]] -= multiple * value[i]
    return spend(f.poller, <long long>rows * (columns + 1))


cdef inline int subtract_batch(SupernodalLDL f, Panel* panel) except -1 nogil:
    if f.batched:
        subtract_gram(f, panel.value, panel.height, 1, f.batch, panel.height, f.batch_sign,
                      panel.height, panel.width, f.batched)
        f.batched = 0
    return 0


cdef int subtract_gram(SupernodalLDL f, double* c, int c_stride, double kept, double* b, int stride,
                       const double* sign, int rows, int columns, int depth) except -1 nogil:
    """C = kept C - B diag(sign) B[:columns]', at least on and below the diagonal. B is rows x depth.

    A huge product is taken by halves, so that there are polls within it.
    """
    cdef int half = max(columns, depth) // (2 * BLOCK) * BLOCK
    if <double>rows * columns * depth <= LARGEST_PRODUCT or half == 0:
        gram_by_blas(f, c, c_stride, kept, b, stride, sign, rows, columns, depth)
        return spend_on_product(f.poller, rows, columns, depth)
    if columns >= depth:
        subtract_gram(f, c, c_stride, kept, b, stride, sign, rows, half, depth)
        return subtract_gram(f, c + <Py_ssize_t>half * c_stride + half, c_stride, kept, b + half, stride, sign,
                             rows - half, columns - half, depth)
    subtract_gram(f, c, c_stride, kept, b, stride, sign, rows, columns, half)
    return subtract_gram(f, c, c_stride, 1, b + <Py_ssize_t>half * stride, stride, sign + half,
                         rows, columns, depth - half)


cdef inline void gram_by_blas(SupernodalLDL f, double* c, int c_stride, double kept, double* b, int stride,
                              const double* sign, int rows, int columns, int depth) noexcept nogil:
    """Do the work of `subtract_gram` in one piece."""
    cdef double alpha = -sign[0], one = 1
    cdef int j, k, width, rest, done = 0
    cdef bint is_uniform = True
    for k in range(depth):
        is_uniform &= sign[k] == sign[0]
    if is_uniform:
        if columns >= WIDE:
            dsyrk("L", "N", &columns, &depth, &alpha, b, &stride, &kept, c, &c_stride)
            done = columns
        rest = rows - done
        if rest:
            dgemm("N", "T", &rest, &columns, &depth, &alpha, b + done, &stride, b, &stride, &kept, c + done, &c_stride)
        return
    while done < columns:
        width, rest = min(<int>BLOCK, columns - done), rows - done
        for k in range(depth):
            for j in range(width):
                f.signed_block[k * width + j] = -sign[k] * b[<Py_ssize_t>k * stride + done + j]
        dgemm("N", "T", &rest, &width, &depth, &one, b + done, &stride, f.signed_block, &width, &kept,
              c + <Py_ssize_t>done * c_stride + done, &c_stride)
        done += width


# The panel's own columns

cdef int factor_columns(SupernodalLDL f, Panel* panel, int begin, int end) except -1 nogil:
    """By halves, so that nearly all the work is in large products."""
    cdef int j, k, middle = begin + (end - begin + NARROW) // (2 * NARROW) * NARROW
    cdef const double* earlier
    if end - begin > NARROW:
        factor_columns(f, panel, begin, middle)
        subtract_gram(f, column_of(panel, middle) + middle, panel.height, 1, column_of(panel, begin) + middle,
                      panel.height, f.sign + panel.first + begin, panel.height - middle, end - middle, middle - begin)
        return factor_columns(f, panel, middle, end)
    for j in range(begin, end):
        for k in range(begin, j):
            earlier = column_of(panel, k) + j
            if earlier[0] != 0:
                subtract_multiple(column_of(panel, j) + j, earlier, f.sign[panel.first + k] * earlier[0],
                                  panel.height - j)
        divide_by_pivot(f, panel, j)
    return spend(f.poller, <long long>(end - begin) * (panel.height - begin))


cdef inline void divide_by_pivot(SupernodalLDL f, Panel* panel, int j) noexcept nogil:
    cdef int i, own = panel.first + j
    cdef double* column = column_of(panel, j)
    cdef double multiple, pivot = f.sign[own] * column[j]
    if not pivot > LOST_PIVOT * f.gross[own]:
        pivot = max(REGULARISED_PIVOT * f.gross[own], -pivot) if f.gross[own] > 0 else 1
        f.regularised += 1
    f.inverse_root[own] = 1 / sqrt(pivot)
    multiple = f.sign[own] * f.inverse_root[own]
    for i in range(j + 1, panel.height):
        column[i] *= multiple
    if not f.is_definite:  # else the diagonal of S bounds the terms
        for i in range(j + 1, panel.height):
            f.gross[panel.row[i]] += column[i] * column[i]


# Substitution

cdef inline bint is_small(const Panel* panel) noexcept nogil:
    return panel.width == 1 or <Py_ssize_t>panel.width * panel.height < SMALL_PANEL


cdef inline void forward_indexed(const Panel* panel, const double* inverse, double* x) noexcept nogil:
    cdef const double* column = panel.value
    cdef double known
    cdef int i, j
    for j in range(panel.width):
        known = x[panel.first + j] * inverse[j]
        x[panel.first + j] = known
        for i in range(j + 1, panel.height):
            x[panel.row[i]] -= known * column[i]
        column += panel.height


cdef inline void backward_indexed(const Panel* panel, const double* inverse, double* x) noexcept nogil:
    cdef const double* column
    cdef double total
    cdef int i, j
    for j in range(panel.width - 1, -1, -1):
        column, total = column_of(panel, j), x[panel.first + j]
        for i in range(panel.height - 1, j, -1):
            total -= column[i] * x[panel.row[i]]
        x[panel.first + j] = total * inverse[j]


cdef int forward_dense(Panel* panel, const double* inverse, double* x, double* work, Poller poller) except -1 nogil:
    """In strips of columns: a small triangle, and then all the rows below it."""
    cdef double one = 1, minus_one = -1
    cdef int i, j, width, below, step = 1, begin = 0, end
    for i in range(panel.height):
        work[i] = x[panel.row[i]]
    while begin < panel.width:
        end = min(begin + NARROW, panel.width)
        for j in range(begin, end):
            work[j] *= inverse[j]
            for i in range(j + 1, end):
                work[i] -= work[j] * column_of(panel, j)[i]
        width, below = end - begin, panel.height - end
        dgemv("N", &below, &width, &minus_one, column_of(panel, begin) + end, &panel.height, work + begin, &step,
              &one, work + end, &step)
        spend(poller, <long long>width * below)
        begin = end
    for i in range(panel.height):
        x[panel.row[i]] = work[i]
    return 0


cdef int backward_dense(Panel* panel, const double* inverse, double* x, double* work, Poller poller) except -1 nogil:
    cdef double one = 1, minus_one = -1
    cdef int i, j, width, below, step = 1, begin, end = panel.width
    for i in range(panel.height):
        work[i] = x[panel.row[i]]
    while end > 0:
        begin = max(end - NARROW, 0)
        width, below = end - begin, panel.height - end
        dgemv("T", &below, &width, &minus_one, column_of(panel, begin) + end, &panel.height, work + end, &step,
              &one, work + begin, &step)
        for j in range(end - 1, begin - 1, -1):
            for i in range(j + 1, end):
                work[j] -= column_of(panel, j)[i] * work[i]
            work[j] *= inverse[j]
            x[panel.first + j] = work[j]
        spend(poller, <long long>width * below)
        end = begin
    return 0
