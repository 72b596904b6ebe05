"""Limits, progress and Ctrl-C: the one place where a running simplex looks outside."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals

from lpsolve.simplex.state cimport CONTINUE, INTERRUPTED, ITERATION_LIMIT, State, charge

cdef double POLLING_WORK = 1e7  # about 10 ms


@cython.final
cdef class Monitor:
    """`poll(phase, iterations, objective, infeasibility)` returns the outcome that ends the solve, or zero."""

    def __init__(self, State state):
        self.state = state

    cdef int check(self, const char* phase) except -1 nogil:
        """Called before each iteration; returns CONTINUE or the reason to stop."""
        charge(self.state, 200)
        if self.state.iterations >= self.iteration_limit:
            return ITERATION_LIMIT
        if self.state.engine.work + self.state.own_work < self.next_poll:
            return CONTINUE
        self.next_poll = self.state.engine.work + self.state.own_work + POLLING_WORK + 100.0 * self.state.variables
        return self.ask(phase)

    cdef int ask(self, const char* phase) except -1 with gil:
        try:
            PyErr_CheckSignals()
            return self.poll(phase.decode(), self.state.iterations, self.state.objective(),
                             self.state.primal_infeasibility())
        except KeyboardInterrupt:
            return INTERRUPTED
