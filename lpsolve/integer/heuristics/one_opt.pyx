"""One-opt (Achterberg 2007, section 9.4): move the integer columns of a new incumbent as far as its rows allow."""

cimport cython
from libc.math cimport fabs
from libc.string cimport memcpy

from basis.sparse.memory cimport Arena
from lpsolve.arithmetic.divisors cimport round_down
from lpsolve.arithmetic.outward cimport HUGE_BOUND
from lpsolve.integer.core.context cimport Context
from lpsolve.integer.core.parts cimport AFTER_CUTS, CUT_ROUND, EVERY_NODE, Heuristic
from lpsolve.integer.domain.common cimport EPSILON, Keyed, literal_of, signed_for, sort_keyed
from lpsolve.integer.domain.problem cimport Problem, activity_of


@cython.final
cdef class OneOpt(Heuristic):
    cdef Arena arena
    cdef long long seen  # the count of incumbents
    cdef double* x
    cdef double* activity
    cdef Keyed* order

    def __init__(self, Context context):
        self.arena, self.timing, self.share = Arena(), CUT_ROUND | AFTER_CUTS | EVERY_NODE, 0.1
        self.x, self.activity = self.arena.doubles(context.problem.columns), self.arena.doubles(context.problem.rows)
        self.order = <Keyed*>self.arena.take(context.problem.integer_count, sizeof(Keyed))
        self.seen = context.incumbent.count

    cdef int run(self, int timing, double budget) except -1 nogil:
        if self.seen == self.context.incumbent.count or not self.context.incumbent.has_point:
            return False
        memcpy(self.x, self.context.incumbent.x, self.context.problem.columns * sizeof(double))
        if self.improve(self.context.problem):
            self.context.incumbent.offer(self.x)
        self.seen = self.context.incumbent.count
        return True

    cdef bint improve(self, Problem p) noexcept nogil:
        """Move each column as far as the rows allow, the dearest first. Tell whether any has moved."""
        cdef double step
        cdef int i, j, k, t, count = 0
        for i in range(p.rows):
            self.activity[i] = activity_of(&p.row[i], self.x)
        for k in range(p.integer_count):
            j = p.integers[k]
            if p.cost[j] != 0 and self.free_step(p, j) != 0:
                self.order[count] = Keyed(-fabs(p.cost[j]), j)
                count += 1
        sort_keyed(self.order, count)
        for k in range(count):
            j = self.order[k].item
            step = self.free_step(p, j)
            self.x[j] += step
            for t in range(p.matrix.start[j], p.matrix.start[j + 1]):
                self.activity[p.matrix.index[t]] += step * p.matrix.value[t]
        self.context.domain.work += 2 * p.nonzeros
        return count > 0

    cdef double free_step(self, Problem p, int j) noexcept nogil:
        cdef int i, k, literal = literal_of(j, p.cost[j])
        cdef double a, steps = signed_for(literal, self.x[j]) - self.context.domain.root[literal]
        for k in range(p.matrix.start[j], p.matrix.start[j + 1]):
            if steps < 1:
                return 0
            i, a = p.matrix.index[k], signed_for(literal, -p.matrix.value[k])
            steps = min(steps, ((p.row[i].upper if a > 0 else p.row[i].lower) - self.activity[i]) / a + EPSILON)
        return signed_for(literal, -round_down(steps)) if 1 <= steps < HUGE_BOUND else 0
