"""Triangular solves that cost what their nonzeros cost, in pivot order and without a symbolic search.

A sweep takes the slots a block of 64 at a time, with the block's pending slots as the bits of one word. While the
vector is hypersparse, each subtraction marks its slot in a bit set, and empty blocks are never looked at. Once it is
seen to be denser, marking stops, and a block's word comes from a vector comparison of its values instead.
"""

from libc.math cimport fabs

from basis.lu.elimination cimport Columns, Elimination
from basis.sparse.bits cimport (
    Pair, Pattern, Word, allocate_pattern, bit_of, highest_bit, last_block, lowest_bit, mark, next_block,
    nonzero_doubles, nonzero_pairs, subtract_pair,
)
from basis.sparse.kernels cimport subtract_multiple, subtract_pair_multiple
from basis.sparse.lists cimport Span, find, length, open_span, push, reserve
from basis.sparse.memory cimport Arena
from basis.sparse.vector cimport Vector

cdef enum:
    SLOTS_PER_MARK = 6  # comparing this many values costs what marking one slot does
    LINE_WORK = 10  # starting a line, mostly a mispredicted branch, costs as much as this many of its entries


cdef int allocate_triangle(Triangle* triangle, Arena arena, int slots) except -1 nogil:
    triangle.line = <Line*>arena.take(slots, sizeof(Line))
    triangle.pool.has_values = True
    return 0


cdef int allocate_sweep(Sweep* sweep, Arena arena, int slots) except -1 nogil:
    sweep.single = arena.doubles(slots + 64)
    sweep.pair = <Pair*>arena.take(slots + 64, sizeof(Pair))
    sweep.listed = arena.ints(slots + 1)
    return allocate_pattern(&sweep.pattern, arena, slots)


cdef int load_factor(Triangle* columns, Triangle* rows, Arena arena, Elimination e, const Columns* source) except -1 nogil:
    """Renumber one factor of an elimination by steps, and store it both ways, with a unit diagonal and no tail."""
    cdef Line* line
    cdef int j, k, i
    columns.pool.used = rows.pool.used = columns.tail = rows.tail = 0
    columns.slots = rows.slots = columns.first_added = rows.first_added = e.order
    columns.added_work = rows.added_work = 0
    reserve(&columns.pool, arena, source.used)
    reserve(&rows.pool, arena, source.used)
    for j in range(e.order):
        rows.line[j].target = 0
    for k in range(source.used):
        i = e.step_of_row[source.index[k]]
        columns.pool.index[k] = i
        columns.pool.value[k] = source.value[k]
        rows.line[i].target += 1  # counts the row's entries, for now
    columns.pool.used = source.used
    for j in range(e.order):
        line = &rows.line[j]
        open_span(&rows.pool, &line.span, line.target)
        line.target, line.near, line.scale = e.row[j], 0, 1
    for j in range(e.order):
        line = &columns.line[j]
        line.span.start = source.start[j]
        line.span.end = line.span.limit = source.start[j + 1]
        line.target, line.near, line.scale = e.position[j], 0, 1
        for k in range(source.start[j], source.start[j + 1]):
            i = columns.pool.index[k]
            line.near |= near_bit(j, i)
            rows.line[i].near |= near_bit(i, j)
            push(&rows.pool, &rows.line[i].span, j, source.value[k])
    return 0


cdef void attach_tail(Triangle* triangle, double* dense, int tail, bint upward) noexcept nogil:
    """Make the last slots dense. `upward` tells whether their lines reach later slots or earlier ones."""
    cdef int j, end = triangle.slots, start = end - tail
    triangle.dense, triangle.tail, triangle.tail_start = dense, tail, start
    for j in range(start, end):
        triangle.line[j].near |= bits_between(j >> 6, j + 1, end) if upward else bits_between(j >> 6, start, j)


