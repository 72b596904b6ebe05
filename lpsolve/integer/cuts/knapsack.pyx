"""From a sum of rows to a mixed knapsack, and from a cut on that back to the columns (Marchand and Wolsey 2001).

The sum is an equation, in which each row's activity is a variable. Every variable is measured from its nearest bound.
For a continuous one that may be a variable bound, such as x <= u z, which brings the binary column into the knapsack.
Continuous terms with positive coefficients are then dropped, as no rounding has a use for them.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from basis.sparse.memory cimport Arena
from basis.sparse.vector cimport VANISHING, Vector, allocate_vector, clear
from lpsolve.arithmetic.divisors cimport is_whole
from lpsolve.arithmetic.outward cimport HUGE_BOUND, Estimate, above, error_of_sum
from lpsolve.integer.core.context cimport Context
from lpsolve.integer.core.pool cimport CutPool
from lpsolve.integer.core.relaxation cimport stored_activity, stored_row
from lpsolve.integer.domain.common cimport INTEGRALITY, NONE, literal_of, signed_for, with_room
from lpsolve.integer.domain.domain cimport is_binary, truth, width
from lpsolve.integer.domain.problem cimport Row, limit_of

cdef enum:
    FURTHER_STEPS = 64  # operations, more than rounding or lifting applies to a coefficient

cdef double CANCELLED = 1e-11  # a sum below this part of its terms is taken for zero
cdef double TIE = 1e-7  # between distances


@cython.final
cdef class Knapsack:
    def __init__(self, Context context not None):
        self.arena, self.context, self.columns = Arena(), context, context.problem.columns
        self.nearest_bound = <VariableBound*>self.arena.take(2 * self.columns, sizeof(VariableBound))
        allocate_vector(&self.sum, self.arena, self.columns)
        allocate_vector(&self.spread, self.arena, self.columns)
        self.size, self.spread_size = self.arena.doubles(self.columns), self.arena.doubles(self.columns)
        self.packed = self.arena.doubles(self.columns)

    cdef void prepare(self) noexcept nogil:
        """Find the nearest bound of each continuous column at the node's new point."""
        cdef int literal
        for literal in range(2 * self.columns):
            if not self.context.problem.is_integer[literal >> 1]:
                self.nearest_bound[literal] = find_nearest_bound(self.context, literal)
        self.context.domain.work += 2 * self.columns + 2 * self.context.implications.conditions.used

    cdef void begin_sum(self) noexcept nogil:
        clear(&self.sum)
        self.row_count = 0

    cdef int add_row(self, int i, double weight) except -1 nogil:
        """Add a multiple of a row of the relaxation that is not yet in the sum."""
        cdef int room = self.row_room
        self.rows = <int*>with_room(self.arena, self.rows, &room, self.row_count, sizeof(int))
        self.weight = <double*>with_room(self.arena, self.weight, &self.row_room, self.row_count, sizeof(double))
        self.rows[self.row_count], self.weight[self.row_count] = i, weight
        self.row_count += 1
        add_entries(self.context, &self.sum, self.size, i, weight)
        return 0

    cdef int transform(self, double sign) except -1 nogil:
        """Make the knapsack of the sum times 1 or -1. False if there is none, or if its integer terms are all whole."""
        cdef int j, k
        cdef bint holds = True
        cdef double a
        self.term = <Term*>with_room(self.arena, self.term, &self.term_room, 2 * self.sum.count + self.row_count,
                                     sizeof(Term))
        self.count, self.limit = 0, 0
        clear(&self.spread)
        self.context.domain.work += 50 + 14 * (self.sum.count + self.row_count)
        for k in range(self.sum.count):
            j = self.sum.index[k]
            a = sign * self.sum.value[j]
            if is_dropped(self, j, a, self.size[j], &self.limit):
                continue
            if self.context.problem.is_integer[j]:
                add_entry(&self.spread, self.spread_size, j, a)
            elif not substitute_continuous(self, j, a):
                return False
        for k in range(self.spread.count):
            j = self.spread.index[k]
            self.limit += error_of(self, self.spread_size[j]) * reach_of(self.context, j)
            holds &= measure(self, 2 * j, self.spread.value[j], self.context.x[j], self.context.domain.root[2 * j],
                             -self.context.domain.root[2 * j + 1], True)
        for k in range(self.row_count):
            holds &= measure_row(self, self.rows[k], -sign * self.weight[k])
        return holds and sort_terms(self)

    cdef void complement(self, Term* term) noexcept nogil:
        """Measure an integer term from its other bound, which must be finite."""
        move_to_limit(self, term.a * term.range)
        term.a, term.y, term.literal = -term.a, term.range - term.y, term.literal ^ 1

    cdef int offer(self, CutPool pool, double limit) except -1 nogil:
        """Turn the cut `sum cut y <= limit` back into the columns, and offer it. Return True if it is a candidate."""
        cdef const Term* term
        cdef const VariableBound* bound
        cdef double size = fabs(limit), shift, a
        cdef int j, k, count = 0
        clear(&self.spread)
        for k in range(self.count):
            term = &self.term[k]
            if term.cut == 0:
                continue
            j, a = term.literal >> 1, signed_for(term.literal, term.cut)
            if j >= self.columns:
                add_entries(self.context, &self.spread, self.spread_size, j - self.columns, a)
                shift = a * row_bound(self.context, j - self.columns, term.literal & 1)
            else:
                add_entry(&self.spread, self.spread_size, j, a)
                shift = term.cut * self.context.domain.root[term.literal]
            if term.has_variable_bound:
                bound = &self.nearest_bound[term.literal]
                add_entry(&self.spread, self.spread_size, bound.binary >> 1,
                          signed_for(bound.binary, -term.cut * bound.slope))
                shift = term.cut * (bound.constant + bound.slope * (bound.binary & 1))
            limit += shift
            size += fabs(shift)
        for k in range(self.spread.count):
            j = self.spread.index[k]
            if not is_dropped(self, j, self.spread.value[j], self.spread_size[j], &limit):
                self.packed[count], self.spread.index[count] = self.spread.value[j], j
                count += 1
            self.spread.value[j] = 0
        self.spread.count = 0
        return pool.offer(self.spread.index, self.packed, count, limit + error_of_sum(size, self.count + FURTHER_STEPS))


