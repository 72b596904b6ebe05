"""Probing (Savelsbergh 1994): set each binary column both ways, and propagate.

A way that fails fixes the column. What both ways imply holds at the root. A column that both ways fix is an affine
function of this one, which presolve can substitute. The rest goes to the clique table and the variable bounds.
"""

cimport cython

from basis.sparse.lists cimport length
from basis.sparse.memory cimport Arena
from lpsolve.integer.core.context cimport Context
from lpsolve.integer.domain.common cimport Keyed, Predicate, signed_for, sort_keyed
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
    cdef int* implied_by  # of each literal: one more than the last column whose first way tightened it
    cdef double* implied  # and to what
    cdef Predicate* common
    cdef int common_count

    def __init__(self, Context c):
        cdef int literals = 2 * c.problem.columns
        self.arena, self.c, self.domain, self.equations = Arena(), c, c.domain, []
        self.has_equation = self.arena.bytes(c.problem.columns)
        self.implied_by, self.implied = self.arena.ints(literals), self.arena.doubles(literals)
        self.common = <Predicate*>self.arena.take(literals, sizeof(Predicate))

    cdef int run(self, double effort) except -1 nogil:
        """Probe the binary columns within a budget, first those that are in most cliques and rows."""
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

    cdef int reach_of(self, int literal) noexcept nogil:
        return length(&self.c.implications.cliques_of[literal]) + self.c.problem.locks[literal]

    cdef int probe_column(self, int j) except -1 nogil:
        """Set a column both ways and keep what follows. Return False if the root has no point."""
        cdef int literal, k, size
        cdef bint holds
        self.common_count = 0
        for literal in range(2 * j, 2 * j + 2):
            self.c.poll()
            size = self.domain.size
            holds = self.c.propagator.decide(literal, true_value(literal))
            if holds:
                self.record(literal, size + 1)
            self.c.propagator.backtrack(0)
            if not holds:
                self.common[0], self.common_count = Predicate(literal ^ 1, true_value(literal ^ 1)), 1
                break
        size = self.domain.size
        for k in range(self.common_count):
            self.c.propagator.add_root_bound(self.common[k])
        holds = self.c.propagator.tidy_root()
        for k in range(size, self.domain.size):
            self.gone += width(self.domain.root, self.domain.trail[k].literal) == 0
        return holds

    cdef int record(self, int cause, int first) except -1 nogil:
        """Note the implications of a decision, which the trail shows from the place `first` on."""
        cdef int k, literal, stamp = (cause >> 1) + 1
        cdef int[2] pair
        cdef double value
        cdef bint keeps_pairs = self.c.implications.cliques < self.most_cliques and first < self.domain.size
        self.c.pseudocosts.observe_trial(cause, self.domain.size - first, False)
        if keeps_pairs:
            self.c.implications.mark_neighbours(cause)
        for k in range(first, self.domain.size):
            literal, value = self.domain.trail[k].literal, self.domain.trail[k].value
            if self.domain.latest[literal] != k:
                continue
            if not is_binary(self.domain, literal >> 1):
                self.c.implications.add_condition(cause, literal, value)
            elif keeps_pairs and self.c.implications.mark[literal ^ 1] != self.c.implications.stamp:
                pair[0], pair[1] = cause, literal ^ 1
                self.c.implications.add_clique(pair, 2)
            if cause & 1 == 0:
                self.implied_by[literal], self.implied[literal] = stamp, value
                continue
            if self.implied_by[literal] == stamp:
                self.common[self.common_count] = Predicate(literal, min(value, self.implied[literal]))
                self.common_count += 1
            if (width(self.domain.bound, literal) == 0 and self.implied_by[literal ^ 1] == stamp
                    and -self.implied[literal ^ 1] == self.domain.root[literal]
                and value - self.domain.root[literal] < STEEPEST
                    and not self.has_equation[literal >> 1]):
                self.add_equation(literal >> 1, cause >> 1, signed_for(literal, value),
                                  signed_for(literal, self.domain.root[literal]))
        return 0

    cdef int add_equation(self, int y, int x, double at_zero, double at_one) except -1 with gil:
        self.has_equation[y] = True
        self.gone += 1
        self.equations.append((y, x, at_zero, at_one - at_zero))
        return 0
