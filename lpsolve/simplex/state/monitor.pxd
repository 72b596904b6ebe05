cimport cython

from lpsolve.simplex.state.state cimport State

cdef extern from "limits.h":
    const long long NEVER "LLONG_MAX"


@cython.final
cdef class Monitor:
    cdef State state
    cdef object poll
    cdef const char* phase  # its name, for the progress alone
    cdef bint is_solving  # otherwise a factorization belongs to an edit, which only Ctrl-C ends
    cdef bint ends_at_poll  # a round of sifting ends with END_OF_TURN where a poll would be made
    cdef int stop_reason  # what a poll of this run has returned
    cdef long long iteration_limit
    cdef double cutoff  # on the unscaled objective, as one to minimise
    cdef double next_poll, next_bound  # in counted work

    # A method pauses between two iterations, with END_OF_TURN, and leaves all as it is so that it can go on.
    cdef double pause_at  # the counted work from which a poll calls for a pause
    cdef bint may_pause, is_pause_due
    cdef bint is_turn_over  # the paused method is resumed only to wind up, and gets INTERRUPTED

    cdef void watch(self, State state) except *
    cdef void begin(self, long long iterations, double cutoff) noexcept nogil
    cdef int check(self, const char* phase) except -1 nogil
    cdef bint is_cut_off(self) noexcept nogil
    cdef int ask(self) except -1 with gil
