cimport cython

from lpsolve.simplex.state.state cimport State

cdef enum Sharing:
    ONE_METHOD  # no turn ends
    TAKING_TURNS
    RACING  # where a turn would end, a second thread is asked for

cdef enum:
    SAMPLES = 12


cdef struct Sample:
    double work  # of one method alone
    double objective


@cython.final
cdef class Turns:
    cdef State state
    cdef int sharing
    cdef bint wants_rival
    cdef long long next_review  # an iteration
    cdef long long first_iteration  # of this turn
    cdef double first_work
    cdef double dual_work  # in its earlier turns
    cdef int dual_turns  # that have ended
    cdef Sample first_sample
    cdef Sample[SAMPLES] sample  # the dual's latest, in a ring
    cdef int samples
    cdef Sample primal_mark
    cdef bint is_primal_level

    cdef void begin(self, int sharing) noexcept nogil
    cdef void begin_turn(self) noexcept nogil
    cdef bint ends_dual_turn(self) noexcept nogil
    cdef bint ends_primal_turn(self, bint is_feasible) noexcept nogil
    cdef Sample recent_gain(self) noexcept nogil


cdef inline bint is_review_due(Turns turns) noexcept nogil:
    return turns.state.iterations >= turns.next_review
