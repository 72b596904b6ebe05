"""Sparse Bartels-Golub updates of B = L U.

The leaving column's slot is given up, and the entering one gets a new last slot. Eliminating the old slot's row of U
makes a new last row of L, and the entering column, solved with L, a new last column of U. Both factors thus stay
triangular, and both solves hypersparse. Nothing is deleted: a slot given up has scale zero and absorbs what it is sent.
Rows are interchanged where a multiplier would be too large; with no interchange this is the Forrest-Tomlin step.
"""

cimport cython
from libc.math cimport fabs

from basis.lu.factorization cimport Factorization
from basis.lu.sweeps cimport Sweep, allocate_sweep, discard, note_slot, sweep_down, sweep_up
from basis.lu.triangle cimport (
    Line, Triangle, allocate_triangle, attach_tail, erase_row, extend_line, give_up, load_factor, open_line, tail_entry,
)
from basis.sparse.bits cimport Pattern, mark
from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena, checked_index
from basis.sparse.vector cimport Vector, clear
from basis.update.engine cimport REFUSED, UPDATED, Engine

cdef double LARGEST_MULTIPLIER = 1e6  # leaves ten digits; rarely met, and the next check catches what it lets pass
cdef double PIVOT_AGREEMENT = 1e-8  # the new diagonal is found in two ways: half the digits must agree
cdef double ADDED_WORK_SHARE = 3  # downward sweeps count what updates cost them; upward ones and dead entries add more


