cimport cython

from lpsolve.simplex.state.state cimport State
from lpsolve.simplex.state.turns cimport Turns

cdef extern from "limits.h":
    const long long NEVER "LLONG_MAX"


@cython.final
cdef class Monitor:
    cdef State state
    cdef object poll
    cdef const char* phase
    cdef bint is_solving  # else a factorization belongs to an edit, which only Ctrl-C ends
    cdef bint ends_at_poll  # with END_OF_TURN, and asks nobody
    cdef int stop_reason  # what a poll of this run has returned
    cdef long long iteration_limit
    cdef double cutoff  # on the unscaled objective, as one to minimise
    cdef Turns turns
    cdef double next_poll, next_bound  # in counted work

    cdef void watch(self, State state) except *
    cdef void begin(self, long long iterations, double cutoff) noexcept nogil
    cdef int check(self, const char* phase) except -1 nogil
    cdef bint is_cut_off(self) noexcept nogil
    cdef int ask(self) except -1 with gil
