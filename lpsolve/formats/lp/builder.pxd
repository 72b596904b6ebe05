from lpsolve.formats.building.reader cimport List, Place
from lpsolve.formats.building.sets cimport SetReader
from lpsolve.formats.lp.tokens cimport Kind, Section
from lpsolve.formats.text.names cimport Names
from lpsolve.formats.text.scanning cimport Number, Span


cdef enum:  # the kinds of assumption
    NEGATIVE_UPPER, REPEATED_TERM, REPEATED_LABEL, TRAILING_TEXT, OMITTED_LOWER, UPPER_THEN_FREE, UNUSED_COLUMN
    OPERATOR_IN_NAME, OPEN_BRACKET, NUMBER_AS_CONSTANT

cdef enum:
    COSTS = -1  # the objective's row
    SUFFIX_ROOM = 32  # for the number that makes a row's name distinct


cdef class LpBuilder(SetReader):
    cdef long long last_line  # of the last token that was read
    cdef List labels  # a Span for each row
    cdef Names distinct_labels
    cdef Py_ssize_t row_start  # the first entry of the row being read
    cdef double constant  # the sum of that row's constant terms
    cdef bint has_constant
    cdef Py_ssize_t earlier_remarks, earlier_spellings  # how many came before that row
    cdef bint from_gurobi, from_or_tools
    cdef bint spaced  # only blanks part a name from an operator
    cdef int capped  # the column of the last bound, if that was an upper bound alone; else ABSENT

    cdef int begin_row(self, Span label) except -1 nogil
    cdef int check_name(self, Span name) except -1 nogil
    cdef int add_term(self, int row, int index, const Number* number) except -1 nogil
    cdef int add_to(self, double* total, Place place, int row, int column, const Number* number) except -1 nogil
    cdef int add_constant(self, int row, const Number* number) except -1 nogil
    cdef int check_finite(self, double value) except -1 nogil
    cdef int limit_row(self, int row, Kind comparison, Number limit) except -1 nogil
    cdef int limit_column(self, int column, Kind comparison, Number limit) except -1 nogil
    cdef int cap_column(self, int column, Number limit) except -1 nogil
    cdef int free_column(self, int column) except -1 nogil
    cdef int declare(self, int column, Section section) except -1 nogil
    cdef int set_threshold(self, int column, Number threshold) except -1 nogil
    cdef int turn_row_into_set(self, Span kind) except -1 nogil
    cdef int note_column(self, int kind, const char* assumption, int column) except -1 nogil
    cdef int name_rows(self) except -1 nogil
    cdef int check_columns(self) except -1 nogil
