"""The bound that any multipliers y of the rows prove, whatever their errors (Neumaier and Shcherbina 2004).

    c x = y A x + d x >= sum y_i b_i + sum min d_j x_j,    with d = c - y A,

where b_i is the bound of row i that y_i faces. With c = 0, a positive bound proves that there is no point. All is
summed from the unscaled rows, less the errors of their bounds and of the sums. The one thing taken on trust is that a
column with no modest bound is about as large as it is at the simplex's point, where a negligible d_j multiplies it.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from basis.sparse.memory cimport Arena
from basis.sparse.vector cimport Vector
from lpsolve.arithmetic.outward cimport DATA_ERROR, HUGE_BOUND, Estimate, accumulate, below, exact, plus
from lpsolve.integer.core.cut_store cimport StoredRow
from lpsolve.integer.domain.common cimport literal_of, signed_for
from lpsolve.integer.domain.domain cimport Domain, width
from lpsolve.integer.domain.problem cimport Problem, Row, limit_of

cdef double CANCELLED = 5000  # times its error: a smaller reduced cost is no use to propagation
cdef double SOLVING_ERROR = 50  # likewise: what a good solve for the multipliers leaves of a zero


@cython.final
cdef class DualProof:
    def __init__(self, Problem problem not None, Domain domain not None):
        self.arena, self.problem, self.domain = Arena(), problem, domain
        self.literal, self.value = self.arena.ints(problem.columns), self.arena.doubles(problem.columns)
        self.reduced_cost = <Estimate*>self.arena.take(problem.columns, sizeof(Estimate))

    cdef void derive(self, const Vector* y, const StoredRow* rows, const int* row_at, bint is_farkas) noexcept nogil:
        """Combine the rows of the relaxation. `price` completes the proof."""
        cdef Estimate* d = self.reduced_cost
        cdef Estimate limit, constant = exact(0)
        cdef const Row* row
        cdef const int* index
        cdef const double* value
        cdef double multiplier, cost
        cdef int j, k, t
        self.is_farkas = is_farkas
        for j in range(self.problem.columns):
            cost = 0 if is_farkas else self.problem.cost[j]
            d[j] = Estimate(cost, DATA_ERROR * fabs(cost))
        for t in range(y.count):
            row, multiplier = &rows[row_at[y.index[t]]].row, y.value[y.index[t]]
            limit = limit_of(row, -multiplier)
            if not fabs(multiplier * limit.value) < INFINITY:
                continue
            accumulate(&constant, -fabs(multiplier) * limit.value)
            constant.error += fabs(multiplier) * limit.error
            index, value = row.index, row.value
            for k in range(row.count):
                accumulate(&d[index[k]], -multiplier * value[k])
            self.domain.work += row.count
        self.constant = below(constant)

    cdef void price(self, const double* x, const double* unit, double negligible) noexcept nogil:
        """List the terms, and find the bound. `negligible` is for a reduced cost once it is scaled by `unit`."""
        cdef const double* bound = self.domain.bound
        cdef const double* root = self.domain.root
        cdef Estimate d, constant = exact(self.constant), local = exact(0)
        cdef double a, least, at_point
        cdef int j, literal, count = 0
        self.leans_far = False
        for j in range(self.problem.columns):
            d = self.reduced_cost[j]
            if d.error == 0:
                continue
            literal, a = literal_of(j, d.value), fabs(d.value)
            if is_far(root, literal) and (a - SOLVING_ERROR * d.error) * unit[j] <= negligible:
                at_point = signed_for(literal, x[j])
                least = min(-root[literal ^ 1], 0, at_point) if self.is_farkas else at_point
                accumulate(&constant, a * least)
                constant.error += d.error * fabs(least)
                continue
            self.leans_far |= is_far(bound, literal) and signed_for(literal, x[j]) - bound[literal] > HUGE_BOUND
            if a <= CANCELLED * d.error or width(root, literal) == 0:
                accumulate(&constant, a * root[literal])
                constant.error += d.error * fabs(root[literal])
                if a < d.error:  # its sign may be the other
                    constant.error += (d.error - a) * (fabs(signed_for(literal, x[j]) - root[literal])
                                                       if is_far(root, literal ^ 1) else width(root, literal))
            else:  # (a ± error) v is at least (a - error) v, less twice the error for what v is below zero
                self.literal[count], self.value[count] = literal, a - d.error
                count += 1
                accumulate(&local, (a - d.error) * bound[literal])
                constant.error += 2 * d.error * max(-(bound if is_far(root, literal) else root)[literal], 0)
        self.count, self.constant = count, below(constant) if constant.error < INFINITY else -INFINITY
        self.bound = below(plus(exact(self.constant), local)) if local.error < INFINITY else -INFINITY
        self.domain.work += 4 * self.problem.columns


cdef inline bint is_far(const double* bound, int literal) noexcept nogil:
    """Tell whether a literal's bound is as good as infinite. A narrow range is not, however far from zero it lies."""
    return bound[literal] < -HUGE_BOUND and width(bound, literal) > HUGE_BOUND
