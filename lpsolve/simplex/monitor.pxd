cimport cython

from lpsolve.simplex.state cimport State


@cython.final
cdef class Monitor:
    cdef State state
    cdef object poll
    cdef long long iteration_limit
    cdef double next_poll  # in counted work

    cdef int check(self, const char* phase) except -1 nogil
    cdef int ask(self, const char* phase) except -1 with gil
