"""Threshold Markowitz: pivot on a large enough entry with least (r - 1)(c - 1) (Markowitz 1957).

Only the few shortest rows and columns are searched (Zlatev 1980). The last steps are dense once the rest is, and
dependent columns are left unpivoted.
"""

cimport cython
from libc.limits cimport LLONG_MAX
from libc.math cimport fabs
from libc.string cimport memset

from basis.lu.active cimport ActiveSubmatrix, Column, active_count
from basis.lu.elimination cimport UNPIVOTED, Elimination
from basis.sparse.lists cimport Span, find, length
from basis.sparse.memory cimport Arena

cdef enum:
    SEARCHED_LINES = 4  # looking at more rows and columns hardly saves fill
    SMALLEST_TAIL = 24  # shorter dense columns do not repay the call of a vector kernel

cdef double TAIL_DENSITY = 0.4  # from here on the rest fills almost completely, and dense steps are ten times faster


@cython.final
cdef class Markowitz:
    """After `begin`, any number of `eliminate_block` and of the caller's own steps on `active`; `eliminate` ends."""

    def __init__(self, int order):
        self.active = ActiveSubmatrix(order)
        allocate_buckets(&self.columns, self.active.arena, order)
        allocate_buckets(&self.rows, self.active.arena, order)
        self.sparsest_first = self.active.arena.ints(order)

    cdef int begin(self, Elimination e) except -1 nogil:
        clear_buckets(&self.columns, e.order - e.steps)
        clear_buckets(&self.rows, e.order - e.steps)
        return self.active.load(e)

    cdef int eliminate(self, Elimination e) except -1 nogil:
        """Take all the steps that are left."""
        cdef int k, row, position
        cdef double remaining
        cdef bint may_go_dense = True
        for k in range(e.order):
            self.admit(e, k, k)
        while e.steps < e.order:
            remaining = e.order - e.steps
            may_go_dense &= self.columns.members == remaining  # else an empty column has been set aside
            if may_go_dense and remaining >= SMALLEST_TAIL and self.active.entries >= TAIL_DENSITY * remaining ** 2:
                if self.finish_dense(e):
                    break
                may_go_dense = False  # it is singular, and sparse steps tell which columns are to blame
            if not self.search(e, &row, &position):
                break
            self.pivot_on(e, row, position)
        return 0

    cdef int eliminate_block(self, Elimination e, const int* rows, const int* positions, int size) except -1 nogil:
        """Pivot where these rows and columns cross, for as long as an entry there is large enough."""
        cdef int k, row, position
        for k in range(size):
            self.admit(e, rows[k], positions[k])
        while self.columns.members and self.search(e, &row, &position):
            self.pivot_on(e, row, position)
        for k in range(size):
            withdraw(&self.rows, rows[k])
            withdraw(&self.columns, positions[k])
        return 0

    cdef inline void admit(self, Elimination e, int row, int position) noexcept nogil:
        if e.step_of_row[row] == UNPIVOTED:
            enlist(&self.rows, row, length(&self.active.row[row]))
        if e.step_of_position[position] == UNPIVOTED:
            enlist(&self.columns, position, active_count(&self.active.column[position]))

    cdef bint search(self, Elimination e, int* best_row, int* best_position) noexcept nogil:
        """Look through the shortest columns and rows; False if no entry is large enough."""
        cdef const int* index = self.active.columns.index
        cdef const double* value = self.active.columns.value
        cdef const Span* row = self.active.row
        cdef const Column* column
        cdef long long cost, best = LLONG_MAX
        while self.columns.next[e.order] < e.order:  # an empty column stays so, and would delay every search
            withdraw(&self.columns, self.columns.next[e.order])
        cdef int count, p, i, k, searched = 0, unseen = self.columns.members
        cdef double least
        for count in range(1, e.order - e.steps + 1 if unseen else 0):
            p = self.columns.next[e.order + count]
            while p < e.order:
                column = &self.active.column[p]
                least = max(e.threshold * column.largest, e.smallest_pivot)
                for k in range(column.span.end - count, column.span.end):
                    cost = <long long>(count - 1) * (length(&row[index[k]]) - 1)
                    if cost < best and fabs(value[k]) >= least and self.rows.has[index[k]]:
                        best, best_row[0], best_position[0] = cost, index[k], p
                searched += best < LLONG_MAX
                unseen -= 1
                if searched >= SEARCHED_LINES or best <= <long long>(count - 1) * (count - 1) or unseen == 0:
                    return best < LLONG_MAX
                p = self.columns.next[p]
            i = self.rows.next[e.order + count]
            while i < e.order:
                for k in range(row[i].start, row[i].end):
                    p = self.active.rows.index[k]
                    column = &self.active.column[p]
                    cost = <long long>(count - 1) * (active_count(column) - 1)
                    if cost < best and self.columns.has[p]:
                        least = max(e.threshold * column.largest * (count > 1), e.smallest_pivot)
                        if fabs(value[find(&self.active.columns, column.span.start + column.retired, i)]) >= least:
                            best, best_row[0], best_position[0] = cost, i, p
                searched += best < LLONG_MAX
                if searched >= SEARCHED_LINES or best <= <long long>(count - 1) * count:
                    return True
                i = self.rows.next[i]
        return best < LLONG_MAX

    cdef int pivot_on(self, Elimination e, int row, int position) except -1 nogil:
        """Take the step, and file the lines that it changed under their new counts."""
        cdef int i, k, p
        self.active.pivot_on(e, row, position)
        withdraw(&self.columns, position)
        withdraw(&self.rows, row)
        for k in range(self.active.row[row].start, self.active.row[row].end):
            p = self.active.rows.index[k]
            recount(&self.columns, p, active_count(&self.active.column[p]))
        for k in range(1, self.active.multipliers + 1):
            i = self.active.below[k]
            recount(&self.rows, i, length(&self.active.row[i]))
        e.work += 50 + 5 * self.active.multipliers
        return 0

    cdef int finish_dense(self, Elimination e) except -1 nogil:
        cdef int count, p, listed = 0
        for count in range(e.order - e.steps + 1):
            p = self.columns.next[e.order + count]
            while p < e.order:
                self.sparsest_first[listed] = p
                listed += 1
                p = self.columns.next[p]
        return self.active.finish_dense(e, self.sparsest_first)


