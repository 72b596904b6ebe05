from lpsolve.formats.building.reader cimport List
from lpsolve.formats.building.sets cimport SetReader
from lpsolve.formats.text.scanning cimport Number, Span


cdef enum:  # the kinds of assumption
    SENSE_COMMENT, FREE_ROW, OTHER_SET, CONSTANT, NEGATIVE_UPPER, BINARY_DEFAULT, TRAILING_TEXT, UNUSED_COLUMN
    NO_THRESHOLD, ZERO_CEILING

cdef struct Constraint:
    char kind  # L, G or E
    bint has_rhs, has_range
    double rhs, width


cdef class MpsBuilder(SetReader):
    cdef bint from_glpk, has_constant
    cdef List constraints

    cdef int add_constraint(self, char kind, Span name) except -1 nogil
    cdef int set_constant(self, Number* number) except -1 nogil
    cdef int set_rhs(self, int row, const Number* number) except -1 nogil
    cdef int set_range(self, int row, Number* number) except -1 nogil
    cdef int set_bound(self, Span kind, int column, Number number, bint has_value) except -1 nogil
    cdef int finish_rows(self) except -1 nogil
    cdef int finish_columns(self) except -1 nogil
