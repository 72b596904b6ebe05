"""The Newton system of the barrier, for the constraints [A I] x = 0 and a diagonal H:

    -H dx + [A I]' dy = f
    [A I] dx + delta dy = g

The logical variables are eliminated here. What is left is quasi-definite, and goes to a `LinearSolver`.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy, memset

from basis.sparse.matrix cimport view_matrix
from basis.sparse.memory cimport Arena
from basis.sparse.products cimport column_dot
from lpsolve.interior.kkt.linear_solver cimport LinearSolver

cdef double SLOW_REFINEMENT = 0.5  # refinement ends after a step that leaves more than this share of the error

cdef enum:
    MOST_REFINEMENTS = 6


@cython.final
cdef class NewtonSystem:
    """The caller sets `solver`, then `theta` before each `update`, and `goals` before each `solve`."""

    def __init__(self, csc, int columns):
        self.arena, self.csc, self.matrix = Arena(), csc, view_matrix(csc)
        self.rows, self.columns, self.size = csc.columns - columns, columns, csc.columns
        self.solver = LinearSolver()
        self.theta = self.arena.doubles(self.size)
        self.diagonal = self.arena.doubles(self.size)
        self.right = self.arena.doubles(self.size)
        self.solution = self.arena.doubles(self.size)
        self.residual = self.arena.doubles(self.size)
        self.trial = self.arena.doubles(self.size)

    cdef int update(self, double dual_regularisation, int effort) except -1 nogil:
        """Give the solver the diagonal that follows from `theta`. `LinearSolver.update` explains `effort`."""
        cdef int j
        for j in range(self.columns):
            self.diagonal[j] = -1 / self.theta[j] if self.theta[j] > 0 else -1
        for j in range(self.columns, self.size):
            self.diagonal[j] = self.theta[j] + dual_regularisation
        self.has_fallen_short = False
        memset(self.solution, 0, self.size * sizeof(double))
        return self.solver.update(self.diagonal, effort)

    cdef int solve(self, const double* f, const double* g, double* dx, double* dy) except -1 nogil:
        """Solve once, with the last solution as the guess. A direct solver's solution is not checked."""
        load_right(self, f, g, self.right)
        self.has_fallen_short |= not self.solver.solve(self.right, self.solution, self.goals)
        unload(self, f, dx, dy)
        return 0

    cdef bint refine(self, const double* f, const double* g, double* dx, double* dy) except -1 nogil:
        """Bring a solution towards the goals by iterative refinement, and return whether it has changed."""
        cdef bint has_changed = False
        cdef Error trial
        cdef double gain
        cdef int _, j
        self.error = Error(0, 0)
        if self.solver.is_iterative:
            return False
        load_right(self, f, g, self.right)
        memcpy(self.solution, dx, self.columns * sizeof(double))
        memcpy(self.solution + self.columns, dy, self.rows * sizeof(double))
        self.error = measure(self, self.solution)
        for _ in range(MOST_REFINEMENTS):
            if worst(self.error) <= 1:
                break
            self.solver.solve(self.residual, self.trial, self.goals)
            for j in range(self.size):
                self.trial[j] += self.solution[j]
            trial = measure(self, self.trial)
            gain = worst(trial) / worst(self.error)
            if not gain < 1:
                break
            self.solution, self.trial, self.error, has_changed = self.trial, self.solution, trial, True
            if gain > SLOW_REFINEMENT:
                break
        if has_changed:
            unload(self, f, dx, dy)
        return has_changed


cdef void load_right(NewtonSystem s, const double* f, const double* g, double* right) noexcept nogil:
    """Form the right-hand side that is left when the logical variables are eliminated."""
    cdef const double* theta = s.theta
    cdef int i, j, n = s.columns
    for j in range(n):
        right[j] = f[j] * (theta[j] > 0)
    for i in range(s.rows):
        right[n + i] = g[i] + theta[n + i] * f[n + i]


cdef void unload(NewtonSystem s, const double* f, double* dx, double* dy) noexcept nogil:
    """Copy the solution into dx and dy, and recover the logical variables' part of dx."""
    cdef const double* theta = s.theta
    cdef int i, n = s.columns
    memcpy(dx, s.solution, n * sizeof(double))
    memcpy(dy, s.solution + n, s.rows * sizeof(double))
    for i in range(s.rows):
        dx[n + i] = theta[n + i] * (dy[i] - f[n + i])


cdef Error measure(NewtonSystem s, const double* solution) noexcept nogil:
    """Compute the residual of a solution, and return its size beside the goals."""
    cdef double dual = largest_residual(s, solution, 0, s.columns)
    return Error(largest_residual(s, solution, s.columns, s.size) / s.goals.primal, dual / s.goals.dual)


cdef double largest_residual(NewtonSystem s, const double* solution, int first, int end) noexcept nogil:
    cdef double size, largest = 0
    cdef int j
    for j in range(first, end):
        s.residual[j] = s.right[j] - s.diagonal[j] * solution[j] - column_dot(&s.matrix, j, solution)
        size = fabs(s.residual[j])
        largest = max(largest, size if size == size else INFINITY)
    return largest


cdef inline double worst(Error error) noexcept nogil:
    return max(error.primal, error.dual)
