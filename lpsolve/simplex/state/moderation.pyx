"""Moderate the extreme numbers that people write for "no bound" and "never", whose rounding errors drown all else.

A huge bound is dropped, so no variable is parked at it. A penalty, a huge cost that holds its variable at zero, is
lowered, so the ordinary costs stay visible. Both relax the program: its optimum, with its duals, is the given one's too
if it meets the dropped bounds and pays no penalty.
"""

cimport cython
from libc.math cimport INFINITY, fabs, frexp, ldexp
from libc.string cimport memcpy, memset

from lpsolve.simplex.state.state cimport AT_LOWER, AT_UPPER, BASIC, Bounds, State, is_boxed

cdef enum:
    EXPONENTS = 2200  # more than a double has
    PENALTY_GAP = 20  # binary orders with no cost in them, which set the penalties apart from the ordinary costs
    LOWERED_GAP = 10  # a penalty of a thousand times any other cost is nearly always enough

cdef double HUGE_BOUND = 5e7  # scaled: one rounding of a value this large exceeds the final tolerance
cdef double HUGE_COST = 1e6  # as given; a gap below smaller costs more likely has rounding residue under it


@cython.final
cdef class Moderation:
    """Moderates the state's true bounds and costs, from `apply` until `revert`."""

    def __init__(self, State state):
        self.state = state

    cdef int apply(self, bint is_cold) except -1 nogil:
        self.revert()
        self.drop_huge_bounds(is_cold)
        self.lower_penalties()
        self.is_applied = self.given_bounds != NULL or self.given_cost != NULL
        return 0

    cdef int drop_huge_bounds(self, bint is_cold) except -1 nogil:
        """Drop the huge bounds, unless a chosen basis rests on one. A row with a single bound keeps it."""
        cdef Bounds* bounds = self.state.true_bounds
        cdef bint is_low, is_high, has_any = False
        cdef int j
        for j in range(self.state.variables):
            is_low, is_high = -INFINITY < bounds[j].lower < -HUGE_BOUND, HUGE_BOUND < bounds[j].upper < INFINITY
            if (is_low or is_high) and may_drop(self.state, j):
                if not is_cold and (is_low and self.state.status[j] == AT_LOWER
                                    or is_high and self.state.status[j] == AT_UPPER):
                    return 0
                has_any = True
        if not has_any:
            return 0
        self.given_bounds = <Bounds*>self.state.arena.take(self.state.variables, sizeof(Bounds))
        memcpy(self.given_bounds, bounds, self.state.variables * sizeof(Bounds))
        for j in range(self.state.variables):
            if may_drop(self.state, j):
                bounds[j] = Bounds(-INFINITY if bounds[j].lower < -HUGE_BOUND else bounds[j].lower,
                                   INFINITY if bounds[j].upper > HUGE_BOUND else bounds[j].upper)
        return 0

    cdef int lower_penalties(self) except -1 nogil:
        """Lower the penalties, if there are any, and scale all costs anew by the ordinary ones."""
        cdef double* cost = self.state.true_cost
        cdef int j, exponent, gap, top = widest_gap(self.state, &gap)
        cdef long long total = 0, count = 0
        if gap < PENALTY_GAP:
            return 0
        self.least_penalty = ldexp(1, top - 1)
        for j in range(self.state.columns):
            if fabs(cost[j]) >= self.least_penalty:
                if (self.state.true_bounds[j].lower if cost[j] > 0 else self.state.true_bounds[j].upper) != 0:
                    return 0
            elif cost[j] != 0:
                frexp(cost[j], &exponent)
                total, count = total + exponent - 1, count + 1
        self.given_cost = self.state.arena.doubles(self.state.columns)
        memcpy(self.given_cost, cost, self.state.columns * sizeof(double))
        self.magnification = ldexp(1, min(-(total // count), 400))
        self.state.cost_unit /= self.magnification
        for j in range(self.state.columns):
            cost[j] = ldexp(cost[j], (LOWERED_GAP - gap) * (fabs(cost[j]) >= self.least_penalty)) * self.magnification
        return 0

    cdef bint matters(self) noexcept nogil:
        """Tell whether the state's point crosses a dropped bound or pays a penalty."""
        cdef double x
        cdef int j
        for j in range(self.state.variables):
            x = self.state.row[self.state.position[j]].value if self.state.status[j] == BASIC else self.state.value[j]
            if self.given_bounds != NULL and fabs(x) > HUGE_BOUND:
                if not self.given_bounds[j].lower <= x <= self.given_bounds[j].upper:
                    return True
            if self.given_cost != NULL and j < self.state.columns and fabs(self.given_cost[j]) >= self.least_penalty:
                if fabs(x) > self.state.zero_tolerance:
                    return True
        return False

    cdef bint mark_basic_penalties(self, signed char* marks) noexcept nogil:
        """Mark the basic columns that have a penalty, and tell whether there are any."""
        cdef bint has_any = False
        cdef int j
        for j in range(self.state.columns):
            marks[j] = self.state.status[j] == BASIC and fabs(self.given_cost[j]) >= self.least_penalty
            has_any |= marks[j]
        return has_any

    cdef void revert_costs(self) noexcept nogil:
        cdef double* duals = self.state.duals
        cdef int i
        if self.given_cost != NULL:
            memcpy(self.state.true_cost, self.given_cost, self.state.columns * sizeof(double))
            self.state.arena.release(self.given_cost)
            self.state.cost_unit *= self.magnification
            for i in range(self.state.rows):
                duals[i] /= self.magnification
        self.given_cost = NULL

    cdef void revert(self) noexcept nogil:
        """Put the given bounds and costs back. The state keeps its point and its duals."""
        self.revert_costs()
        if self.given_bounds != NULL:
            memcpy(self.state.true_bounds, self.given_bounds, self.state.variables * sizeof(Bounds))
            self.state.arena.release(self.given_bounds)
        self.state.is_current &= not self.is_applied
        self.given_bounds, self.is_applied = NULL, False


cdef inline bint may_drop(State s, int j) noexcept nogil:
    """Tell whether a variable may lose huge bounds. Those that keep it away from zero are meant as they are."""
    cdef Bounds bounds = s.true_bounds[j]
    return (j < s.columns or is_boxed(bounds)) and bounds.lower < HUGE_BOUND and bounds.upper > -HUGE_BOUND


cdef int widest_gap(State s, int* gap) noexcept nogil:
    """Find the widest gap in the costs' binary exponents below a huge cost, and return the exponent above it."""
    cdef signed char[EXPONENTS] is_taken
    cdef int j, exponent, top = 0, below = -1
    cdef double largest = 0, huge = HUGE_COST / fabs(s.cost_unit)
    gap[0] = 0
    for j in range(s.columns):
        largest = max(largest, fabs(s.true_cost[j]))
    if not huge <= largest < INFINITY:
        return 0
    memset(is_taken, 0, EXPONENTS)
    for j in range(s.columns):
        frexp(s.true_cost[j], &exponent)
        is_taken[exponent + EXPONENTS // 2] |= s.true_cost[j] != 0
    for j in range(EXPONENTS):
        if is_taken[j]:
            if below >= 0 and j - below > gap[0] and ldexp(1, j - EXPONENTS // 2) >= huge:
                gap[0], top = j - below, j - EXPONENTS // 2
            below = j
    return top
