"""How far a basis stays optimal: a ratio test, both ways, along a row or a column of the simplex tableau.

The matrix is a scaled [A -I]. Each variable has room to fall and room to rise, in its value or in its reduced cost.
This is the classical sensitivity analysis (Dantzig 1963).
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, fabs

from basis.sparse.matrix cimport Matrix, allocate_matrix, transpose, view_matrix
from basis.sparse.memory cimport Arena, doubles_of, ints_of
from basis.sparse.vector cimport Vector, add_column, allocate_vector, clear, largest_size, load_column
from basis.update.engine cimport Engine

import numpy as np

cdef double TABLEAU_NOISE = 1e-11  # a smaller entry, relative to the solve that gave it, is rounding error


cdef struct Room:
    double down
    double up


cdef struct Blockers:  # what ends each step: twice the variable, plus 1 if its room to rise ran out; or -1
    int down
    int up


@cython.final
cdef class RatioTests:
    """The ratio tests of one basis. Each returns how far a step may go down and up, and what blocks it there.

    `basic` lists the basic variables, and is put into the order of their positions.
    """

    cdef object matrix, positions
    cdef Arena arena
    cdef Engine engine
    cdef Matrix columns, rows
    cdef const int* basic
    cdef Vector solved, row

    def __init__(self, matrix, basic, Engine engine):
        self.matrix, self.positions, self.engine, self.arena = matrix, basic, engine, Arena()
        self.columns = view_matrix(matrix)
        self.basic = ints_of(basic)
        if len(basic) != self.columns.rows or engine.factor(&self.columns, ints_of(basic)):
            raise ValueError("the result's basis is singular")
        allocate_matrix(&self.rows, self.arena, self.columns.columns, self.columns.rows, len(matrix.data))
        transpose(&self.columns, &self.rows)
        allocate_vector(&self.solved, self.arena, self.columns.rows)
        allocate_vector(&self.row, self.arena, self.columns.columns)

    def cost_room(self, positions, reduced_cost_room):
        """Find how far the cost of the basic variable in each of these positions may fall, and may rise."""
        return self.scan(positions, reduced_cost_room, True)

    def value_room(self, variables, value_room):
        """Find how far each of these nonbasic variables may fall, and may rise, before a basic one meets a bound."""
        return self.scan(variables, value_room, False)

    cdef object scan(self, object lines, object rooms, bint are_rows):
        result, limiting = np.full((len(lines), 2), INFINITY), np.full((len(lines), 2), -1, np.int32)
        cdef Room* found = <Room*>doubles_of(result)
        cdef Blockers* ends = <Blockers*>ints_of(limiting)
        cdef const Room* room = <Room*>doubles_of(rooms)
        cdef const int* line = ints_of(lines)
        cdef int k
        for k in range(len(lines)):
            PyErr_CheckSignals()
            with nogil:
                if are_rows:
                    self.scan_row(line[k], room, &found[k], &ends[k])
                else:
                    self.scan_column(line[k], room, &found[k], &ends[k])
        return result, limiting

    cdef void scan_row(self, int position, const Room* room, Room* found, Blockers* ends) noexcept nogil:
        cdef int i, j, k
        clear(&self.solved)
        self.engine.btran_unit(position, &self.solved)
        cdef double noise = TABLEAU_NOISE * largest_size(&self.solved)
        clear(&self.row)
        for k in range(self.solved.count):
            i = self.solved.index[k]
            add_column(&self.row, &self.rows, i, self.solved.value[i])
        for k in range(self.row.count):
            j = self.row.index[k]
            narrow(found, ends, j, room[j], -self.row.value[j], noise)

    cdef void scan_column(self, int variable, const Room* room, Room* found, Blockers* ends) noexcept nogil:
        cdef int i, k
        load_column(&self.solved, &self.columns, variable)
        self.engine.ftran(&self.solved)
        cdef double noise = TABLEAU_NOISE * largest_size(&self.solved)
        for k in range(self.solved.count):
            i = self.solved.index[k]
            narrow(found, ends, self.basic[i], room[self.basic[i]], -self.solved.value[i], noise)


cdef inline void narrow(Room* step, Blockers* ends, int variable, Room room, double rate, double noise) noexcept nogil:
    """Keep within its room a quantity that moves at this rate with the step."""
    cdef double size = fabs(rate)
    if size <= noise:
        return
    cdef bint is_opposed = rate < 0
    cdef double down = (room.up if is_opposed else room.down) / size
    cdef double up = (room.down if is_opposed else room.up) / size
    if down < step.down:
        step.down, ends.down = down, 2 * variable + is_opposed
    if up < step.up:
        step.up, ends.up = up, 2 * variable + (not is_opposed)
