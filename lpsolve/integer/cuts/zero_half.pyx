"""Zero-half cuts (Caprara and Fischetti 1996), by elimination modulo 2 (Koster, Zymolka and Kutschka 2009).

Half the sum of some rows of whole numbers is rounded. That cuts the point off if the sum's bound is odd, and its slack
and the distances of its odd columns from their bounds add up to less than 1.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from basis.sparse.bits cimport Word, lowest_bit
from basis.sparse.memory cimport Arena
from lpsolve.arithmetic.divisors cimport is_whole
from lpsolve.integer.core.context cimport Context
from lpsolve.integer.core.parts cimport Separator
from lpsolve.integer.core.pool cimport CutPool
from lpsolve.integer.core.relaxation cimport stored_activity, stored_row
from lpsolve.integer.cuts.knapsack cimport Knapsack
from lpsolve.integer.cuts.rounding cimport Rounder
from lpsolve.integer.domain.common cimport INTEGRALITY, NONE, Keyed, sort_keyed, with_room
from lpsolve.integer.domain.problem cimport Row

cdef enum:
    MOST_ROWS = 1500
    MOST_CUTS = 100

cdef double MOST_WEIGHT = 0.9  # of a sum: its cut is violated by half of what this lacks to 1


# A sum of rows modulo 2. Its bits are the odd columns, and then the rows that it is made of.
cdef struct Parity:
    int row  # of the store: the one that it began as
    double sign  # 1 if that is near its upper bound, else -1
    double slack
    double total_slack
    bint is_odd
    bint is_pivot


@cython.final
cdef class ZeroHalf(Separator):
    cdef Arena arena
    cdef Knapsack knapsack
    cdef Rounder rounder
    cdef Keyed* column  # those that are off their bounds, the farthest first
    cdef int* bit_of  # each column, or NONE
    cdef int columns, rows, room
    cdef Parity* parity
    cdef Keyed* order
    cdef Word* bits
    cdef int column_words, words, bit_room

    def __init__(self, Context context):
        self.arena, self.knapsack = Arena(), Knapsack(context)
        self.rounder = Rounder(self.knapsack)
        self.column = <Keyed*>self.arena.take(context.problem.integer_count, sizeof(Keyed))
        self.bit_of = self.arena.ints(context.problem.columns)

    cdef int separate(self, CutPool pool, double budget) except -1 nogil:
        cdef double end = self.context.work() + budget, weight
        cdef int k, count = 0
        self.list_columns()
        self.list_rows()
        for k in range(self.columns if self.rows > 1 else 0):
            self.eliminate(k)
        for k in range(self.rows):
            weight = self.weight_of(k) if self.parity[k].is_odd else INFINITY
            if weight < MOST_WEIGHT:
                self.order[count] = Keyed(weight + 1e-3 * self.size_of(k), k)
                count += 1
        sort_keyed(self.order, count)
        if count:
            self.knapsack.prepare()
        for k in range(min(count, <int>MOST_CUTS)):
            if self.context.work() < end:
                self.round_half(pool, self.order[k].item)
        return 0

    cdef void list_columns(self) noexcept nogil:
        cdef double distance
        cdef int j, k
        self.columns = 0
        for k in range(self.context.problem.integer_count):
            j = self.context.problem.integers[k]
            self.bit_of[j], distance = NONE, fabs(self.context.x[j] - nearest_bound(self.context, j))
            if distance > INTEGRALITY:
                self.column[self.columns] = Keyed(-distance, j)
                self.columns += 1
        sort_keyed(self.column, self.columns)
        for k in range(self.columns):
            self.bit_of[self.column[k].item] = k
        self.context.domain.work += 5 * self.context.problem.integer_count

    cdef int list_rows(self) except -1 nogil:
        """List the rows of whole numbers that are nearly tight, and have an odd column that is off its bounds."""
        cdef int most = min(self.context.lp.core.rows, <int>MOST_ROWS), room = self.room, place
        self.column_words = (self.columns + 63) >> 6
        self.words, self.rows = self.column_words + ((most + 63) >> 6), 0
        self.parity = <Parity*>with_room(self.arena, self.parity, &room, most, sizeof(Parity))
        self.order = <Keyed*>with_room(self.arena, self.order, &self.room, most, sizeof(Keyed))
        self.bits = <Word*>with_room(self.arena, self.bits, &self.bit_room, <long long>most * self.words, sizeof(Word))
        for place in range(self.context.lp.core.rows):
            if self.rows < most and stored_row(self.context.lp, self.context.lp.row_at[place]).is_integral:
                self.rows += self.take_row(self.context.lp.row_at[place], self.bits + self.rows * self.words)
        return 0

    cdef bint take_row(self, int i, Word* bits) noexcept nogil:
        cdef const Row* row = stored_row(self.context.lp, i)
        cdef double activity = stored_activity(self.context.lp, i)
        cdef double sign = 1 if row.upper - activity <= activity - row.lower else -1
        cdef double rest = row.upper if sign > 0 else row.lower, slack = max(sign * (rest - activity), 0)
        cdef bint has_bits = False
        cdef int j, k
        if not (slack < MOST_WEIGHT and is_whole(rest, 0)):
            return False
        memset(bits, 0, self.words * sizeof(Word))
        for k in range(row.count):
            j = row.index[k]
            if not is_whole(row.value[k] / 2, 0):
                rest -= nearest_bound(self.context, j)
                if self.bit_of[j] != NONE:
                    bits[self.bit_of[j] >> 6] |= <Word>1 << (self.bit_of[j] & 63)
                    has_bits = True
        self.context.domain.work += self.words + 6 * row.count
        bits[self.column_words + (self.rows >> 6)] = <Word>1 << (self.rows & 63)
        self.parity[self.rows] = Parity(i, sign, slack, slack, not is_whole(rest / 2, 0), False)
        return has_bits

    cdef void eliminate(self, int bit) noexcept nogil:
        """Make a column even in all sums but one, by adding the one with the least slack to the others."""
        cdef Word mask = <Word>1 << (bit & 63)
        cdef int k, t, count = 0, pivot = NONE
        cdef Parity* parity = self.parity
        for k in range(self.rows):
            if self.bits[k * self.words + (bit >> 6)] & mask:
                self.order[count].item = k
                count += 1
                if not parity[k].is_pivot and (pivot == NONE or parity[k].total_slack < parity[pivot].total_slack):
                    pivot = k
        self.context.domain.work += self.rows + count * self.words
        if pivot == NONE or parity[pivot].total_slack >= -self.column[bit].key:
            return
        parity[pivot].is_pivot = True
        for t in range(count):
            k = self.order[t].item
            if k != pivot:
                add_bits(self.bits + k * self.words, self.bits + pivot * self.words, self.words)
                parity[k].is_odd ^= parity[pivot].is_odd
                parity[k].total_slack += parity[pivot].total_slack

    cdef double weight_of(self, int k) noexcept nogil:
        cdef double weight = 0
        cdef Word word
        cdef int t, bit
        for t in range(self.words):
            word = self.bits[k * self.words + t]
            while word and weight < MOST_WEIGHT:
                bit, word = (t << 6) + lowest_bit(word), word & (word - 1)
                weight += (-self.column[bit].key if t < self.column_words
                           else self.parity[bit - (self.column_words << 6)].slack)
        return weight

    cdef int size_of(self, int k) noexcept nogil:
        """Count the rows of a sum."""
        cdef Word word
        cdef int t, count = 0
        for t in range(self.column_words, self.words):
            word = self.bits[k * self.words + t]
            while word:
                word, count = word & (word - 1), count + 1
        return count

    cdef int round_half(self, CutPool pool, int k) except -1 nogil:
        cdef const Parity* part
        cdef Word word
        cdef int t
        self.knapsack.begin_sum()
        for t in range(self.words - self.column_words):
            word = self.bits[k * self.words + self.column_words + t]
            while word:
                part, word = &self.parity[(t << 6) + lowest_bit(word)], word & (word - 1)
                self.knapsack.add_row(part.row, part.sign / 2)
        return self.rounder.cut(pool, 1, False)


cdef inline double nearest_bound(Context c, int j) noexcept nogil:
    """Return the bound of a column that is nearer to the point, or zero if it is free."""
    cdef double lower = c.domain.root[2 * j], upper = -c.domain.root[2 * j + 1]
    return upper if upper - c.x[j] < c.x[j] - lower else lower if lower > -INFINITY else 0


cdef inline void add_bits(Word* target, const Word* source, int words) noexcept nogil:
    cdef int t
    for t in range(words):
        target[t] ^= source[t]
