"""The cuts that one worker has chosen, kept after they leave its relaxation in case they are violated again.

When the idle ones have grown too many, the half that was used longest ago is freed. A node's basis names a cut by its
number, which is never given out twice, so it can tell that a cut has gone.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdlib cimport free

from basis.sparse.memory cimport Arena, checked_index
from lpsolve.integer.core.nodes cimport copy_of
from lpsolve.integer.domain.common cimport NONE, Keyed, sort_keyed, with_room
from lpsolve.integer.domain.problem cimport Problem, Row, measure_row

cdef double LEAST_ENTRIES = 2e5, MATRIX_MULTIPLE = 5  # entries of idle cuts: so many, and that times the model's


@cython.final
@cython.no_gc_clear
cdef class CutStore:
    def __init__(self, Problem problem not None, double room):
        """Start with the model's rows. `room` is a factor on the usual limit to the entries of idle cuts."""
        cdef int i
        self.arena, self.problem = Arena(), problem
        self.item = <StoredRow*>with_room(self.arena, NULL, &self.room, problem.rows, sizeof(StoredRow))
        for i in range(problem.rows):
            self.item[i].row, self.item[i].number, self.item[i].place = problem.row[i], i, i
        self.count = self.next_number = problem.rows
        self.most_entries = <long long>(room * (LEAST_ENTRIES + MATRIX_MULTIPLE * problem.nonzeros))

    def __dealloc__(self):
        cdef int i
        for i in range(self.problem.rows if self.count else 0, self.count):
            free_entries(&self.item[i].row)

    cdef int add(self, const int* index, const double* value, int count, double limit) except -1 nogil:
        """Store the cut `value . x <= limit`, and return its position."""
        cdef StoredRow* cut
        self.item = <StoredRow*>with_room(self.arena, self.item, &self.room, self.count, sizeof(StoredRow))
        cut = &self.item[self.count]
        cut.row = Row(NULL, NULL, 0, -INFINITY, limit, 0, 0, 0, False)
        cut.number, cut.place, cut.age, cut.last_use = self.new_number(), NONE, 0, self.clock
        self.count += 1
        cut.row.index = <const int*>copy_of(index, count * sizeof(int))
        cut.row.value = <const double*>copy_of(value, count * sizeof(double))
        cut.row.count = count
        self.entries += count
        measure_row(self.problem, &cut.row)
        return self.count - 1

    cdef int new_number(self) except -1 nogil:
        """Give out a number. It must fit into the code of a basis, also once it is doubled for another worker."""
        checked_index(4 * (<long long>self.problem.columns + self.problem.rows + 2 * <long long>self.next_number + 2))
        self.next_number += 1
        return self.next_number - 1

    cdef int position_of(self, int number) noexcept nogil:
        """Return the position of the row or cut with this number, or NONE if it has been freed."""
        cdef int middle, low = self.problem.rows, high = self.count
        if 0 <= number < self.count and self.item[number].number == number:
            return number
        while low < high:
            middle = low + (high - low) // 2
            if self.item[middle].number < number:
                low = middle + 1
            else:
                high = middle
        return low if low < self.count and self.item[low].number == number else NONE

    cdef int free_idle_cuts(self, int* row_at) except -1 nogil:
        """Free old cuts if there are too many. The others move up, and `row_at` gets their new positions by place."""
        cdef long long idle = 0
        cdef int i, k, count = 0, kept = self.problem.rows
        if self.entries <= self.most_entries:
            return 0
        cdef Keyed* order = <Keyed*>self.arena.take(self.count - kept, sizeof(Keyed))
        for i in range(kept, self.count):
            if self.item[i].place == NONE:
                order[count], idle = Keyed(self.item[i].last_use, i), idle + self.item[i].row.count
                count += 1
        if idle > self.most_entries:
            sort_keyed(order, count)
            for k in range((count + 1) // 2):
                self.item[order[k].item].number = NONE
        self.arena.release(order)
        for i in range(kept, self.count):
            if self.item[i].number == NONE:
                self.entries -= self.item[i].row.count
                self.freed += 1
                free_entries(&self.item[i].row)
                continue
            if self.item[i].place != NONE:
                row_at[self.item[i].place] = kept
            self.item[kept] = self.item[i]
            kept += 1
        self.count = kept
        return 0


cdef void free_entries(const Row* row) noexcept nogil:
    free(<void*>row.index)
    free(<void*>row.value)
