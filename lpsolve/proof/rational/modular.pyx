"""Sparse LU modulo a prime below 2**31, column by column. There is no rounding, so any nonzero will do as a pivot.

A column that depends on those before it is passed over. The solves need a square matrix of full rank.
"""

cimport cython
from libc.string cimport memchr

from basis.sparse.memory cimport Arena, checked_index, int_array, ints_of

cdef long long POLLING_WORK = 2000000  # a few milliseconds


@cython.final
cdef class ModularLU:
    """Factor compressed columns of residues. Of the rows that could pivot, that of least `preference` does."""

    def __init__(self, int prime, indptr, indices, residues, preference, poll):
        self.prime, self.ceiling, self.order = prime, 2 * <Sum>prime * prime, len(preference)
        self.arena = Arena()
        self.work = <Sum*>self.arena.take(self.order, sizeof(Sum))
        self.step_of, self.listed = self.arena.ints(self.order), self.arena.ints(self.order)
        self.pivot_row, self.pivot_column = self.arena.ints(self.order), self.arena.ints(self.order)
        self.start, self.middle = self.arena.ints(self.order + 1), self.arena.ints(self.order)
        self.inverse = self.arena.ints(self.order)
        self.pending, self.is_listed = self.arena.bytes(self.order), self.arena.bytes(self.order)
        self.entry = <Entry*>self.arena.take(1, sizeof(Entry))
        cdef const int* start = ints_of(indptr)
        cdef const int* index = ints_of(indices)
        cdef const int* value = ints_of(residues)
        cdef const int* preferred = ints_of(preference)
        cdef int j, k, columns = len(indptr) - 1
        cdef long long work = 0
        with nogil:
            for k in range(self.order):
                self.step_of[k] = -1
            for j in range(columns):
                for k in range(start[j], start[j + 1]):
                    self.work[index[k]] = value[k]
                    touch(self, index[k])
                work += self.eliminate(j, preferred)
                if work > POLLING_WORK:
                    work = 0
                    with gil:
                        poll()

    def pivots(self):
        """Return the rows and the columns that have a pivot."""
        return int_array(self.pivot_row, self.rank), int_array(self.pivot_column, self.rank)

    cdef long long eliminate(self, int column, const int* preference) except -1 nogil:
        """Apply the earlier steps to the column in `work`, and take a pivot from it. Return the work done."""
        cdef long long work = self.rank // 32 + 1
        cdef int k, row, step
        cdef Sum value
        if self.room - self.count < self.order:
            self.room = checked_index(3 * <long long>self.count // 2 + 2 * <long long>self.order)
            self.entry = <Entry*>self.arena.resize(self.entry, self.room, sizeof(Entry))
        cdef signed char* mark = <signed char*>memchr(self.pending, True, self.rank)
        while mark != NULL:
            step, mark[0] = mark - self.pending, False
            row = self.pivot_row[step]
            value, self.work[row] = self.work[row] % self.prime, 0
            if value:
                self.store(row, value)
                work += self.start[step + 1] - self.middle[step]
                for k in range(self.middle[step], self.start[step + 1]):
                    row = self.entry[k].row
                    self.work[row] = lazy(self.work[row] + value * self.entry[k].value, self.ceiling)
                    touch(self, row)
            mark = <signed char*>memchr(mark, True, self.rank - step)
        self.pivot(column, preference)
        return work

    cdef void pivot(self, int column, const int* preference) noexcept nogil:
        cdef int k, row, best = -1, step = self.rank
        for k in range(self.listed_count):
            row = self.listed[k]
            self.work[row] %= self.prime
            self.is_listed[row] = False
            if self.work[row] and (best < 0 or preference[row] < preference[best]):
                best = row
        if best < 0:
            self.count, self.listed_count = self.start[step], 0
            return
        self.pivot_row[step], self.pivot_column[step], self.step_of[best] = best, column, step
        self.inverse[step], self.middle[step] = reciprocal(self.work[best], self.prime), self.count
        for k in range(self.listed_count):
            row = self.listed[k]
            if self.work[row] and row != best:
                self.store(row, self.work[row] * self.inverse[step] % self.prime)
            self.work[row] = 0
        self.start[step + 1], self.listed_count, self.rank = self.count, 0, step + 1

    cdef void store(self, int row, Sum value) noexcept nogil:
        self.entry[self.count] = Entry(row, self.prime - value)
        self.count += 1

    cdef void solve(self, int* x) noexcept nogil:
        """Replace the residues of b by those of the solution of B x = b."""
        cdef int step
        for step in range(self.order):
            self.work[step] = x[step]
        for step in range(self.order):
            if self.middle[step] < self.start[step + 1]:
                scatter(self, self.middle[step], self.start[step + 1], self.work[self.pivot_row[step]] % self.prime)
        for step in reversed(range(self.order)):
            x[self.pivot_column[step]] = self.work[self.pivot_row[step]] % self.prime * self.inverse[step] % self.prime
            scatter(self, self.start[step], self.middle[step], x[self.pivot_column[step]])

    cdef void solve_transposed(self, int* y) noexcept nogil:
        """Replace the residues of c by those of the solution of B' y = c."""
        cdef int row, step
        cdef Sum value
        for step in range(self.order):
            value = gather(self, self.start[step], self.middle[step], y[self.pivot_column[step]])
            self.work[self.pivot_row[step]] = value * self.inverse[step] % self.prime
        for step in reversed(range(self.order)):
            row = self.pivot_row[step]
            y[row] = self.work[row] = gather(self, self.middle[step], self.start[step + 1], self.work[row])


cdef inline Sum lazy(Sum total, Sum ceiling) noexcept nogil:
    return min(total, total - ceiling)  # the difference wraps round if the total is below the ceiling


cdef inline void touch(ModularLU lu, int row) noexcept nogil:
    if lu.step_of[row] >= 0:
        lu.pending[lu.step_of[row]] = True
    elif not lu.is_listed[row]:
        lu.is_listed[row], lu.listed[lu.listed_count] = True, row
        lu.listed_count += 1


cdef inline void scatter(ModularLU lu, int first, int last, Sum multiple) noexcept nogil:
    cdef const Entry* entry = lu.entry
    cdef Sum* work = lu.work
    cdef Sum ceiling = lu.ceiling
    cdef int k
    if multiple:
        for k in range(first, last):
            work[entry[k].row] = lazy(work[entry[k].row] + multiple * entry[k].value, ceiling)


cdef inline Sum gather(ModularLU lu, int first, int last, Sum total) noexcept nogil:
    cdef int k
    for k in range(first, last):
        total = lazy(total + lu.work[lu.entry[k].row] * lu.entry[k].value, lu.ceiling)
    return total % lu.prime


cdef int reciprocal(long long value, long long prime) noexcept nogil:
    """Return the inverse of a value modulo the prime, by Euclid's algorithm."""
    cdef long long other = prime, factor = 1, other_factor = 0, quotient
    while value > 1:
        quotient = other // value
        value, other = other - quotient * value, value
        factor, other_factor = other_factor - quotient * factor, factor
    return factor + prime if factor < 0 else factor
