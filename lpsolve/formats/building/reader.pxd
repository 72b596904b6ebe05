from basis.sparse.memory cimport Arena
from lpsolve.formats.text.names cimport Names
from lpsolve.formats.text.scanning cimport Number, Span


# These two are lpsolve.decimals.Place and Role.
cdef enum Place:
    ENTRY, COST, OFFSET, ROW_LOWER, ROW_UPPER, COLUMN_LOWER, COLUMN_UPPER

cdef enum Role:
    SPELLING, FIRST_TERM, LATER_TERM

cdef enum:  # what the file has said of a column
    HAS_COST = 1
    HAS_LOWER = 2
    HAS_UPPER = 4
    MARKED_INTEGER = 8
    IS_INTEGER = 16  # these two, divided by the first, are the column's code of integrality
    IS_SEMICONTINUOUS = 32

cdef struct Row:
    double lower
    double upper

cdef struct Column:
    double cost
    double lower
    double upper
    int flags
    int latest  # the column's last entry plus one

cdef struct Entry:
    int row
    int column
    double value

cdef struct Remark:
    int place
    int role
    int row
    int column
    double value

# A growing array. Its items move when it grows.
cdef struct List:
    void* items
    Py_ssize_t count
    Py_ssize_t room


cdef class Reader:
    cdef object source
    cdef const char* at
    cdef long long line
    cdef bint maximize, from_xpress
    cdef long long allowance
    cdef unsigned int noted
    cdef Arena arena
    cdef Names row_names, column_names
    cdef List rows, columns, entries, remarks, spellings
    cdef double offset
    cdef Span title, objective_name
    cdef int repeated_row, repeated_column

    cdef int fail(self, const char* cause, Span first=*, Span second=*) except -1 nogil
    cdef int note(self, int kind, const char* assumption, Span subject) except -1 nogil
    cdef int refuse_number(self, Span text) except -1 nogil
    cdef int count_item(self) except -1 nogil
    cdef void* append(self, List* array, Py_ssize_t count, size_t size) except NULL nogil
    cdef int add_row(self, double lower, double upper) except -1 nogil
    cdef int column_named(self, Span name) except -1 nogil
    cdef int add_entry(self, int row, int column, const Number* number) except -1 nogil
    cdef int set_lower(self, int column, const Number* number) except -1 nogil
    cdef int set_upper(self, int column, const Number* number) except -1 nogil
    cdef int set_bounds(self, int column, int sides, const Number* lower, const Number* upper) except -1 nogil
    cdef int assume_threshold(self, int column) except -1 nogil
    cdef int remark(self, Place place, Role role, int row, int column, const Number* number) except -1 nogil
    cdef int compress(self, int* start, int* index, double* value) except -1 nogil
    cdef object matrix(self)
    cdef object integrality(self)
    cdef object model(self, object matrix)


cdef inline Row* row_at(Reader reader, int row) noexcept nogil:
    return <Row*>reader.rows.items + row


cdef inline Column* column_at(Reader reader, int column) noexcept nogil:
    return <Column*>reader.columns.items + column