cdef int allocate_buckets(Buckets* buckets, Arena arena, int size) except -1:
    buckets.size = size
    buckets.has = arena.bytes(size)
    buckets.next = arena.ints(2 * <Py_ssize_t>size + 1)
    buckets.previous = arena.ints(2 * <Py_ssize_t>size + 1)
    return 0


cdef inline void clear_buckets(Buckets* buckets, int largest_count) noexcept nogil:
    cdef int head
    buckets.members = 0
    memset(buckets.has, 0, buckets.size)
    for head in range(buckets.size, buckets.size + largest_count + 1):
        buckets.next[head] = buckets.previous[head] = head


cdef inline void enlist(Buckets* buckets, int item, int count) noexcept nogil:
    link(buckets, item, count)
    buckets.has[item] = True
    buckets.members += 1


cdef inline void withdraw(Buckets* buckets, int item) noexcept nogil:
    if buckets.has[item]:
        unlink(buckets, item)
        buckets.has[item] = False
        buckets.members -= 1


cdef inline void recount(Buckets* buckets, int item, int count) noexcept nogil:
    if buckets.has[item]:
        unlink(buckets, item)
        link(buckets, item, count)


cdef inline void link(Buckets* buckets, int item, int count) noexcept nogil:
    cdef int head = buckets.size + count
    buckets.previous[item] = buckets.previous[head]
    buckets.next[item] = head
    buckets.next[buckets.previous[head]] = item
    buckets.previous[head] = item


cdef inline void unlink(Buckets* buckets, int item) noexcept nogil:
    buckets.next[buckets.previous[item]] = buckets.next[item]
    buckets.previous[buckets.next[item]] = buckets.previous[item]
