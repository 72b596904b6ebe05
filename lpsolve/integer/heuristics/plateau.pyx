"""Heuristics that only look for a feasible point. They run while there is none, and on a plateau: where the objective
moves in steps, and only a few of them are left."""

from libc.math cimport INFINITY

from lpsolve.integer.core.context cimport Context
from lpsolve.integer.core.parts cimport AFTER_CUTS, PLUNGE, Heuristic

cdef double ROOT_EFFORT = 0.2  # times the work so far
cdef double PLATEAU = 4  # steps of the objective between the bound and the cutoff


cdef class PlateauHeuristic(Heuristic):
    def __init__(self, Context context):
        self.timing, self.share = AFTER_CUTS | PLUNGE, 0.3

    cdef int run(self, int timing, double budget) except -1 nogil:
        """Search if that is due.

        A failure is followed by a try at least twice as long, and a success by another at once.
        """
        cdef double cutoff = self.context.incumbent.cutoff
        cdef double bound = self.context.problem.objective(self.context.root_x)
        if timing & AFTER_CUTS:
            budget = ROOT_EFFORT * self.context.work()
        if budget < self.least_budget or (cutoff < INFINITY and cutoff - bound > PLATEAU * self.context.problem.step):
            return False
        budget = min(budget, max(2 * self.least_budget, ROOT_EFFORT * self.context.root_work))
        self.least_budget = 2 * budget
        self.search(self.context.work() + budget)
        while self.context.incumbent.cutoff < cutoff:
            self.least_budget, cutoff = 0, self.context.incumbent.cutoff
            if bound <= cutoff <= bound + PLATEAU * self.context.problem.step:
                self.search(self.context.work() + budget)
        return True

    cdef int search(self, double end) except -1 nogil:
        """Search for a point until the count of work reaches `end`."""
        return 0
