"""The barrier's point, on the simplex's scaled program: minimise c . x over [A I] x = 0 and the bounds.

Each finite bound of a variable that is not fixed is a *side*, with a slack s > 0 and a multiplier z > 0. So a free
variable has no side, and a boxed one or a ranged row has two. Only in the end is s the distance to the bound.
"""

cimport cython
from libc.math cimport INFINITY, fabs, isfinite
from libc.string cimport memcpy

from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena
from lpsolve.interior.kkt.newton cimport NewtonSystem
from lpsolve.simplex.state.state cimport State, is_fixed

cdef double START_REGULARISATION = 1e-8  # beside weights of 1: the start need not be accurate
cdef double START_ERROR = 1e-6  # an iterative solver may leave this share of the right-hand side
cdef double FAR = 1e3  # times the largest value: a bound so far off stands for infinity, and must not set the scale
cdef double LEAST_SHIFT = 1e-2  # s and z are shifted by at least this, so that even an optimal start is interior


@cython.final
cdef class Iterate:
    def __init__(self, State state not None):
        cdef int j, side
        cdef double bound
        self.arena, self.state = Arena(), state
        self.variable = self.arena.ints(2 * <Py_ssize_t>state.variables)
        self.sign = self.arena.doubles(2 * <Py_ssize_t>state.variables)
        self.bound = self.arena.doubles(2 * <Py_ssize_t>state.variables)
        for j in range(state.variables):
            for side in range(2):
                bound = state.true_bounds[j].upper if side else state.true_bounds[j].lower
                if isfinite(bound) and not is_fixed(state, j):
                    self.variable[self.sides], self.sign[self.sides], self.bound[self.sides] = j, 1 - 2 * side, bound
                    self.sides += 1
        self.allocate(&self.point)
        for j in range(state.variables):
            self.point.x[j] = min(max(0.0, state.true_bounds[j].lower), state.true_bounds[j].upper)
        self.row_residual = self.arena.doubles(state.rows)
        self.side_residual = self.arena.doubles(self.sides)
        self.cost_residual = self.arena.doubles(state.variables)

    cdef int allocate(self, Point* point) except -1:
        point.x = self.arena.doubles(2 * <Py_ssize_t>self.sides + self.state.variables + self.state.rows)
        point.s = point.x + self.state.variables
        point.y = point.s + self.sides
        point.z = point.y + self.state.rows
        return 0

    cdef void copy(self, const Point* source, Point* target) noexcept nogil:
        memcpy(target.x, source.x, (source.z + self.sides - source.x) * sizeof(double))

    cdef int start(self, NewtonSystem system) except -1 nogil:
        """Find Mehrotra's (1992) start: the nearest x that meets the rows, and the y of the shortest reduced costs."""
        cdef Point* p = &self.point
        cdef double* dx = self.arena.doubles(self.state.variables)
        cdef double* zero = self.arena.doubles(self.state.variables)
        cdef double reduced_cost
        cdef int j, k
        for j in range(self.state.variables):
            system.theta[j] = not is_fixed(self.state, j)
        self.measure()
        system.update(START_REGULARISATION, 1)
        system.goals.primal = system.goals.dual = START_ERROR * self.primal_residual
        system.solve(zero, self.row_residual, dx, p.y)
        self.primal_size = self.dual_size = 0
        for j in range(self.state.variables):
            p.x[j] += dx[j]
            self.primal_size = max(self.primal_size, fabs(p.x[j]))
            self.dual_size = max(self.dual_size, fabs(self.state.true_cost[j]))
        self.primal_size, self.dual_size = max(self.primal_size, 1.0), self.dual_size or 1
        system.goals.primal = system.goals.dual = START_ERROR * self.dual_size
        system.solve(self.state.true_cost, zero, dx, p.y)
        for k in range(self.sides):
            j = self.variable[k]
            reduced_cost = -self.sign[k] * dx[j]
            p.s[k] = self.sign[k] * (p.x[j] - self.bound[k])
            p.z[k] = reduced_cost
            if self.state.true_bounds[j].upper - self.state.true_bounds[j].lower < INFINITY:
                p.z[k] = max(reduced_cost, 0.0)
        self.arena.release(zero)
        self.arena.release(dx)
        self.centre()
        self.measure()
        return 0

    cdef void centre(self) noexcept nogil:
        """Shift s and z to be positive, and then on until their products are alike."""
        cdef Point* p = &self.point
        cdef double s_shift = LEAST_SHIFT, z_shift = LEAST_SHIFT * self.dual_size, far = FAR * self.primal_size
        cdef double products = 0, s_sum = 0, z_sum = 0
        cdef int k
        for k in range(self.sides):
            s_shift, z_shift = max(s_shift, -1.5 * p.s[k]), max(z_shift, -1.5 * p.z[k])
        for k in range(self.sides):
            if p.s[k] < far:
                products += (p.s[k] + s_shift) * (p.z[k] + z_shift)
                s_sum += p.s[k] + s_shift
                z_sum += p.z[k] + z_shift
        if products > 0:
            s_shift, z_shift = s_shift + 0.5 * products / z_sum, z_shift + 0.5 * products / s_sum
        for k in range(self.sides):
            p.z[k] = (p.z[k] + z_shift) * (1 if p.s[k] < far else far / p.s[k])
            p.s[k] += s_shift

    cdef void move(self, const Point* direction, double primal_step, double dual_step) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(<Py_ssize_t>self.state.variables + self.sides):
            self.point.x[k] += primal_step * direction.x[k]
        for k in range(<Py_ssize_t>self.state.rows + self.sides):
            self.point.y[k] += dual_step * direction.y[k]
        self.measure()

    cdef void measure(self) noexcept nogil:
        """Compute the residuals, the objectives and mu."""
        cdef const Matrix* a = &self.state.matrix
        cdef const Point* p = &self.point
        cdef double primal = 0, dual = 0, products = 0, worst = 0, reduced_cost
        cdef int i, j, k
        for i in range(self.state.rows):
            self.row_residual[i] = 0
        for j in range(self.state.variables):
            reduced_cost = self.state.true_cost[j]
            primal += reduced_cost * p.x[j]
            for k in range(a.start[j], a.start[j + 1]):
                self.row_residual[a.index[k]] -= a.value[k] * p.x[j]
                reduced_cost -= a.value[k] * p.y[a.index[k]]
            if is_fixed(self.state, j):
                dual += reduced_cost * p.x[j]
                reduced_cost = 0
            self.cost_residual[j] = reduced_cost
        for k in range(self.sides):
            j = self.variable[k]
            self.side_residual[k] = self.sign[k] * (p.x[j] - self.bound[k]) - p.s[k]
            self.cost_residual[j] -= self.sign[k] * p.z[k]
            dual += self.sign[k] * self.bound[k] * p.z[k]
            products += p.s[k] * p.z[k]
            if p.s[k] > self.primal_size:
                worst = max(worst, fabs(self.side_residual[k]) * self.primal_size / p.s[k])
            else:
                worst = max(worst, fabs(self.side_residual[k]))
        self.primal_residual = max(worst, largest(self.row_residual, self.state.rows))
        self.dual_residual = largest(self.cost_residual, self.state.variables)
        self.primal_objective, self.dual_objective, self.mu = primal, dual, products / max(self.sides, 1)

    cdef double relative_gap(self) noexcept nogil:
        """Return the sum of the products s z, relative to the objective."""
        return self.mu * self.sides / (1 + fabs(self.primal_objective))

    cdef double error(self) noexcept nogil:
        """Return the largest of the relative residuals and the relative gap, or infinity after an overflow."""
        cdef double gap = fabs(self.primal_objective - self.dual_objective)
        if not isfinite(gap + self.mu):
            return INFINITY
        return max(self.primal_residual / self.primal_size, self.dual_residual / self.dual_size,
                   gap / (1 + fabs(self.primal_objective)))

    cdef double ambiguity(self) noexcept nogil:
        """Return the most that an s or a z must change for one of each pair to be zero."""
        cdef double worst = 0
        cdef int k
        for k in range(self.sides):
            worst = max(worst, min(self.point.s[k], self.point.z[k]))
        return worst


cdef double largest(const double* values, int count) noexcept nogil:
    cdef double size = 0
    cdef int k
    for k in range(count):
        size = max(size, fabs(values[k]))
    return size
