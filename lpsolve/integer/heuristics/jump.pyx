"""Feasibility jump (Luteberget and Sartor 2023): a local search that needs no relaxation.

One column at a time jumps to the value that most lowers a weighted sum of the rows' violations. Where none does, the
weights of the violated rows grow. The jumps tried here are those that mend a violated row, which is drawn at random.
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from basis.sparse.memory cimport Arena
from lpsolve.arithmetic.divisors cimport nearest, round_up
from lpsolve.integer.core.context cimport Context
from lpsolve.integer.domain.common cimport EPSILON, NONE, literal_of, signed_for, uniform
from lpsolve.integer.domain.problem cimport Problem, Row, activity_of
from lpsolve.integer.heuristics.plateau cimport PlateauHeuristic

cdef enum:
    SAMPLE = 20  # columns of a row that are tried


cdef struct Line:
    double activity
    double lower
    double upper
    double weight
    double unit  # by which that grows: the inverse of the size of a usual entry
    int place  # in the list of the violated ones, or NONE


@cython.final
cdef class FeasibilityJump(PlateauHeuristic):
    """The objective with the cutoff is one more row, after the model's."""

    cdef Arena arena
    cdef Problem problem
    cdef Line* line
    cdef double* x
    cdef int* violated
    cdef int count
    cdef int* costly  # the columns that have a cost
    cdef int costly_count

    def __cinit__(self, Context context):
        self.arena, self.problem = Arena(), context.problem

    cdef int search(self, double end) except -1 nogil:
        """Go on from where the last call stopped, until the count of work reaches `end`."""
        if self.x == NULL:
            self.begin()
        while self.context.work() < end and not self.problem.handlers.count:
            self.line[self.problem.rows].upper = self.context.incumbent.cutoff
            self.classify(self.problem.rows)
            while self.count and self.context.work() < end:
                self.context.poll()
                self.mend(self.violated[<int>(uniform(&self.context.seed) * self.count)])
            if self.count or not self.context.incumbent.offer(self.x):
                break
        return 0

    cdef int begin(self) except -1 nogil:
        """Start from the incumbent, or else from the rounded point of the node."""
        cdef const double* start = self.context.incumbent.x if self.context.incumbent.has_point else self.context.x
        cdef const Row* row
        cdef double unit, squares = EPSILON
        cdef int i, j, rows = self.problem.rows
        self.line, self.violated = <Line*>self.arena.take(rows + 1, sizeof(Line)), self.arena.ints(rows + 1)
        self.costly, self.x = self.arena.ints(self.problem.columns + 1), self.arena.doubles(self.problem.columns)
        for j in range(self.problem.columns):
            self.x[j] = nearest(start[j]) if self.problem.is_integer[j] else start[j]
            self.costly[self.costly_count] = j
            self.costly_count += self.problem.cost[j] != 0
            squares += self.problem.cost[j] * self.problem.cost[j]
        for i in range(rows):
            row = &self.problem.row[i]
            unit = sqrt(row.count) / (row.norm + EPSILON)
            self.line[i] = Line(activity_of(row, self.x), row.lower, row.upper, unit, unit, NONE)
            self.classify(i)
        unit = sqrt(self.costly_count / squares)
        self.line[rows] = Line(self.problem.objective(self.x), -INFINITY, INFINITY, unit, unit, NONE)
        return 0

    cdef void classify(self, int i) noexcept nogil:
        cdef Line* line = &self.line[i]
        cdef bint is_violated = violation(line, 0) > self.problem.tolerance / 2
        if is_violated and line.place == NONE:
            self.violated[self.count], line.place = i, self.count
            self.count += 1
        elif not is_violated and line.place != NONE:
            self.count -= 1
            self.violated[line.place] = self.violated[self.count]
            self.line[self.violated[self.count]].place = line.place
            line.place = NONE

    cdef void mend(self, int i) noexcept nogil:
        cdef Line* line = &self.line[i]
        cdef bint is_objective = i == self.problem.rows
        cdef double lack = min(max(line.activity, line.lower), line.upper) - line.activity
        cdef double step, gain, best_step = 0, best_gain = EPSILON
        cdef int length = self.costly_count if is_objective else self.problem.row[i].count
        cdef int _, j, best = NONE, tried = 0, k = <int>(uniform(&self.context.seed) * length)
        for _ in range(length):
            k = k + 1 if k + 1 < length else 0
            j = self.costly[k] if is_objective else self.problem.row[i].index[k]
            step = self.allowed_step(j, lack, self.problem.cost[j] if is_objective else self.problem.row[i].value[k])
            self.context.domain.work += 4
            if step != 0:
                gain, tried = self.gain_of(j, step), tried + 1
                if gain > best_gain:
                    best, best_step, best_gain = j, step, gain
                if tried == SAMPLE:
                    break
        self.context.domain.work += 20
        if best == NONE:
            line.weight += line.unit
        else:
            self.jump(best, best_step)

    cdef void jump(self, int j, double step) noexcept nogil:
        cdef int k
        self.x[j] += step
        for k in range(self.problem.matrix.start[j], self.problem.matrix.start[j + 1]):
            self.line[self.problem.matrix.index[k]].activity += step * self.problem.matrix.value[k]
            self.classify(self.problem.matrix.index[k])
        self.line[self.problem.rows].activity += step * self.problem.cost[j]
        self.classify(self.problem.rows)

    cdef double allowed_step(self, int j, double lack, double a) noexcept nogil:
        """Return the step of a column that best makes up for what a row lacks, within the column's bounds."""
        cdef int literal = literal_of(j, lack * a)
        cdef double step, room = -self.context.domain.root[literal ^ 1] - signed_for(literal, self.x[j])
        if room <= 0:
            return 0
        step = round_up(fabs(lack / a) - EPSILON) if self.problem.is_integer[j] else fabs(lack / a)
        return signed_for(literal, min(step, room))

    cdef double gain_of(self, int j, double step) noexcept nogil:
        cdef const Line* line = &self.line[self.problem.rows]
        cdef double gain = line.weight * (violation(line, 0) - violation(line, step * self.problem.cost[j]))
        cdef int k
        for k in range(self.problem.matrix.start[j], self.problem.matrix.start[j + 1]):
            line = &self.line[self.problem.matrix.index[k]]
            gain += line.weight * (violation(line, 0) - violation(line, step * self.problem.matrix.value[k]))
        self.context.domain.work += 8 + 4 * (self.problem.matrix.start[j + 1] - self.problem.matrix.start[j])
        return gain


cdef inline double violation(const Line* line, double change) noexcept nogil:
    return max(line.lower - line.activity - change, line.activity + change - line.upper, 0)