cdef inline void add_entry(Vector* x, double* size, int j, double a) noexcept nogil:
    if x.value[j] == 0:
        x.index[x.count], size[j] = j, 0
        x.count += 1
    x.value[j] = x.value[j] + a + VANISHING
    size[j] += fabs(a)


cdef inline double reach_of(Context c, int j) noexcept nogil:
    """Return how large a column can be. If it has no modest bounds, its size at the point must do."""
    cdef double reach = max(fabs(c.domain.root[2 * j]), fabs(c.domain.root[2 * j + 1]))
    return reach if reach < HUGE_BOUND else 1 + fabs(c.x[j])


cdef inline double error_of(Knapsack k, double size) noexcept nogil:
    """Bound the error of a coefficient, from the sizes of its terms."""
    return error_of_sum(size, k.row_count + FURTHER_STEPS)


cdef inline bint is_dropped(Knapsack k, int j, double a, double size, double* limit) noexcept nogil:
    """Tell whether an entry has all but cancelled. Raise the limit by what its rounding, or its loss, can be worth."""
    cdef bint is_cancelled = fabs(a) <= CANCELLED * size + 2 * VANISHING
    limit[0] += (error_of(k, size) + fabs(a) * is_cancelled) * reach_of(k.context, j)
    return is_cancelled


cdef inline void add_entries(Context c, Vector* x, double* size, int i, double weight) noexcept nogil:
    cdef const Row* row = stored_row(c.lp, i)
    cdef int k
    for k in range(row.count):
        add_entry(x, size, row.index[k], weight * row.value[k])
    c.domain.work += 5 + 3 * row.count


cdef inline double row_bound(Context c, int i, bint is_upper) noexcept nogil:
    """Return a bound of a row, rounded outwards."""
    return above(limit_of(stored_row(c.lp, i), 1)) if is_upper else -above(limit_of(stored_row(c.lp, i), -1))


