"""A block-angular basis beside its triangular factor U: where each row and column lies, and who works on it.
The algorithms on this state are in qr, bch, seminormal and bup."""

from libc.math cimport fabs
from libc.string cimport memcpy, memset

from basis.angular.block cimport Block, allocate_block, matrix_row, reserve, width
from basis.angular.dense cimport dense_kernels
from basis.parallel.team cimport team_close, team_finish, team_open, team_start
from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena, double_array, doubles_of, ints_of

import numpy as np

cdef double LEAST_SHARED_ENTRIES = 20000  # fewer take less time than handing them to another core


cdef class Factors:
    """`row_blocks` numbers the block of each row from 0, as int32. With a `network`, these are one process's rows."""

    def __init__(self, row_blocks, int order, int threads=1, network=None, bint portable=False):
        cdef const int* label = ints_of(row_blocks)
        cdef int i, k
        sizes = np.bincount(row_blocks)
        self.arena = Arena()
        self.rows, self.order, self.count = len(row_blocks), order, len(sizes)
        self.network = network
        self.process, self.processes = (0, 1) if network is None else (network.process, network.processes)
        self.blocks = <Block*>self.arena.take(self.count, sizeof(Block))
        self.active = <Block**>self.arena.take(self.count, sizeof(Block*))
        self.block_of_row = self.arena.ints(self.rows)
        self.slot_of_row = self.arena.ints(self.rows)
        self.block_of_position = self.arena.ints(order)
        self.place_of_position = self.arena.ints(order)
        allocate_block(&self.link, self.arena, dense_kernels(portable), 0)
        for k in range(self.count):
            allocate_block(&self.blocks[k], self.arena, self.link.kernels, sizes[k])
        for i in range(self.rows):
            self.block_of_row[i] = label[i]
        self.threads = min(threads, self.count)
        if self.threads > 1:
            self.queues = <Block**>self.arena.take(self.count, sizeof(Block*))
            self.queue_start = self.arena.ints(self.threads + 1)
            self.team = team_open(self.threads, run_step, <void*>self)

    def __dealloc__(self):
        if self.team != NULL:
            team_close(self.team)

    def case_counts(self):
        """How many updates there were of each of the five cases."""
        return dict(zip(("I", "II", "III", "IV", "V"), self.cases, strict=True))

    cdef int block_of_column(self, const Matrix* matrix, int j) noexcept nogil:
        """The one block in which column j has entries, else LINKING or ABSENT."""
        if matrix.start[j] == matrix.start[j + 1]:
            return ABSENT
        cdef int entry, k = self.block_of_row[matrix.index[matrix.start[j]]]
        for entry in range(matrix.start[j] + 1, matrix.start[j + 1]):
            if self.block_of_row[matrix.index[entry]] != k:
                return LINKING
        return k

    cdef int load(self, const Matrix* matrix, const int* basic, int first_logical) except -1 nogil:
        """Copy the columns `basic` into the blocks that the caller has put in `block_of_position`."""
        cdef int p, k, row
        cdef Block* block
        reset_blocks(self)
        for p in range(self.order):
            if basic[p] >= first_logical:
                row = basic[p] - first_logical
                if self.slot_of_row[row] < self.blocks[self.block_of_row[row]].tight:
                    self.loosen_row(row, p)
                else:
                    self.block_of_position[p] = ABSENT
            elif self.block_of_position[p] != ABSENT:
                block = block_at(self, self.block_of_position[p])
                self.place_of_position[p] = block.handed
                block.handed += 1
        for k in range(LINKING, self.count):  # `handed` has counted the columns
            block = block_at(self, k)
            reserve(block, self.arena, block.handed, 0 if k == LINKING else self.link.columns)
            block.columns, block.links = block.handed, 0 if k == LINKING else self.link.columns
            memset(block.matrix, 0, <size_t>block.rows * block.stride * sizeof(double))
        for p in range(self.order):
            if basic[p] < first_logical and self.block_of_position[p] != ABSENT:
                self.write_column(matrix, basic[p], p)
        return self.add_up(self.link.size, self.link.columns)

    cdef void write_column(self, const Matrix* matrix, int j, int position) noexcept nogil:
        """Copy column j to the place of `position`, which holds zeros."""
        cdef int entry, row, k = self.block_of_position[position], place = self.place_of_position[position]
        cdef double size = 0
        cdef Block* block
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            row = matrix.index[entry]
            block = &self.blocks[self.block_of_row[row]]
            matrix_row(block, self.slot_of_row[row])[place + (block.columns if k == LINKING else 0)] = (
                matrix.value[entry])
            size += fabs(matrix.value[entry])
        block = block_at(self, k)
        block.position[place] = position
        block.size[place] = size

    cdef void renumber(self, int k) noexcept nogil:
        """Record where the columns of block k are, after one was deleted."""
        cdef Block* block = block_at(self, k)
        cdef int j
        for j in range(block.columns):
            self.place_of_position[block.position[j]] = j

    cdef void loosen_row(self, int row, int position) noexcept nogil:
        """Give a tight row its logical column, in `position`. The factor is the caller's concern."""
        cdef Block* block = &self.blocks[self.block_of_row[row]]
        block.tight -= 1
        move_row(self, block, row, block.tight)
        block.logical[block.tight] = position
        self.block_of_position[position] = self.block_of_row[row]
        self.place_of_position[position] = ~row

    cdef void tighten_row(self, int row) noexcept nogil:
        """Take away a row's logical column. The factor is the caller's concern."""
        cdef Block* block = &self.blocks[self.block_of_row[row]]
        block.logical[self.slot_of_row[row]] = block.logical[block.tight]
        move_row(self, block, row, block.tight)
        block.tight += 1

    cdef void activate_all(self) noexcept nogil:
        cdef int k
        for k in range(self.count):
            self.active[k] = &self.blocks[k]
        self.active_count = self.count

    cdef void run(self, BlockStep step) noexcept nogil:
        """Apply `step` to every active block. A step writes to its own block only, so threads change no result."""
        cdef int a
        cdef double entries = 0
        self.step = step
        if self.team != NULL and self.active_count > 1:
            for a in range(self.active_count):
                entries += <double>self.active[a].rows * width(self.active[a])
        if entries >= LEAST_SHARED_ENTRIES:
            fill_queues(self)
            team_start(self.team, self.queue_start)
            team_finish(self.team)
        else:
            for a in range(self.active_count):
                step(self.active[a], &self.link)
        for a in range(self.active_count):
            self.work += self.active[a].work
            self.active[a].work = 0
        self.work += self.link.work
        self.link.work = 0

    cdef int add_up(self, double* values, Py_ssize_t count) except -1 nogil:
        """Replace `values` by their sums over all processes. Nothing else passes between them."""
        if self.processes > 1 and count > 0:
            add_over_network(self, values, count)
        return 0