@cython.final
cdef class BartelsGolub(Engine):
    def __init__(self, int order, str ordering="auto"):
        self.arena = Arena()
        self.order = order
        self.is_sparse_lu = True
        self.factorization = Factorization(order, ordering)
        cdef long long most_updates = min(20 + 4 * <long long>order, 200 + order // 4, 10_000)
        self.capacity = checked_index(order + most_updates + 64) - 64
        self.largest_multiplier = LARGEST_MULTIPLIER
        allocate_triangle(&self.l_columns, self.arena, self.capacity)
        allocate_triangle(&self.l_rows, self.arena, self.capacity)
        allocate_triangle(&self.u_columns, self.arena, self.capacity)
        allocate_triangle(&self.u_rows, self.arena, self.capacity)
        allocate_sweep(&self.sweep, self.arena, self.capacity)
        allocate_packed(&self.spike, self.arena, self.capacity)
        allocate_packed(&self.unit_row, self.arena, self.capacity)
        allocate_packed(&self.eta, self.arena, self.capacity)
        self.slot_of_position = self.factorization.record.step_of_position
        self.source = self.arena.ints(self.capacity)
        self.interchanged = self.arena.ints(2 * (self.capacity - order))
        self.row_work = self.arena.doubles(self.capacity)
        self.spike_work = self.arena.doubles(self.capacity)

    def statistics(self):
        own = {"update": "bartels-golub", "interchanges": self.interchanges}
        return Engine.statistics(self) | self.factorization.statistics() | own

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

    # ---- Solves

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

    # ---- Updates

    cdef int update(self, int position, int entering, double pivot) except -1 nogil:
        cdef int leaving = self.slot_of_position[position], k
        cdef double diagonal, expected = pivot / self.u_rows.line[leaving].scale
        cdef int outcome
        if self.u_columns.slots == self.capacity:
            return REFUSED
        if self.unit_position != position:
            self.solve_unit_row(position)
            discard(&self.sweep)
        self.unit_position = -1
        for k in range(self.spike.count):
            self.spike_work[self.spike.slot[k]] = self.spike.value[k]
        if self.eliminate_row(leaving, &diagonal):
            outcome = UPDATED if fabs(diagonal - expected) <= PIVOT_AGREEMENT * fabs(expected) else REFUSED
        else:
            outcome = self.eliminate_with_interchanges(leaving, &diagonal)
        if outcome == UPDATED and fabs(diagonal) > self.factorization.record.smallest_pivot:
            give_up(&self.u_columns, leaving)
            give_up(&self.u_rows, leaving)
            self.append_spike(position, diagonal)
            self.age += 1
            self.updates += 1
        else:
            outcome = REFUSED
        for k in range(self.spike.count):
            self.spike_work[self.spike.slot[k]] = 0
        self.work += 10 * (self.spike.count + self.eta.count)
        return outcome

    cdef int eliminate_row(self, int leaving, double* diagonal) except -1 nogil:
        """Read the multipliers off the row of U's inverse. Return 0, having changed nothing, if one is too large."""
        cdef double own = 1 / self.u_rows.line[leaving].scale, multiplier, largest = 0, total = 0
        cdef int k, slot
        for k in range(self.unit_row.count):
            slot = self.unit_row.slot[k]
            multiplier = -own * self.unit_row.value[k]  # -1 for the leaving row itself
            self.eta.slot[k] = self.source[slot]
            self.eta.value[k] = multiplier
            total -= multiplier * self.spike_work[slot]
            largest = max(largest, fabs(multiplier))
        self.eta.count = self.unit_row.count
        diagonal[0] = total
        return largest <= self.largest_multiplier

    cdef int eliminate_with_interchanges(self, int leaving, double* diagonal) except -1 nogil:
        """Eliminate the leaving row entry by entry; where it is much the larger, it becomes U's row instead."""
        cdef double* row = self.row_work
        cdef double multiplier, last = self.spike_work[leaving]  # the row's entry in the entering column
        cdef int j, end = self.u_rows.slots, outcome = UPDATED
        self.add_u_row(leaving, 1)
        self.eta.count = 0
        add_packed(&self.eta, self.source[leaving], -1)
        for j in range(leaving + 1, end):
            multiplier = row[j] * self.u_rows.line[j].scale
            if fabs(multiplier) <= self.sweep.negligible or outcome == REFUSED:
                pass
            elif fabs(multiplier) <= self.largest_multiplier:
                self.add_u_row(j, -multiplier)
                add_packed(&self.eta, self.source[j], multiplier)
                last -= multiplier * self.spike_work[j]
            elif self.u_rows.slots + 1 < self.capacity:
                self.interchange(j)
                if self.spike_work[j] == 0:
                    add_packed(&self.spike, j, 0)  # lists the slot; the values are in spike_work
                last, self.spike_work[j] = self.spike_work[j] - last / multiplier, last
            else:
                outcome = REFUSED
            row[j] = 0
        diagonal[0] = last
        self.work += end - leaving
        return outcome

    cdef void add_u_row(self, int slot, double multiple) noexcept nogil:
        """Add a multiple of a row of U, less its diagonal, to the row being eliminated."""
        cdef const Triangle* u = &self.u_rows
        cdef int k, j
        for k in range(u.line[slot].span.start, u.line[slot].span.end):
            self.row_work[u.pool.index[k]] += multiple * u.pool.value[k]
        if u.tail_start <= slot:
            for j in range(slot + 1, u.tail_start + u.tail):
                self.row_work[j] += multiple * tail_entry(u, slot, j)[0]

    cdef int interchange(self, int slot) except -1 nogil:
        """Make the row being eliminated U's row `slot`, and go on with the old row less a multiple of it."""
        cdef double* row = self.row_work
        cdef Line* line = &self.u_rows.line[slot]
        cdef double multiplier = 1 / (row[slot] * line.scale)
        cdef int j, k, end = self.u_rows.slots, made = self.append_slot(0)
        self.unit_row.count = 0  # free by now: keeps the row while the old one is read
        for j in range(slot + 1, end):
            if row[j] != 0 and self.u_rows.line[j].scale != 0:
                add_packed(&self.unit_row, j, row[j])
            row[j] *= -multiplier
        self.add_u_row(slot, 1)
        erase_row(&self.u_rows, &self.u_columns, slot)
        for k in range(self.unit_row.count):
            extend_line(&self.u_rows, self.arena, slot, self.unit_row.slot[k], self.unit_row.value[k])
            extend_line(&self.u_columns, self.arena, self.unit_row.slot[k], slot, self.unit_row.value[k])
        line.scale = self.u_columns.line[slot].scale = 1 / row[slot]

        self.eta.count = 0
        add_packed(&self.eta, self.source[slot], -1)
        add_packed(&self.eta, made, multiplier)
        self.source[slot] = made
        self.interchanged[2 * self.swaps] = made
        self.interchanged[2 * self.swaps + 1] = slot
        self.swaps += 1
        self.interchanges += 1
        return 0

    cdef int append_slot(self, int spike_room) except -1 nogil:
        """Add a slot, as yet unused in U, whose row of L is `eta`, and return it."""
        cdef int slot = self.l_rows.slots, k
        open_line(&self.l_rows, self.arena, self.eta.count, 1)
        open_line(&self.l_columns, self.arena, 0, 1)
        open_line(&self.u_columns, self.arena, spike_room, 0)
        open_line(&self.u_rows, self.arena, 0, 0)
        for k in range(self.eta.count):
            extend_line(&self.l_rows, self.arena, slot, self.eta.slot[k], self.eta.value[k])
            extend_line(&self.l_columns, self.arena, self.eta.slot[k], slot, self.eta.value[k])
        self.source[slot] = slot
        return slot

    cdef int append_spike(self, int position, double diagonal) except -1 nogil:
        cdef int slot = self.append_slot(self.spike.count), i, k
        cdef Line* line = &self.u_columns.line[slot]
        for k in range(self.spike.count):
            i = self.spike.slot[k]
            if self.u_rows.line[i].scale != 0:
                extend_line(&self.u_columns, self.arena, slot, i, self.spike_work[i])
                extend_line(&self.u_rows, self.arena, i, slot, self.spike_work[i])
        line.scale = self.u_rows.line[slot].scale = 1 / diagonal
        line.target = position
        self.slot_of_position[position] = slot
        return 0

    cdef bint is_due(self, double overhead) noexcept nogil:
        """As solves slow down steadily, the mean cost is least when the work they have lost equals a fresh start's."""
        cdef double lost = ADDED_WORK_SHARE * (self.u_columns.added_work + self.l_rows.added_work)
        return self.u_columns.slots == self.capacity or lost > self.factor_work + overhead

    cdef bint tighten(self) noexcept nogil:
        self.largest_multiplier = max(self.largest_multiplier / 30, 10)
        return self.factorization.tighten()


cdef int allocate_packed(Packed* packed, Arena arena, int size) except -1:
    packed.slot = arena.ints(size + 1)
    packed.value = arena.doubles(size + 1)
    return 0


cdef inline void add_packed(Packed* packed, int slot, double value) noexcept nogil:
    packed.slot[packed.count] = slot
    packed.value[packed.count] = value
    packed.count += 1