cdef Line* open_line(Triangle* triangle, Arena arena, int room, double scale) except NULL nogil:
    """Add a last slot, with an empty line and no target."""
    cdef Line* line = &triangle.line[triangle.slots]
    reserve(&triangle.pool, arena, room)
    open_span(&triangle.pool, &line.span, room)
    line.target, line.near, line.scale = -1, 0, scale
    triangle.slots += 1
    return line


cdef void erase_row(Triangle* rows, Triangle* columns, int slot) noexcept nogil:
    """Empty a row of an upper triangle, in both of its copies."""
    cdef Span* row = &rows.line[slot].span
    cdef Span* column
    cdef int k, place
    for k in range(row.start, row.end):
        column = &columns.line[rows.pool.index[k]].span
        place = find(&columns.pool, column.start, slot)
        column.end -= 1
        columns.pool.index[place] = columns.pool.index[column.end]
        columns.pool.value[place] = columns.pool.value[column.end]
    row.end = row.start
    if rows.tail_start <= slot:
        for k in range(slot + 1, rows.tail_start + rows.tail):
            tail_entry(rows, slot, k)[0] = 0
            tail_entry(columns, k, slot)[0] = 0


cdef void discard(Sweep* sweep) noexcept nogil:
    """Clear the result of an upward sweep of one right-hand side."""
    cdef int k, slot
    for k in range(sweep.count):
        slot = sweep.listed[k]
        sweep.single[slot] = 0
        sweep.pattern.word[slot >> 6] = sweep.pattern.summary[slot >> 12] = 0


cdef void sweep_up(Triangle* triangle, Sweep* sweep, Entry* w) noexcept nogil:
    """Solve in place with a lower triangle, first slot first. The pattern and the list then hold the nonzeros."""
    cdef Pattern pattern = sweep.pattern
    cdef int blocks = (triangle.slots + 63) >> 6, budget = triangle.slots // SLOTS_PER_MARK
    cdef int tail_end = triangle.tail_start + triangle.tail
    cdef int block = next_block(pattern, 0, blocks), count = 0, j
    cdef long long met = 0
    cdef bint marking = triangle.typical < budget
    cdef Word pending, kept
    cdef const Line* line
    cdef Entry x
    while block < blocks:
        pending = pattern.word[block] if marking else nonzeros(w + (block << 6))
        kept = 0
        while pending:
            j = (block << 6) + lowest_bit(pending)
            pending &= pending - 1
            line = &triangle.line[j]
            x = scaled(w[j], line.scale)
            if not exceeds(x, sweep.negligible):
                set_zero(&w[j])
                continue
            w[j] = x
            kept |= bit_of(j)
            sweep.listed[count] = j
            count += 1
            pending |= line.near
            met += subtract_line(triangle, line, w, x, pattern, marking)
            if triangle.tail_start <= j < tail_end:
                met += subtract_dense(triangle, j, j + 1, tail_end, w, x, pattern, marking)
        pattern.word[block] = kept
        pattern.summary[block >> 6] |= bit_of(block) * (kept != 0)
        marking &= met < budget
        block = next_block(pattern, block + 1, blocks) if marking else block + 1
    sweep.count = count
    count_work(triangle, met, count, marking)


