"""Factor a basis in the chosen ordering, replacing dependent columns by logical ones."""

from basis.lu.elimination cimport UNPIVOTED, Elimination, finish_step
from basis.ordering.markowitz cimport Markowitz
from basis.ordering.singletons cimport Singletons
from basis.sparse.matrix cimport Matrix

ORDERINGS = ("auto", "p3", "p4", "markowitz")
cdef enum:
    AUTO, P3, P4, MARKOWITZ

cdef double STRICTEST_THRESHOLD = 0.9  # nearly partial pivoting


cdef class Factorization:
    def __init__(self, int order, str ordering):
        self.record = Elimination(order)
        self.ordering = ORDERINGS.index(ordering)
        self.singletons = Singletons(order)
        self.markowitz = Markowitz(order)

    cdef int run(self, const Matrix* matrix, int* basic) except -1 nogil:
        """Fill `record`, and return the number of columns replaced: they are its last steps."""
        self.record.begin(matrix, basic)
        self.singletons.peel(self.record)
        if self.record.steps < self.record.order:
            self.markowitz.eliminate(self.record)
        return self.repair(basic)

    cdef int repair(self, int* basic) noexcept nogil:
        """Give each unpivoted position the logical column of an unpivoted row, which L leaves as it is."""
        cdef int order = self.record.order, missing = order - self.record.steps
        cdef int position = 0, row = 0
        while self.record.steps < order:
            while self.record.step_of_position[position] != UNPIVOTED:
                position += 1
            while self.record.step_of_row[row] != UNPIVOTED:
                row += 1
            basic[position] = self.record.matrix.columns - order + row
            finish_step(self.record, row, position, 1)
        return missing

    cdef bint tighten(self) noexcept nogil:
        if self.record.threshold >= STRICTEST_THRESHOLD:
            return False
        self.record.threshold = min(3.5 * self.record.threshold, STRICTEST_THRESHOLD)
        return True

    cdef long long size(self) noexcept nogil:
        """The entries of L and U."""
        cdef long long tail = self.record.tail
        return self.record.order + self.record.lower.used + self.record.upper.used + tail * (tail - 1)

    def statistics(self):
        return {"ordering": ORDERINGS[self.ordering], "fill": self.size() / <double>max(self.record.entries, 1)}
