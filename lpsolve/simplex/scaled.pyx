"""Translate between a program and the simplex's scaled form of it, exactly: all factors are powers of two.

A logical variable is minus its row's activity, so that its column is the identity's. Its unit is negative.
"""

cimport cython
from libc.math cimport fabs, frexp, ldexp, log2, lround
from libc.string cimport memcpy

from basis.scaling.exponents cimport NO_SCALING, find_scaling
from basis.sparse.matrix cimport Matrix, view_matrix
from basis.sparse.memory cimport byte_array, bytes_of, double_array, doubles_of, ints_of
from basis.sparse.vector cimport Vector, clear
from lpsolve.simplex.state cimport AT_LOWER, AT_UPPER, Bounds, State, normalize

from basis.scaling.exponents import METHODS

cdef enum:
    WIDEST = 16  # binary orders within a line that max-min heeds: one entry of round-off size must not inflate the rest

cdef double LEAST_COLUMN = 1.0 / 64  # largest entry; in a row of length 1, a few thousand entries can all be this large


@cython.final
cdef class Scaling:
    def __init__(self, State state):
        self.state = state
        self.cost_unit = 1

    cdef int load_matrix(self, object csc, object method) except -1:
        """`method` names a scaling, or is the exponents themselves: the columns', then the rows'."""
        cdef Matrix a = view_matrix(csc)
        self.state.allocate(a.rows, a.columns, a.start[a.columns])
        cdef Matrix* scaled = &self.state.matrix
        cdef int* exponent = self.state.arena.ints(a.columns + a.rows)
        cdef double* row_factor = self.state.arena.doubles(2 * <Py_ssize_t>a.rows)
        cdef int i, j, k
        self.unit = self.state.arena.doubles(a.columns + a.rows)
        cdef int code = METHODS[method] if isinstance(method, str) else -1
        if code < 0:
            if len(method) != self.state.variables:
                raise ValueError("there must be one exponent for each column and row")
            memcpy(exponent, ints_of(method), self.state.variables * sizeof(int))
        with nogil:
            if code >= 0:
                find_scaling(&a, code, exponent + a.columns, exponent, self.state.arena, WIDEST)
            for j in range(a.columns):
                self.unit[j] = ldexp(1, exponent[j])
            if code > NO_SCALING:
                normalize_rows(&a, self.unit, exponent + a.columns, row_factor)
            for i in range(a.rows):
                row_factor[i] = ldexp(1, exponent[a.columns + i])
                self.unit[a.columns + i] = -1 / row_factor[i]
            if code > NO_SCALING:
                lift_columns(&a, row_factor, exponent, self.unit)
            for j in range(a.columns):
                scaled.start[j + 1] = a.start[j + 1]
                for k in range(a.start[j], a.start[j + 1]):
                    scaled.index[k] = a.index[k]
                    scaled.value[k] = a.value[k] * self.unit[j] * row_factor[a.index[k]]
            for i in range(a.rows):
                k = a.start[a.columns] + i
                scaled.index[k], scaled.value[k], scaled.start[a.columns + i + 1] = i, 1, k + 1
        self.state.arena.release(row_factor)
        self.exponent = exponent
        return 0

    cdef void load_costs(self, const double* cost, double sign) noexcept nogil:
        """Scale the costs too, to a geometric mean near 1, which is what the dual tolerance is measured against."""
        cdef long long total = 0, count = 0
        cdef int j, exponent
        for j in range(self.state.columns):
            if cost[j] != 0:
                frexp(cost[j] * self.unit[j], &exponent)
                total += exponent - 1
                count += 1
        self.cost_unit = sign * ldexp(1, max(-500, min(total // max(count, 1), 500)))
        for j in range(self.state.columns):
            self.state.true_cost[j] = cost[j] * self.unit[j] / self.cost_unit

    cdef void load_bounds(self, int first, int count, const double* lower, const double* upper) noexcept nogil:
        cdef double a, b
        cdef int k
        for k in range(count):
            a, b = lower[k] / self.unit[first + k], upper[k] / self.unit[first + k]
            self.state.true_bounds[first + k] = Bounds(min(a, b), max(a, b))

    cdef int load_status(self, object columns, object rows) except -1:
        cdef const signed char* column_status = bytes_of(columns)
        cdef const signed char* row_status = bytes_of(rows)
        cdef int k
        for k in range(self.state.columns):
            self.state.status[k] = column_status[k]
        for k in range(self.state.rows):
            self.state.status[self.state.columns + k] = mirrored(row_status[k])
        self.state.set_basis()
        return 0

    cdef tuple export_status(self):
        rows = byte_array(self.state.status + self.state.columns, self.state.rows)
        cdef signed char* status = bytes_of(rows)
        cdef int k
        for k in range(self.state.rows):
            status[k] = mirrored(status[k])
        return byte_array(self.state.status, self.state.columns), rows

    cdef object export_values(self):
        """Of the columns, basic or not."""
        array = self.export_columns(self.state.value)
        cdef double* values = doubles_of(array)
        cdef int i, j
        for i in range(self.state.rows):
            j = self.state.basic[i]
            if j < self.state.columns:
                values[j] = self.state.row[i].value * self.unit[j]
        return array

    cdef object export_columns(self, const double* x):
        array = double_array(x, self.state.columns)
        cdef double* values = doubles_of(array)
        cdef int j
        for j in range(self.state.columns):
            values[j] *= self.unit[j]
        return array

    cdef object export_rows(self, const double* y, double factor):
        """Unscale multipliers of the rows, times a factor."""
        array = double_array(y, self.state.rows)
        cdef double* values = doubles_of(array)
        cdef int i
        for i in range(self.state.rows):
            values[i] = values[i] * factor / fabs(self.unit[self.state.columns + i]) + 0.0
        return array

    cdef object solve_unscaled(self, object b, bint transpose):
        if len(b) != self.state.rows or not self.state.is_factored:
            raise ValueError("the basis must be factored, and b must have an entry for each row")
        array = double_array(doubles_of(b), self.state.rows)
        cdef double* values = doubles_of(array)
        cdef const double* row_unit = self.unit + self.state.columns
        cdef Vector* work = &self.state.work
        cdef double size
        cdef int i
        with nogil:
            for i in range(self.state.rows):
                work.value[i] = values[i] * self.unit[self.state.basic[i]] if transpose else -values[i] / row_unit[i]
            size = normalize(work)
            if transpose:
                self.state.engine.btran(work)
            else:
                self.state.engine.ftran(work)
            for i in range(self.state.rows):
                values[i] = size * work.value[i] * (-1 / row_unit[i] if transpose else self.unit[self.state.basic[i]])
            clear(work)
        return array


cdef void normalize_rows(const Matrix* a, const double* column_factor, int* exponent, double* work) noexcept nogil:
    """Bring each row near length 1. Steepest edge then compares distances to the rows, and takes fewer iterations."""
    cdef double* squares = work + a.rows
    cdef double entry
    cdef int i, j, k
    for i in range(a.rows):
        work[i] = ldexp(1, exponent[i])
    for j in range(a.columns):
        for k in range(a.start[j], a.start[j + 1]):
            entry = a.value[k] * column_factor[j] * work[a.index[k]]
            squares[a.index[k]] += entry * entry
    for i in range(a.rows):
        if 1e-30 < squares[i] < 1e30:
            exponent[i] -= lround(log2(squares[i]) / 2)


cdef void lift_columns(const Matrix* a, const double* row_factor, int* exponent, double* factor) noexcept nogil:
    """Scale up a column that has only tiny entries left, which the tolerances would take for zeros."""
    cdef double largest
    cdef int j, k
    for j in range(a.columns):
        largest = 0
        for k in range(a.start[j], a.start[j + 1]):
            largest = max(largest, fabs(a.value[k]) * row_factor[a.index[k]])
        if 1e-100 < largest * factor[j] < LEAST_COLUMN:
            exponent[j] += lround(log2(LEAST_COLUMN / (largest * factor[j])))
            factor[j] = ldexp(1, exponent[j])


cdef inline signed char mirrored(signed char status) noexcept nogil:
    return AT_UPPER if status == AT_LOWER else AT_LOWER if status == AT_UPPER else status