cdef int add_over_network(Factors factors, double* values, Py_ssize_t count) except -1 with gil:
    total = factors.network.add_up(double_array(values, count))
    memcpy(values, doubles_of(total), count * sizeof(double))
    return 0


cdef void run_step(void* factors, int a) noexcept nogil:
    (<Factors>factors).step((<Factors>factors).queues[a], &(<Factors>factors).link)


cdef void fill_queues(Factors factors) noexcept nogil:
    """Offer each block to the same thread every time: it is still in that core's cache."""
    cdef int a, thread, count = 0
    for thread in range(factors.threads):
        for a in range(factors.active_count):
            if (factors.active[a] - factors.blocks) % factors.threads == thread:
                factors.queues[count] = factors.active[a]
                count += 1
        factors.queue_start[thread + 1] = count


cdef void reset_blocks(Factors factors) noexcept nogil:
    """No columns, and all rows tight and in their first order: a factorization does not depend on the past."""
    cdef int k, row
    cdef Block* block
    for k in range(LINKING, factors.count):
        block = block_at(factors, k)
        block.tight = block.columns = block.links = block.handed = 0
    for row in range(factors.rows):
        block = &factors.blocks[factors.block_of_row[row]]
        block.row[block.tight] = row
        factors.slot_of_row[row] = block.tight
        block.tight += 1


cdef void move_row(Factors factors, Block* block, int row, int slot) noexcept nogil:
    """Exchange `row` with the one in `slot`."""
    cdef int j, old = factors.slot_of_row[row], other = block.row[slot]
    cdef double* first = matrix_row(block, old)
    cdef double* second = matrix_row(block, slot)
    block.row[old], block.row[slot] = other, row
    factors.slot_of_row[other] = old
    factors.slot_of_row[row] = slot
    for j in range(width(block)):
        first[j], second[j] = second[j], first[j]
