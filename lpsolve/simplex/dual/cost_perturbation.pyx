"""Random changes of the costs, which break the ties of the dual simplex and keep it from cycling (Koberstein 2005).

Each pushes a reduced cost away from zero, so the basis stays dual feasible; the primal simplex takes them out again.
They should be small beside the differences that decide the optimum, and large beside those that do not. From a cold
start, their size therefore follows the solve:

- Where penalties have set the unit of the costs, it is measured against the ordinary costs, which it would drown.
- It grows in a long solve, which is mostly one among near ties.
- If the reduced costs soon outgrow the costs while infeasibility spreads over the rows, prices are climbing towards a
  penalty in steps no longer than the small costs. Changes as large as the reduced costs then centre the dual point:
  the dual ends in long steps, and the primal finishes from its feasible point.
"""

from libc.math cimport INFINITY, fabs, ldexp
from libc.string cimport memset

from lpsolve.simplex.state.monitor cimport NEVER
from lpsolve.simplex.state.optional cimport CENTRING
from lpsolve.simplex.state.scaling cimport binary_exponent
from lpsolve.simplex.state.state cimport FREE, State, shift_cost, uniform
from lpsolve.simplex.state.tolerances cimport LARGEST_PERTURBATION

cdef enum:
    LONG_SOLVE = 2  # iterations for each row, from which on the perturbation grows
    GRACE = 500  # iterations on top of those, which keep small models out of it
    REVIEWS_PER_ROW = 8  # in as many iterations as there are rows
    MOST_CENTRINGS = 8  # each enlarges the reduced costs, and so the next

cdef enum:  # binary orders of the scaled costs
    DROWNED = 13  # a cost so far below 1 is smaller than a cold start's perturbation
    PENALTY_GAP = 22  # from the lowest tenth to the highest, if that is of penalties
    ROOM = 2  # from the lowest tenth of the costs up to the scale of the ordinary ones
    WIDEST_RANGE = 28  # from that scale up to the largest cost, whose rounding must stay below the tolerance

# A cost changes in proportion to its column's length, so that ties go to short columns and the basis stays sparse.
cdef double LOGICAL_SHARE = 0.1, LARGEST_SHARE = 4  # of the change for a column of average length
cdef double PENALTY_SHARE = 10  # at most, for its cost: penalties cancel in a reduced cost, and their changes would not
cdef double OUTGROWN = 2.5  # the mean reduced cost over the first; in most solves it stays below 1.5 to the end
cdef double CROWDED = 0.09  # of the rows: with fewer infeasible, the dual ends sooner than the primal would
cdef double SPREAD = 2  # times the rows that were infeasible at first: the dual breaks more rows than it mends
cdef double EARLY = 1.5  # iterations for each row: prices that rise only later are the last step of a solve
cdef double CENTRING_SHARE = 0.5  # of the mean reduced cost


cdef double ordinary_cost_scale(State s) noexcept nogil:
    """Return the size of the ordinary costs: 1, unless the lowest tenth would drown in the perturbation."""
    cdef int[2 * WIDEST_RANGE + 1] count  # by exponent, from -WIDEST_RANGE
    cdef int j, exponent, costs = 0, top = 0
    memset(count, 0, sizeof(count))
    for j in range(s.columns):
        if s.true_cost[j] != 0:
            exponent = binary_exponent(s.true_cost[j])
            costs, top = costs + 1, max(top, exponent)
            count[max(0, min(exponent + WIDEST_RANGE, 2 * WIDEST_RANGE))] += 1
    if costs == 0:
        return 1
    cdef int low = exponent_at(count, costs // 10), high = exponent_at(count, costs - 1 - costs // 10)
    if low > -DROWNED and high - low < PENALTY_GAP:
        return 1
    return ldexp(1, min(max(low + ROOM, top - WIDEST_RANGE), 0))


cdef int exponent_at(const int* count, int rank) noexcept nogil:
    """Return the binary exponent of the cost that has `rank` smaller ones, given their counts by exponent."""
    cdef int k = 0
    while rank >= count[k]:
        rank, k = rank - count[k], k + 1
    return k - WIDEST_RANGE


cdef void reset_perturbation(Perturbation* p, double size, double cost_scale) noexcept nogil:
    p.size, p.cost_scale = size, cost_scale
    stop_watching(p)


cdef void perturb_costs(const Perturbation* p, State s) noexcept nogil:
    """Push the reduced cost of each nonbasic variable away from zero."""
    cdef double share, weight, per_entry = s.columns / max(<double>s.matrix.start[s.columns], 1)
    cdef double per_cost = 1 / p.cost_scale, heaviest = PENALTY_SHARE if p.cost_scale < 1 else INFINITY
    cdef int j
    for j in range(s.variables):
        if s.status[j] != FREE:
            share = per_entry * (s.matrix.start[j + 1] - s.matrix.start[j]) if j < s.columns else LOGICAL_SHARE
            weight = min(1 + fabs(s.true_cost[j]) * per_cost, heaviest)
            shift_cost(s, j, s.move[j] * p.size * min(share, LARGEST_SHARE) * weight * (1 + uniform(s)))


cdef void widen_perturbation(Perturbation* p, State s) noexcept nogil:
    """Perturb the costs again, ten times as much as before."""
    p.size = min(10 * p.size, LARGEST_PERTURBATION * p.cost_scale)
    perturb_costs(p, s)


cdef void watch_solve(Perturbation* p, State s) noexcept nogil:
    """Schedule the reviews of the perturbation, at the beginning of phase 2 after a cold start."""
    p.review_at = s.iterations + GRACE
    p.centre_by = p.review_at + <long long>(EARLY * s.rows)
    p.widen_at = p.review_at + LONG_SOLVE * <long long>s.rows
    p.first_mean, p.centrings = max(mean_reduced_cost(s), 1), 0
    p.crowd = max(CROWDED * s.rows, SPREAD * s.infeasible_rows())


cdef void stop_watching(Perturbation* p) noexcept nogil:
    p.widen_at = p.review_at = NEVER


cdef void review_perturbation(Perturbation* p, State s) noexcept nogil:
    """Widen the perturbation or centre the dual point, if either is due. The reduced costs must be fresh."""
    if s.iterations >= p.widen_at:
        widen_perturbation(p, s)
        p.widen_at = p.widen_at + s.rows if p.size < LARGEST_PERTURBATION * p.cost_scale / 2 else NEVER
    if s.iterations < p.review_at or s.without & CENTRING:
        return
    p.review_at = s.iterations + s.rows // REVIEWS_PER_ROW
    cdef double mean = mean_reduced_cost(s)
    if mean > OUTGROWN * p.first_mean and s.infeasible_rows() > p.crowd:
        centre(s, CENTRING_SHARE * mean)
        p.centrings += 1
    if p.centrings == MOST_CENTRINGS or (p.centrings == 0 and p.review_at > p.centre_by):
        p.review_at = NEVER


cdef void centre(State s, double size) noexcept nogil:
    """Push the reduced cost of each variable at a bound away from zero, by `size` to twice that for a column."""
    cdef int j
    for j in range(s.variables):
        if s.status[j] != FREE:
            shift_cost(s, j, s.move[j] * size * (1 if j < s.columns else LOGICAL_SHARE) * (1 + uniform(s)))


cdef double mean_reduced_cost(State s) noexcept nogil:
    """Return the mean size of the reduced costs of the columns that rest at a bound."""
    cdef double total = 0
    cdef int j, count = 0
    for j in range(s.columns):
        total += fabs(s.move[j] * s.reduced_cost[j])
        count += s.move[j] != 0
    return total / max(count, 1)