cdef VariableBound find_nearest_bound(Context c, int literal) noexcept nogil:
    """Find the bound of a literal that is nearest to the point. A variable bound wins a tie, and the steeper of two."""
    cdef double root = c.domain.root[literal], value = signed_for(literal, c.x[literal >> 1]), slope, distance
    cdef VariableBound best = VariableBound(NONE, root, 0, max(value - root, 0))
    cdef int k, binary
    if root == -INFINITY:
        return best
    for k in range(c.implications.conditions_of[literal].start, c.implications.conditions_of[literal].end):
        binary = c.implications.conditions.index[k]
        slope = min(c.implications.conditions.value[k], -c.domain.root[literal ^ 1]) - root
        if slope > TIE and is_binary(c.domain, binary >> 1):
            distance = max(value - root - slope * truth(c.x, binary), 0)
            if distance < best.distance - TIE or (distance <= best.distance + TIE and slope > best.slope):
                best = VariableBound(binary, root, slope, distance)
    return best


cdef bint substitute_continuous(Knapsack k, int j, double a) noexcept nogil:
    """Measure a continuous column from its nearest bound. Return False if it is free."""
    cdef const VariableBound* bound = &k.nearest_bound[2 * j]
    cdef int literal = literal_of(j, a)
    if fabs(bound[0].distance - bound[1].distance) > TIE:
        literal = 2 * j + (bound[1].distance < bound[0].distance)
    elif k.nearest_bound[literal].binary == NONE and k.nearest_bound[literal ^ 1].binary != NONE:
        literal ^= 1
    bound, a = &k.nearest_bound[literal], signed_for(literal, a)
    if bound.constant == -INFINITY:
        return False
    move_to_limit(k, a * bound.constant)
    if bound.binary != NONE:
        add_entry(&k.spread, k.spread_size, bound.binary >> 1, signed_for(bound.binary, a * bound.slope))
        move_to_limit(k, a * bound.slope * (bound.binary & 1))
    if a < 0 and width(k.context.domain.root, literal) > 0:
        k.term[k.count] = Term(a, bound.distance, INFINITY, 0, literal, False, bound.binary != NONE)
        k.count += 1
    return True


cdef inline void move_to_limit(Knapsack k, double constant) noexcept nogil:
    if constant != 0:
        k.limit = above(Estimate(k.limit - constant, error_of(k, fabs(constant))))


cdef inline bint measure(Knapsack k, int literal, double a, double x, double lower, double upper,
                         bint is_integer) noexcept nogil:
    """Measure a variable, given by its first literal, from the nearer of its bounds. Return False if it has none."""
    cdef double span = upper - lower
    if upper - x < x - lower:
        literal, a, x, lower = literal + 1, -a, -x, -upper
    if lower == -INFINITY:
        return False
    move_to_limit(k, a * lower)
    if span > 0 and (a < 0 or is_integer) and fabs(a) > 2 * VANISHING:
        k.term[k.count] = Term(a, max(x - lower, 0), span, 0, literal, is_integer, False)
        k.count += 1
    return True


cdef inline bint measure_row(Knapsack k, int i, double a) noexcept nogil:
    cdef const Row* row = stored_row(k.context.lp, i)
    cdef double lower = row_bound(k.context, i, False), upper = row_bound(k.context, i, True)
    if row.lower == row.upper:
        move_to_limit(k, a * (lower if a > 0 else upper))
        return True
    cdef bint is_integer = (row.is_integral and (lower == -INFINITY or is_whole(lower, 0))
                            and (upper == INFINITY or is_whole(upper, 0)))
    return measure(k, 2 * (k.columns + i), a, stored_activity(k.context.lp, i), lower, upper, is_integer)


cdef bint sort_terms(Knapsack k) noexcept nogil:
    """Put the integer terms first. Tell whether one of them is fractional."""
    cdef bint is_fractional = False
    cdef int t
    k.integers = 0
    for t in range(k.count):
        if k.term[t].is_integer:
            is_fractional |= not is_whole(k.term[t].y, INTEGRALITY)
            k.term[k.integers], k.term[t] = k.term[t], k.term[k.integers]
            k.integers += 1
    return is_fractional
