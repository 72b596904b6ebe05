"""The bounds of the columns at a node, with the trail of the changes that led there and the reason for each.

Level 0 is the root, whose changes are never undone. Each decision opens a level (Achterberg 2007, chapter 3).
"""

cimport cython
from libc.math cimport INFINITY, fabs

from basis.sparse.memory cimport Arena, checked_index, doubles_of
from lpsolve.arithmetic.divisors cimport round_up
from lpsolve.integer.domain.common cimport NONE, with_room
from lpsolve.integer.domain.problem cimport Problem

cdef double WITNESS_TOLERANCE = 1e-6  # relative: the witness comes from a solve, and has its errors


@cython.final
cdef class Domain:
    def __init__(self, Problem problem not None):
        cdef const double* lower = doubles_of(problem.model.col_lower)
        cdef const double* upper = doubles_of(problem.model.col_upper)
        cdef int j, side, sides = checked_index(2 * <long long>problem.columns)
        self.arena = Arena()
        self.columns, self.is_integer, self.tolerance = problem.columns, problem.is_integer, problem.tolerance
        self.bound, self.root = self.arena.doubles(sides), self.arena.doubles(sides)
        self.latest = self.arena.ints(sides)
        self.changed, self.is_changed = self.arena.ints(self.columns + 1), self.arena.bytes(self.columns)
        for j in range(self.columns):
            self.bound[2 * j], self.bound[2 * j + 1] = lower[j], -upper[j]
            for side in range(2 * j, 2 * j + 2):
                if self.is_integer[j]:
                    self.bound[side] = round_up(self.bound[side] - self.tolerance)
                self.is_empty |= self.bound[side] == INFINITY
            self.is_empty |= width(self.bound, 2 * j) < -self.tolerance
            self.bound[2 * j] = min(self.bound[2 * j], -self.bound[2 * j + 1])
            for side in range(2 * j, 2 * j + 2):
                self.root[side], self.latest[side] = self.bound[side], NONE

    cdef int tighten(self, int side, double value, int reason) except -1 nogil:
        """Raise a bound, which for an integer column must be whole. False if that would leave no value."""
        if value <= self.bound[side]:
            return True
        if self.witness != NULL and reason != DECIDED:
            if value > self.witness[side] + WITNESS_TOLERANCE * (1 + fabs(value)):
                self.check_witness("a bound")
        if value > -self.bound[side ^ 1]:
            if value > self.tolerance - self.bound[side ^ 1]:
                return False
            value = -self.bound[side ^ 1]
        self.trail = <Change*>with_room(self.arena, self.trail, &self.room, self.size, sizeof(Change))
        self.trail[self.size] = Change(side, reason, self.latest[side], self.level, value, self.bound[side])
        self.bound[side] = value
        if self.level:
            self.latest[side] = self.size
        else:
            self.root[side] = value
        self.size += 1
        note_change(self, side >> 1)
        return True

    cdef int open_level(self) except -1 nogil:
        self.level_start = <int*>with_room(self.arena, self.level_start, &self.level_room, self.level + 1, sizeof(int))
        self.level += 1
        self.level_start[self.level] = self.size
        return 0

    cdef void backtrack(self, int level) noexcept nogil:
        """To the end of a level above the present one."""
        cdef const Change* change
        while self.size > self.level_start[level + 1]:
            self.size -= 1
            change = &self.trail[self.size]
            self.bound[change.side], self.latest[change.side] = change.before, change.previous
            note_change(self, change.side >> 1)
        self.level = level

    cdef int check_witness(self, const char* what) except -1 nogil:
        """Something says that the present bounds hold no optimum, or not the witness."""
        cdef int side
        if self.witness == NULL:
            return 0
        for side in range(2 * self.columns):
            if self.bound[side] > self.witness[side] + WITNESS_TOLERANCE * (1 + fabs(self.witness[side])):
                return 0
        return lose_witness(what)

    cdef int check_inequality(self, const int* side, const double* value, int count, double limit) except -1 nogil:
        cdef double total = 0, size = 0
        cdef int k
        if self.witness == NULL:
            return 0
        for k in range(count):
            total += value[k] * self.witness[side[k]]
            size += value[k] * (1 + fabs(self.witness[side[k]]))
        return lose_witness("an inequality") if total > limit + WITNESS_TOLERANCE * size else 0


cdef int lose_witness(const char* what) except -1 nogil:
    with gil:
        raise AssertionError(f"{what.decode()} cuts off the known optimum")