cdef void sweep_down(Triangle* triangle, Sweep* sweep, Entry* w, Vector* result, Vector* second) noexcept nogil:
    """Solve with an upper triangle, last slot first, moving each value to the empty `result` (a pair: to both)."""
    cdef Pattern pattern = sweep.pattern
    cdef int budget = triangle.slots // SLOTS_PER_MARK, tail_end = triangle.tail_start + triangle.tail
    cdef int block = last_block(pattern, (triangle.slots - 1) >> 6), count = 0, j
    cdef long long met = 0, added = 0
    cdef bint marking = triangle.typical < budget
    cdef Word pending
    cdef const Line* line
    cdef Entry x
    while block >= 0:
        pending = pattern.word[block] if marking else nonzeros(w + (block << 6))
        while pending:
            j = (block << 6) + highest_bit(pending)
            pending ^= bit_of(j)
            line = &triangle.line[j]
            x = scaled(w[j], line.scale)
            set_zero(&w[j])
            if not exceeds(x, sweep.negligible):
                continue
            count += 1
            pending |= line.near
            if line.target >= 0:
                if Entry is double:
                    deliver(result, line.target, x, sweep.negligible)
                else:
                    deliver(result, line.target, x.first, sweep.negligible)
                    deliver(second, line.target, x.second, sweep.negligible)
            met += subtract_line(triangle, line, w, x, pattern, marking)
            if j >= triangle.first_added:
                added = met + LINE_WORK * count
            elif triangle.tail_start <= j < tail_end:
                met += subtract_dense(triangle, j, triangle.tail_start, j, w, x, pattern, marking)
        pattern.word[block] = 0
        pattern.summary[block >> 6] &= ~bit_of(block)
        marking &= met < budget
        block = last_block(pattern, block) if marking else block - 1
    triangle.added_work += added
    count_work(triangle, met, count, marking)


cdef inline int subtract_line(const Triangle* triangle, const Line* line, Entry* w, Entry x,
                              Pattern pattern, bint marking) noexcept nogil:
    cdef const int* index = triangle.pool.index
    cdef const double* value = triangle.pool.value
    cdef Py_ssize_t k
    if marking:
        for k in range(line.span.start, line.span.end):
            subtract(&w[index[k]], x, value[k])
            mark(pattern, index[k])
    else:
        for k in range(line.span.start, line.span.end):
            subtract(&w[index[k]], x, value[k])
    return length(&line.span)


cdef inline int subtract_dense(const Triangle* triangle, int slot, int start, int end, Entry* w, Entry x,
                               Pattern pattern, bint marking) noexcept nogil:
    """Subtract the dense part of a line, slots [start, end); return its cost in sparse entries."""
    cdef const double* values = tail_entry(triangle, slot, start)
    cdef int block
    if Entry is double:
        subtract_multiple(w + start, values, x, end - start)
    else:
        subtract_pair_multiple(w + start, values, x, end - start)
    if marking and start < end:
        for block in range(start >> 6, ((end - 1) >> 6) + 1):
            pattern.word[block] |= bits_between(block, start, end)
            pattern.summary[block >> 6] |= bit_of(block)
    return (end - start) >> 2


cdef inline void count_work(Triangle* triangle, long long met, int lines, bint hypersparse) noexcept nogil:
    triangle.typical += 0.1 * (min(met, triangle.slots // 2) - triangle.typical)
    triangle.work += met + LINE_WORK * lines + (0 if hypersparse else triangle.slots // 4)


cdef inline void deliver(Vector* result, int i, double x, double negligible) noexcept nogil:
    cdef bint counts = fabs(x) > negligible
    result.value[i] = x * counts
    result.index[result.count] = i
    result.count += counts


cdef inline Word bits_between(int block, int start, int end) noexcept nogil:
    """The part of the slots [start, end) that is in a block."""
    start, end = max(start - (block << 6), 0), min(end - (block << 6), 64)
    return (~<Word>0 >> (64 - (end - start))) << start if start < end else 0


cdef inline Word nonzeros(const Entry* w) noexcept nogil:
    if Entry is double:
        return nonzero_doubles(w)
    else:
        return nonzero_pairs(w)


cdef inline Entry scaled(Entry x, double scale) noexcept nogil:
    if Entry is double:
        return x * scale
    else:
        return Pair(x.first * scale, x.second * scale)


cdef inline bint exceeds(Entry x, double size) noexcept nogil:
    if Entry is double:
        return fabs(x) > size
    else:
        return fabs(x.first) + fabs(x.second) > size


cdef inline void subtract(Entry* target, Entry x, double a) noexcept nogil:
    if Entry is double:
        target[0] -= a * x
    else:
        subtract_pair(target, x, a)


cdef inline void set_zero(Entry* x) noexcept nogil:
    if Entry is double:
        x[0] = 0
    else:
        x.first = x.second = 0
