"""Probing (Savelsbergh 1994): set each binary column both ways, and propagate.

A way that fails fixes the column. What both ways imply holds at the root. A column that both ways fix is an affine
function of this one, which presolve can substitute. The rest goes to the clique table and the variable bounds.
"""

cimport cython

from basis.sparse.lists cimport length
from basis.sparse.memory cimport Arena
from lpsolve.integer.core.context cimport Context
from lpsolve.integer.domain.common cimport Keyed, Literal, signed_for, sort_keyed
from lpsolve.integer.domain.domain cimport Domain, is_binary, true_value, width

cdef double BUDGET = 40  # times the size of the model
cdef double LEAST_BUDGET = 1e5
cdef double REWARD = 5  # a column that goes buys so many more probes of the mean cost
cdef double MOST_BUDGETS = 15  # with all rewards
cdef double CLIQUES_PER_ENTRY = 2  # of the matrix: the most pairs that are kept
cdef double STEEPEST = 1e6  # slope of an equation that is worth substituting


def probe(Context c not None, double effort):
    """Return the equations (y, x, a, b) that say: column y is a + b times the binary column x."""
    cdef Prober prober = Prober(c)
    with nogil:
        if c.propagator.tidy_root():
            c.implications.read_rows(c.propagator.inequalities)
            prober.run(effort)
    return prober.equations


@cython.final
cdef class Prober:
    cdef Arena arena
    cdef Context c
    cdef Domain domain
    cdef list equations
    cdef int gone  # columns that were fixed, or have an equation
    cdef int most_cliques
    cdef signed char* has_equation
    cdef int* implied_by  # of each side: one more than the last column whose first way tightened it
    cdef double* implied  # and to what
    cdef Literal* common
    cdef int common_count

    def __init__(self, Context c):
        cdef int sides = 2 * c.problem.columns
        self.arena, self.c, self.domain, self.equations = Arena(), c, c.domain, []
        self.has_equation = self.arena.bytes(c.problem.columns)
        self.implied_by, self.implied = self.arena.ints(sides), self.arena.doubles(sides)
        self.common = <Literal*>self.arena.take(sides, sizeof(Literal))

    cdef int run(self, double effort) except -1 nogil:
        """The columns that are in most cliques and rows go first."""
        cdef Keyed* order = <Keyed*>self.arena.take(self.c.problem.integer_count, sizeof(Keyed))
        cdef double size = self.c.problem.nonzeros + self.c.problem.columns, start = self.domain.work
        cdef double budget = effort * (LEAST_BUDGET + BUDGET * size), spent
        cdef int j, k, count = 0
        self.most_cliques = <int>min(self.c.implications.cliques + CLIQUES_PER_ENTRY * size + 1000, 1e9)
        for k in range(self.c.problem.integer_count if effort else 0):
            j = self.c.problem.integers[k]
            if is_binary(self.domain, j):
                order[count] = Keyed(-self.reach_of(2 * j) - self.reach_of(2 * j + 1), j)
                count += 1
        sort_keyed(order, count)
        for k in range(count):
            spent = self.domain.work - start
            if spent > min(budget + REWARD * self.gone * spent / max(k, 1), MOST_BUDGETS * budget):
                break
            j = order[k].item
            if is_binary(self.domain, j) and not self.has_equation[j] and not self.probe_column(j):
                break
        return 0

    cdef int reach_of(self, int side) noexcept nogil:
        return length(&self.c.implications.cliques_of[side]) + self.c.problem.locks[side]

    cdef int probe_column(self, int j) except -1 nogil:
        """False if the root has no point."""
        cdef int side, k, size
        cdef bint holds
        self.common_count = 0
        for side in range(2 * j, 2 * j + 2):
            self.c.poll()
            size = self.domain.size
            holds = self.c.propagator.decide(side, true_value(side))
            if holds:
                self.record(side, size + 1)
            self.c.propagator.backtrack(0)
            if not holds:
                self.common[0], self.common_count = Literal(side ^ 1, true_value(side ^ 1)), 1
                break
        size = self.domain.size
        for k in range(self.common_count):
            self.c.propagator.add_root_bound(self.common[k])
        holds = self.c.propagator.tidy_root()
        for k in range(size, self.domain.size):
            self.gone += width(self.domain.root, self.domain.trail[k].side) == 0
        return holds

    cdef int record(self, int cause, int first) except -1 nogil:
        """What the trail shows from that place on."""
        cdef int k, side, stamp = (cause >> 1) + 1
        cdef int[2] pair
        cdef double value
        cdef bint keeps_pairs = self.c.implications.cliques < self.most_cliques and first < self.domain.size
        self.c.pseudocosts.observe_trial(cause, self.domain.size - first, False)
        if keeps_pairs:
            self.c.implications.mark_neighbours(cause)
        for k in range(first, self.domain.size):
            side, value = self.domain.trail[k].side, self.domain.trail[k].value
            if self.domain.latest[side] != k:
                continue
            if not is_binary(self.domain, side >> 1):
                self.c.implications.add_condition(cause, side, value)
            elif keeps_pairs and self.c.implications.mark[side ^ 1] != self.c.implications.stamp:
                pair[0], pair[1] = cause, side ^ 1
                self.c.implications.add_clique(pair, 2)
            if cause & 1 == 0:
                self.implied_by[side], self.implied[side] = stamp, value
                continue
            if self.implied_by[side] == stamp:
                self.common[self.common_count] = Literal(side, min(value, self.implied[side]))
                self.common_count += 1
            if (width(self.domain.bound, side) == 0 and self.implied_by[side ^ 1] == stamp
                    and -self.implied[side ^ 1] == self.domain.root[side] and value - self.domain.root[side] < STEEPEST
                    and not self.has_equation[side >> 1]):
                self.add_equation(side >> 1, cause >> 1, signed_for(side, value),
                                  signed_for(side, self.domain.root[side]))
        return 0

    cdef int add_equation(self, int y, int x, double at_zero, double at_one) except -1 with gil:
        self.has_equation[y] = True
        self.gone += 1
        self.equations.append((y, x, at_zero, at_one - at_zero))
        return 0
