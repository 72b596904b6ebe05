from lpsolve.formats.building.reader cimport List, Reader
from lpsolve.formats.text.names cimport Names
from lpsolve.formats.text.scanning cimport Span


cdef struct OrderedSet:
    int type
    int size
    Span name

cdef struct Member:
    int set
    int column
    double weight
    long long line


cdef class SetReader(Reader):
    cdef List sets, members
    cdef Names set_names
    cdef List set_by_name  # for each of `set_names`, the last set that has it

    cdef int begin_set(self, Span kind, Span name) except -1 nogil
    cdef int set_named(self, Span name) noexcept nogil
    cdef int add_member(self, int owner, int column, double weight) except -1 nogil
    cdef tuple ordered_sets(self)


cdef inline bint is_set_type(Span word) noexcept nogil:
    return word.length == 2 and word.start[0] in b"Ss" and c"0" <= word.start[1] <= c"9"
