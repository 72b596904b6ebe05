"""The unpivoted rows and columns of a basis, renumbered from zero and stored both ways.

They are what is left to eliminate only if the steps so far changed no values, as is true of singletons.
"""

from basis.lu.elimination cimport UNPIVOTED, Elimination
from basis.sparse.matrix cimport Matrix, transpose
from basis.sparse.memory cimport Arena, checked_index


cdef class Submatrix:
    def __cinit__(self, int order):
        self.arena = Arena()
        self.basis_row = self.arena.ints(order)
        self.basis_position = self.arena.ints(order)
        self.own_row = self.arena.ints(order)
        self.columns.start = self.arena.ints(order + 1)
        self.rows.start = self.arena.ints(order + 1)

    cdef int extract(self, Elimination e) except -1 nogil:
        cdef Matrix* columns = &self.columns
        cdef int i, p, k, count = 0, used = 0
        if e.entries > self.room:
            self.room = 0  # until both have grown
            make_room(columns, self.arena, e.entries * 3 // 2)
            make_room(&self.rows, self.arena, e.entries * 3 // 2)
            self.room = e.entries * 3 // 2
        for i in range(e.order):
            if e.step_of_row[i] == UNPIVOTED:
                self.own_row[i], self.basis_row[count] = count, i
                count += 1
        self.order = columns.rows = columns.columns = count
        count = 0
        for p in range(e.order):
            if e.step_of_position[p] != UNPIVOTED:
                continue
            for k in range(e.matrix.start[e.basic[p]], e.matrix.start[e.basic[p] + 1]):
                columns.index[used] = self.own_row[e.matrix.index[k]]
                columns.value[used] = e.matrix.value[k]
                used += e.step_of_row[e.matrix.index[k]] == UNPIVOTED
            self.basis_position[count] = p
            count += 1
            columns.start[count] = used
        transpose(columns, &self.rows)
        e.work += 2 * e.order + 6.0 * used
        return 0


cdef int make_room(Matrix* matrix, Arena arena, long long entries) except -1 nogil:
    matrix.index = <int*>arena.resize(matrix.index, checked_index(entries), sizeof(int))
    matrix.value = <double*>arena.resize(matrix.value, entries, sizeof(double))
    return 0
