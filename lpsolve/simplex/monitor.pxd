cimport cython

from lpsolve.simplex.state cimport State

cdef extern from "limits.h":
    const long long NEVER "LLONG_MAX"


@cython.final
cdef class Monitor:
    cdef State state
    cdef object poll
    cdef long long iteration_limit
    cdef long long patience  # iterations of phase 2 after which the dual simplex is overdue
    cdef long long rival_from  # or, with a second thread, after which the primal races it
    cdef double next_poll  # in counted work

    cdef int check(self, const char* phase) except -1 nogil
    cdef int ask(self, const char* phase) except -1 with gil
