"""Left-looking supernodal factorization S = L D L' (Ng and Peyton 1993; Stern 1994, chapter 5), without pivoting.

D holds signs that are known beforehand. Each panel in turn is loaded from S, loses the products of the earlier panels
that have rows in it, and is factored. `definite.pyx` and `quasidefinite.pyx` supply what differs between their kinds of
matrix: where the entries come from, and what becomes of a pivot that is lost in rounding.
"""

from libc.math cimport copysign, fabs, sqrt
from libc.string cimport memset
from scipy.linalg.cython_blas cimport dgemm, dsyrk

from basis.parallel.poller cimport Poller, spend, spend_on_product
from basis.sparse.kernels cimport subtract_multiple
from basis.sparse.memory cimport Arena
from basis.symmetric.supernodes cimport Panel, Supernodes, column_of, panel_of

cdef double LARGEST_PRODUCT = 4e9  # multiply-adds in one call of BLAS, which cannot be stopped: about 0.2 s

cdef enum:
    NONE = -1
    NARROW = 8  # up to this width, plain loops are quicker than a call of BLAS
    WIDE = 32  # from this width on, a second call pays for itself by skipping the upper triangle
    SMALL_PRODUCT = 200  # multiply-adds that take as long as starting BLAS
    BLOCK = 64  # columns, enough for BLAS to reach its speed
    BATCH_GAIN = 6  # BLAS does this many multiply-adds in the time of an indexed one
    CLEARING = 1 << 20  # values that are zeroed at a time: the first touch of a huge panel takes seconds


cdef class LeftLooking:
    """A subclass fills `sign`, overrides `load` and `divide_by_pivot`, and calls `factor_panels`."""

    cdef int prepare(self, Supernodes nodes, double* values, Poller poller) except -1:
        """Allocate the work space, and room for the panels too if `values` is NULL."""
        self.arena, self.nodes, self.poller = Arena(), nodes, poller
        self.values = values if values != NULL else self.arena.doubles(nodes.value_start[nodes.count])
        self.sign = self.arena.doubles(nodes.size)
        self.position = self.arena.ints(nodes.size)
        self.target = self.arena.ints(nodes.tallest)
        self.waiting = self.arena.ints(nodes.count)
        self.next_waiting = self.arena.ints(nodes.count)
        self.used_rows = self.arena.ints(nodes.count)
        self.product = self.arena.doubles(nodes.largest)
        self.signed_block = self.arena.doubles(min(nodes.tallest, <int>BLOCK) * <Py_ssize_t>max(nodes.tallest, BLOCK))
        self.batch = self.arena.doubles(BLOCK * <Py_ssize_t>nodes.tallest)
        self.batch_sign = self.arena.doubles(BLOCK)
        return 0

    cdef int load(self, int s, Panel* panel) except -1 nogil:
        """Add the matrix's entries to the zeroed panel of supernode s."""

    cdef int divide_by_pivot(self, Panel* panel, int j) except -1 nogil:
        """Judge the pivot of the panel's column j, which has had all its updates, and call `scale_column`."""

    cdef int factor_panels(self) except -1 nogil:
        """Overwrite `values` with L."""
        cdef Panel panel
        cdef int s, i, earlier
        self.batched = 0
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
        """Subtract weight v v' from the panel, for a sparse v whose rows are sorted and all in the panel."""
        return subtract_column(self, panel, value, rows, locate(self, panel, row, rows), weight)


cdef inline int clear(LeftLooking f, double* values, Py_ssize_t count) except -1 nogil:
    cdef Py_ssize_t size
    while count:
        size = min(count, <Py_ssize_t>CLEARING)
        memset(values, 0, size * sizeof(double))
        spend(f.poller, size)
        values, count = values + size, count - size
    return 0


# Updates from earlier columns

cdef inline void pass_on(LeftLooking f, int s, const Panel* panel, int used_rows) noexcept nogil:
    """Make a finished panel wait for the next supernode that it updates."""
    cdef int later
    if used_rows < panel.height:
        later = f.nodes.owner[panel.row[used_rows]]
        f.used_rows[s], f.next_waiting[s] = used_rows, f.waiting[later]
        f.waiting[later] = s


cdef inline int locate(LeftLooking f, const Panel* panel, const int* row, int rows) noexcept nogil:
    """Fill `target`, and return how many of the rows are columns of the panel too."""
    cdef int i, columns = 0
    for i in range(rows):
        f.target[i] = f.position[row[i]]
        columns += f.target[i] < panel.width
    return columns


cdef inline bint suits_batch(const Panel* panel, int rows, int columns) noexcept nogil:
    cdef double products = <double>rows * columns
    return products > SMALL_PRODUCT and columns >= NARROW and BATCH_GAIN * products > <double>panel.height * panel.width


cdef int subtract_panel(LeftLooking f, int earlier, Panel* panel) except -1 nogil:
    """Subtract the product of a finished panel, by whichever kernel suits its shape."""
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


cdef inline int subtract_column(LeftLooking f, Panel* panel, const double* value, int rows, int columns,
                                double weight) except -1 nogil:
    """Subtract the outer product of a located column. One that fills much of the panel joins a batch for BLAS."""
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


cdef inline int subtract_batch(LeftLooking f, Panel* panel) except -1 nogil:
    if f.batched:
        subtract_gram(f, panel.value, panel.height, 1, f.batch, panel.height, f.batch_sign,
                      panel.height, panel.width, f.batched)
        f.batched = 0
    return 0


cdef int subtract_gram(LeftLooking f, double* c, int c_stride, double kept, double* b, int stride,
                       const double* sign, int rows, int columns, int depth) except -1 nogil:
    """Set C = kept C - B diag(sign) B[:columns]', at least on and below the diagonal. B is rows x depth.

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


cdef inline void gram_by_blas(LeftLooking f, double* c, int c_stride, double kept, double* b, int stride,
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

cdef int factor_columns(LeftLooking f, Panel* panel, int begin, int end) except -1 nogil:
    """Factor a range of the panel's columns by halves, so that nearly all the work is in large products."""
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
        f.divide_by_pivot(panel, j)
    return spend(f.poller, <long long>(end - begin) * (panel.height - begin))
