"""The monitor is the one place where a running simplex looks outside: at its limits, its poll and Ctrl-C."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, fabs

from basis.lu.poll cimport Poll
from lpsolve.simplex.state.state cimport (
    CONTINUE, END_OF_TURN, INTERRUPTED, ITERATION_LIMIT, State, charge, has_true_costs, work_done,
)

cdef double POLLING_WORK = 1e7  # between two polls, which is about 10 ms
cdef double WORK_PER_VARIABLE = 100  # lengthens that interval, since a poll passes over all variables
cdef double ITERATION_WORK = 200  # what an iteration costs apart from the entries that it touches
cdef double WORK_PER_BOUND = 20  # times the matrix's entries, between two dual bounds: they then cost about a tenth


class FactorizationAbandoned(Exception):
    """A poll ended the solve within a factorization. The argument is the outcome; the basis is still good."""


@cython.final
cdef class Monitor:
    """`poll(phase, iterations, objective, infeasibility)` returns the outcome that ends the solve, or zero."""

    def __init__(self, State state):
        self.phase, self.pause_at = "dual", INFINITY
        self.watch(state)

    cdef void watch(self, State state) except *:
        self.state = state
        state.poll = Poll(poll_factorization, <void*>self, 0)

    cdef void begin(self, long long iterations, double cutoff) noexcept nogil:
        self.iteration_limit = self.state.iterations + min(iterations, NEVER - self.state.iterations)
        self.cutoff, self.next_bound, self.stop_reason, self.is_solving = cutoff, 0, CONTINUE, True

    cdef int check(self, const char* phase) except -1 nogil:
        """Return CONTINUE if the next iteration may be made, and otherwise the reason to stop."""
        if self.is_turn_over:
            return INTERRUPTED
        charge(self.state, ITERATION_WORK)
        if self.state.iterations >= self.iteration_limit:
            return ITERATION_LIMIT
        if work_done(self.state) < self.next_poll:
            return CONTINUE
        if self.ends_at_poll:
            return END_OF_TURN
        self.next_poll = work_done(self.state) + POLLING_WORK + WORK_PER_VARIABLE * self.state.variables
        self.phase, self.is_pause_due = phase, self.may_pause and work_done(self.state) >= self.pause_at
        return self.ask()

    cdef bint is_cut_off(self) noexcept nogil:
        """Tell whether the dual simplex has passed the cutoff. Its objective is a bound only under the true costs."""
        if not self.state.objective * fabs(self.state.cost_unit) > self.cutoff:
            return False
        if has_true_costs(self.state):
            return True
        if work_done(self.state) < self.next_bound:
            return False
        self.next_bound = work_done(self.state) + WORK_PER_BOUND * self.state.matrix.start[self.state.variables]
        return self.state.dual_bound() * fabs(self.state.cost_unit) > self.cutoff

    cdef int ask(self) except -1 with gil:
        if not self.is_solving:
            return PyErr_CheckSignals()
        try:
            PyErr_CheckSignals()
            if self.poll is not None and self.stop_reason == CONTINUE:
                self.stop_reason = self.poll(self.phase.decode(), self.state.iterations, self.state.true_objective(),
                                             self.state.max_primal_infeasibility())
        except KeyboardInterrupt:
            self.stop_reason = INTERRUPTED
        return self.stop_reason


cdef int poll_factorization(void* monitor) except -1 nogil:
    cdef int outcome = (<Monitor>monitor).ask()
    if outcome != CONTINUE:
        with gil:
            raise FactorizationAbandoned(outcome)
    return 0
