"""The two products that every certificate needs, A x and c - A' y, summed in extended precision.

The variables are the columns and then the rows' activities. A variable's *terms* are the sizes of the numbers that
were summed to find it, which is what its rounding error is proportional to.
"""

cimport cython
from libc.math cimport fabs
from libc.string cimport memset

from basis.sparse.extended cimport Extended, add_product, extend, rounded
from basis.sparse.matrix cimport view_matrix
from basis.sparse.memory cimport Arena, doubles_of

from lpsolve.model import matrix_of


@cython.final
cdef class Checker:
    """A model's arrays, with room for the products with its matrix."""

    def __init__(self, model):
        self.model = model
        self.arena = Arena()
        self.a = view_matrix(matrix_of(model))
        self.cost = doubles_of(model.c)
        self.sign = 1 if model.sense == "min" else -1
        self.col_lower, self.col_upper = doubles_of(model.col_lower), doubles_of(model.col_upper)
        self.row_lower, self.row_upper = doubles_of(model.row_lower), doubles_of(model.row_upper)
        cdef Py_ssize_t variables = self.a.columns + self.a.rows
        self.value = self.arena.doubles(4 * variables)
        self.value_size = self.value + variables
        self.weight = self.value + 2 * variables
        self.weight_size = self.value + 3 * variables

    cdef int multiply(self, const double* x) except -1 nogil:
        """Set `value` to (x, A x), and `value_size` to the sizes of their terms."""
        cdef Extended* total = <Extended*>self.arena.take(self.a.rows, sizeof(Extended))
        cdef int i, j, k, n = self.a.columns
        memset(self.value_size + n, 0, self.a.rows * sizeof(double))
        for j in range(n):
            self.value[j], self.value_size[j] = x[j], fabs(x[j])
            if x[j] != 0:
                for k in range(self.a.start[j], self.a.start[j + 1]):
                    add_product(&total[self.a.index[k]], self.a.value[k], x[j])
                    self.value_size[n + self.a.index[k]] += fabs(self.a.value[k] * x[j])
        for i in range(self.a.rows):
            self.value[n + i] = rounded(total[i])
        self.arena.release(total)
        return 0

    cdef void price(self, const double* y, double cost_factor) noexcept nogil:
        """Set `weight` to (cost_factor * c - A' y, y), and `weight_size` to the sizes of their terms."""
        cdef Extended total
        cdef double size
        cdef int i, j, k, n = self.a.columns
        for j in range(n):
            total, size = extend(cost_factor * self.cost[j]), fabs(cost_factor * self.cost[j])
            for k in range(self.a.start[j], self.a.start[j + 1]):
                add_product(&total, -y[self.a.index[k]], self.a.value[k])
                size += fabs(y[self.a.index[k]] * self.a.value[k])
            self.weight[j], self.weight_size[j] = rounded(total) + 0.0, size
        for i in range(self.a.rows):
            self.weight[n + i], self.weight_size[n + i] = y[i], fabs(y[i])
