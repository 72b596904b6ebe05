from lpsolve.formats.mps.builder cimport MpsBuilder
from lpsolve.formats.mps.fields cimport Fields
from lpsolve.formats.text.scanning cimport Span


cdef class MpsSetReader(MpsBuilder):
    cdef bint has_reference_row
    cdef Span case_name  # what lp_solve puts before the last set's name, and before each of its members

    cdef int begin_marked_set(self, const Fields* fields) except -1 nogil
    cdef int read_set_line(self, const Fields* fields) except -1 nogil
    cdef bint is_heading_of_set(self, const Fields* fields) noexcept nogil
    cdef int read_heading_of_set(self, const Fields* fields) except -1 nogil
    cdef int read_member(self, int owner, Span name, Span weight) except -1 nogil
