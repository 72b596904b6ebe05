"""Factors B = L U to which updates can add slots, and the solves with them.

A slot is a row and a column of both factors, numbered in pivot order. Each factor is kept by columns, for FTRAN, and by
rows, for BTRAN. The solves keep the half-way results that an update needs.
"""

from libc.math cimport fabs

from basis.lu.factorization cimport Factorization
from basis.lu.sweeps cimport Sweep, allocate_sweep, note_slot, sweep_down, sweep_up
from basis.lu.triangle cimport allocate_triangle, attach_tail, load_factor
from basis.sparse.bits cimport Pattern, mark
from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena, checked_index
from basis.sparse.vector cimport Vector, clear
from basis.update.engine cimport Engine

cdef double ADDED_WORK_SHARE = 3  # downward sweeps count what updates cost them; upward ones and dead entries add more


cdef class GrowingFactors(Engine):
    """Abstract: it lacks `update`."""

    def __init__(self, int order, str ordering):
        self.arena = Arena()
        self.order = order
        self.is_sparse_lu = True
        self.factorization = Factorization(order, ordering)
        cdef long long most_updates = min(20 + 4 * <long long>order, 200 + order // 4, 10_000)
        self.capacity = checked_index(order + most_updates + 64) - 64
        allocate_triangle(&self.l_columns, self.arena, self.capacity)
        allocate_triangle(&self.l_rows, self.arena, self.capacity)
        allocate_triangle(&self.u_columns, self.arena, self.capacity)
        allocate_triangle(&self.u_rows, self.arena, self.capacity)
        allocate_sweep(&self.sweep, self.arena, self.capacity)
        allocate_packed(&self.spike, self.arena, self.capacity)
        allocate_packed(&self.unit_row, self.arena, self.capacity)
        self.slot_of_position = self.factorization.record.step_of_position
        self.source = self.arena.ints(self.capacity)
        self.interchanged = self.arena.ints(2 * (self.capacity - order))

    cdef int factor(self, const Matrix* matrix, int* basic) except -1 nogil:
        cdef int replaced = self.factorization.run(matrix, basic)
        cdef Py_ssize_t i, j, tail = self.factorization.record.tail
        cdef double* dense = self.factorization.record.dense
        load_factor(&self.l_columns, &self.l_rows, self.arena, self.factorization.record,
                    &self.factorization.record.lower)
        load_factor(&self.u_columns, &self.u_rows, self.arena, self.factorization.record,
                    &self.factorization.record.upper)
        for j in range(self.order):
            self.u_columns.line[j].scale = self.u_rows.line[j].scale = 1 / self.factorization.record.pivot[j]
            self.source[j] = j
        if tail * tail > self.tail_room:
            self.tail_rows = <double*>self.arena.resize(self.tail_rows, tail * tail * 5 // 4, sizeof(double))
            self.tail_room = tail * tail * 5 // 4
        for j in range(tail):
            for i in range(tail):
                self.tail_rows[j * tail + i] = dense[i * tail + j]
        attach_tail(&self.l_columns, dense, tail, True)
        attach_tail(&self.u_columns, dense, tail, False)
        attach_tail(&self.u_rows, self.tail_rows, tail, True)
        attach_tail(&self.l_rows, self.tail_rows, tail, False)

        self.sweep.negligible = self.factorization.record.negligible
        self.age = self.swaps = 0
        self.unit_position = -1
        self.factorizations += 1
        self.factor_work = (self.factorization.record.work + 20 * self.order + tail * tail
                            + 5 * (self.l_columns.pool.used + self.u_columns.pool.used))
        self.work += self.factor_work
        return replaced

    cdef bint is_due(self, double overhead) noexcept nogil:
        """As solves slow down steadily, the mean cost is least when the work they have lost equals a fresh start's."""
        cdef double lost = ADDED_WORK_SHARE * (self.u_columns.added_work + self.l_rows.added_work)
        return self.u_columns.slots == self.capacity or lost > self.factor_work + overhead

    cdef void ftran(self, Vector* x) noexcept nogil:
        self.load(x, self.factorization.record.step_of_row, self.sweep.single, 1)
        sweep_up(&self.l_columns, &self.sweep, self.sweep.single)
        self.swap_slots(&self.sweep, self.sweep.single, 1, False)
        sweep_down(&self.u_columns, &self.sweep, self.sweep.single, x, NULL)
        self.count_work()

    cdef void ftran_entering(self, Vector* column, Vector* companion) noexcept nogil:
        cdef const int* slot_of_row = self.factorization.record.step_of_row
        cdef double* halves = <double*>self.sweep.pair
        if companion == NULL:
            self.load(column, slot_of_row, self.sweep.single, 1)
            sweep_up(&self.l_columns, &self.sweep, self.sweep.single)
            self.swap_slots(&self.sweep, self.sweep.single, 1, False)
            self.pack(&self.spike, self.sweep.single, 1)
            sweep_down(&self.u_columns, &self.sweep, self.sweep.single, column, NULL)
        else:
            self.load(column, slot_of_row, halves, 2)
            self.load(companion, slot_of_row, halves + 1, 2)
            sweep_up(&self.l_columns, &self.sweep, self.sweep.pair)
            self.swap_slots(&self.sweep, halves, 2, False)
            self.pack(&self.spike, halves, 2)
            sweep_down(&self.u_columns, &self.sweep, self.sweep.pair, column, companion)
        self.count_work()

    cdef int prepare_aside(self) except -1 nogil:
        if self.aside == NULL:
            self.aside = <Aside*>self.arena.take(2, sizeof(Aside))  # the spare one keeps other data off its cache lines
            allocate_sweep(&self.aside.sweep, self.arena, self.capacity)
        cdef double lower = self.aside.lower.typical, upper = self.aside.upper.typical
        self.aside.lower, self.aside.upper = self.l_columns, self.u_columns
        self.aside.lower.typical, self.aside.upper.typical = lower, upper
        self.aside.sweep.negligible = self.sweep.negligible
        return 1

    cdef void ftran_aside(self, const Vector* x, Vector* result) noexcept nogil:
        cdef const int* slot_of_row = self.factorization.record.step_of_row
        cdef Sweep* sweep = &self.aside.sweep
        cdef int i, k
        clear(result)
        for k in range(x.count):
            i = x.index[k]
            sweep.single[slot_of_row[i]] = x.value[i]
            mark(sweep.pattern, slot_of_row[i])
        sweep_up(&self.aside.lower, sweep, sweep.single)
        self.swap_slots(sweep, sweep.single, 1, False)
        sweep_down(&self.aside.upper, sweep, sweep.single, result, NULL)

    cdef void btran(self, Vector* y) noexcept nogil:
        self.load(y, self.slot_of_position, self.sweep.single, 1)
        sweep_up(&self.u_rows, &self.sweep, self.sweep.single)
        self.swap_slots(&self.sweep, self.sweep.single, 1, True)
        sweep_down(&self.l_rows, &self.sweep, self.sweep.single, y, NULL)
        self.count_work()

    cdef void btran_unit(self, int position, Vector* y) noexcept nogil:
        clear(y)
        self.solve_unit_row(position)
        self.swap_slots(&self.sweep, self.sweep.single, 1, True)
        sweep_down(&self.l_rows, &self.sweep, self.sweep.single, y, NULL)
        self.count_work()

    cdef void solve_unit_row(self, int position) noexcept nogil:
        """The first half of a BTRAN of a unit vector, kept because it holds the multipliers of an update."""
        self.sweep.single[self.slot_of_position[position]] = 1
        mark(self.sweep.pattern, self.slot_of_position[position])
        sweep_up(&self.u_rows, &self.sweep, self.sweep.single)
        self.pack(&self.unit_row, self.sweep.single, 1)
        self.unit_position = position

    cdef void load(self, Vector* x, const int* slot_of, double* w, int stride) noexcept nogil:
        """Move x into the sweep, leaving it empty."""
        cdef Pattern pattern = self.sweep.pattern
        cdef int i, k
        for k in range(x.count):
            i = x.index[k]
            w[<Py_ssize_t>stride * slot_of[i]] = x.value[i]
            mark(pattern, slot_of[i])
            x.value[i] = 0
        x.count = 0

    cdef void pack(self, Packed* packed, const double* w, int stride) noexcept nogil:
        """Keep the result of the last upward sweep."""
        cdef int k, slot, count = 0
        for k in range(self.sweep.count):
            slot = packed.slot[count] = self.sweep.listed[k]
            packed.value[count] = w[<Py_ssize_t>stride * slot]
            count += fabs(packed.value[count]) > self.sweep.negligible
        packed.count = count

    cdef void swap_slots(self, Sweep* sweep, double* w, int width, bint backward) noexcept nogil:
        """Apply the row interchanges to entries of `width` doubles, and keep the sweep's list complete."""
        cdef int k, lane, a, b
        for k in range(self.swaps):
            a = self.interchanged[2 * (self.swaps - 1 - k if backward else k)]
            b = self.interchanged[2 * (self.swaps - 1 - k if backward else k) + 1]
            for lane in range(width):
                w[width * a + lane], w[width * b + lane] = w[width * b + lane], w[width * a + lane]
            note_slot(sweep, a)
            note_slot(sweep, b)

    cdef void count_work(self) noexcept nogil:
        self.work += self.l_columns.work + self.l_rows.work + self.u_columns.work + self.u_rows.work
        self.l_columns.work = self.l_rows.work = self.u_columns.work = self.u_rows.work = 0
