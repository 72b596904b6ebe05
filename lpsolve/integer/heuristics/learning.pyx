"""Conflict-driven search, as a SAT solver does it (Moskewicz et al. 2001): decide, propagate, learn, and no relaxation.

It is for where the relaxation has nothing left to say: any point would do, or any that is one step better.
The columns that were in most conflicts go first, each to the value that it last had. What is learned stays.
"""

cimport cython

from basis.sparse.memory cimport Arena
from lpsolve.arithmetic.divisors cimport round_down
from lpsolve.integer.core.pseudocosts cimport History
from lpsolve.integer.domain.common cimport Keyed, sort_keyed, uniform
from lpsolve.integer.domain.domain cimport is_fixed, lower_of, upper_of
from lpsolve.integer.heuristics.plateau cimport PlateauHeuristic

cdef enum:
    RESTART_CONFLICTS = 20


@cython.final
cdef class ConflictDriven(PlateauHeuristic):
    cdef Arena arena
    cdef Keyed* order
    cdef double* phase
    cdef int count

    def __cinit__(self):
        self.arena = Arena()

    cdef int search(self, double end) except -1 nogil:
        cdef int j, level = self.context.domain.level
        cdef bint is_complete = False
        if self.phase == NULL:
            self.order = <Keyed*>self.arena.take(self.context.problem.integer_count, sizeof(Keyed))
            self.phase = self.arena.doubles(self.context.problem.columns)
        for j in range(self.context.problem.columns):
            self.phase[j] = round_down(self.context.x[j] + 0.01 + 0.98 * uniform(&self.context.seed))
        while not is_complete and self.context.work() < end:
            self.context.domain.open_level()  # so that nothing is asserted at the node's own
            if not self.context.propagate():
                break
            self.sort_columns()
            is_complete = self.descend(level + 1, end)
            self.context.propagator.backtrack(level)
        self.context.propagator.backtrack(level)
        if is_complete:
            self.context.lp.mark()
            self.context.complete(self.phase)
            self.context.lp.resolver.return_to_mark()
        return 0

    cdef void sort_columns(self) noexcept nogil:
        cdef const History* history = self.context.pseudocosts.literal
        cdef int j, k
        self.count = 0
        for k in range(self.context.problem.integer_count):
            j = self.context.problem.integers[k]
            if not is_fixed(self.context.domain, j):
                self.order[self.count] = Keyed(-(history[2 * j].conflicts + history[2 * j + 1].conflicts
                                                 + self.context.x[j] + uniform(&self.context.seed)), j)
                self.count += 1
        sort_keyed(self.order, self.count)
        self.context.domain.work += 40 * self.count

    cdef int descend(self, int base, double end) except -1 nogil:
        """Decide and propagate.

        Return True once all integer columns are fixed, or False if it is time to start again.
        """
        cdef int j, size, k = 0, conflicts = 0
        cdef double value
        cdef bint holds
        while k < self.count:
            j = self.order[k].item
            if is_fixed(self.context.domain, j):
                k += 1
                continue
            value = min(max(self.phase[j], lower_of(self.context.domain, j)), upper_of(self.context.domain, j))
            holds = (self.context.decide(2 * j, value) if value > lower_of(self.context.domain, j)
                     else self.context.decide(2 * j + 1, -value))
            while not holds:
                self.save_phases(base)
                k, conflicts = 0, conflicts + 1
                if conflicts > RESTART_CONFLICTS or self.context.domain.level == base or self.context.work() > end:
                    return False
                self.context.propagator.backtrack(self.context.domain.level - 1)
                size = self.context.domain.size
                holds = self.context.propagate()
                if holds and self.context.domain.size == size:  # nothing was learned
                    self.phase[j] = value + (1 if value == lower_of(self.context.domain, j) else -1)
        self.save_phases(base)
        return True

    cdef void save_phases(self, int base) noexcept nogil:
        cdef int j, k, first = self.context.domain.level_start[base]
        for k in range(first, self.context.domain.size):
            j = self.context.domain.trail[k].literal >> 1
            if is_fixed(self.context.domain, j):
                self.phase[j] = lower_of(self.context.domain, j)
        self.context.domain.work += 3 * (self.context.domain.size - first) + self.count
