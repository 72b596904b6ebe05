"""Limits, progress and Ctrl-C: the one place where a running simplex looks outside."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals

from lpsolve.simplex.state cimport CONTINUE, INTERRUPTED, ITERATION_LIMIT, State, charge

cdef double POLLING_WORK = 1e7  # about 10 ms
cdef double WORK_PER_VARIABLE = 100  # more between polls, each of which passes over all variables
cdef double ITERATION_WORK = 200  # whatever its entries


@cython.final
cdef class Monitor:
    """`poll(phase, iterations, objective, infeasibility)` returns the outcome that ends the solve, or zero."""

    def __init__(self, State state):
        self.state = state

    cdef int check(self, const char* phase) except -1 nogil:
        """Called before each iteration; returns CONTINUE or the reason to stop."""
        charge(self.state, ITERATION_WORK)
        if self.state.iterations >= self.iteration_limit:
            return ITERATION_LIMIT
        cdef double work = self.state.engine.work + self.state.own_work
        if work < self.next_poll:
            return CONTINUE
        self.next_poll = work + POLLING_WORK + WORK_PER_VARIABLE * self.state.variables
        return self.ask(phase)

    cdef int ask(self, const char* phase) except -1 with gil:
        try:
            PyErr_CheckSignals()
            return self.poll(phase.decode(), self.state.iterations, self.state.objective(),
                             self.state.primal_infeasibility())
        except KeyboardInterrupt:
            return INTERRUPTED
