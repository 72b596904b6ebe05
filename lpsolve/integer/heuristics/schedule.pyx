"""When the heuristics run: each has a share of the counted work, which grows with its successes (Berthold 2006)."""

cimport cython
from libc.math cimport INFINITY

from basis.sparse.memory cimport Arena
from lpsolve.integer.core.context cimport Context
from lpsolve.integer.core.parts cimport EVERY_NODE, PLUNGE, Heuristic

cdef double SUCCESS = 3  # calls that one success is worth
cdef double PATIENCE = 4  # calls after which one that never succeeds has half its share
cdef double LEAST_WEIGHT = 0.1, MOST_WEIGHT = 3
cdef double WITHOUT_INCUMBENT = 3  # times the share


@cython.final
cdef class Schedule:
    def __init__(self, Context context not None, heuristics):
        cdef Heuristic heuristic
        self.arena, self.context, self.heuristics = Arena(), context, tuple(heuristics)
        self.heuristic = <void**>self.arena.take(len(self.heuristics), sizeof(void*))
        for heuristic in self.heuristics:
            self.heuristic[self.count] = <void*>heuristic
            self.count += 1

    cdef int run(self, int timing, double bound) except -1 nogil:
        """Run the heuristics that are due, until a node with this bound is closed.

        Tell whether the incumbent has improved.
        """
        cdef long long before = self.context.incumbent.count
        cdef int k
        for k in range(self.count):
            if self.context.propagator.is_exhausted or self.context.incumbent.drops(bound):
                break
            if (<Heuristic>self.heuristic[k]).timing & timing:
                call(<Heuristic>self.heuristic[k], self.context, timing)
        return self.context.incumbent.count > before


cdef int call(Heuristic h, Context c, int timing) except -1 nogil:
    cdef double before = c.work(), weight = (PATIENCE + PATIENCE * SUCCESS * h.successes) / (PATIENCE + h.calls)
    cdef long long count = c.incumbent.count
    weight = min(max(weight, LEAST_WEIGHT), MOST_WEIGHT) * (WITHOUT_INCUMBENT if c.incumbent.value == INFINITY else 1)
    cdef double budget = h.share * weight * (before - c.heuristic_work) - h.work
    if timing & (PLUNGE | EVERY_NODE) and budget <= 0:
        return 0
    if h.run(timing, budget):
        h.calls += 1
    h.successes += c.incumbent.count > count
    h.work += c.work() - before
    c.heuristic_work += c.work() - before
    return 0
