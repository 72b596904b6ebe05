"""One iteration of the barrier: Mehrotra's (1992) predictor and corrector, and Gondzio's (1996) further correctors.

A direction removes the residuals and changes each product s z by a given amount t. With H the sum of z / s over a
variable's sides, and r a side's residual:

    -H dx + [A I]' dy = cost residual - the sum of sign (t - z r) / s,    [A I] dx = row residual,
    ds = sign dx + r,    dz = (t - z ds) / s

Both diagonals are regularised as in a proximal-point method, which changes the path but not its end. Only the direction
that is taken is refined: the others just aim it.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from lpsolve.interior.iterate cimport CONVERGED_ERROR, Iterate, Point
from lpsolve.interior.kkt.newton cimport Error, NewtonSystem
from lpsolve.simplex.state.state cimport NONE, is_fixed

# A variable's regularisation is relative to the largest cost over its own size, and a row's to the largest value.
cdef double FIRST_REGULARISATION = 1e-13
cdef double MOST_REGULARISATION = 1e-7
cdef double POOR_SOLVE = 10  # a direction whose residual is this many times its goal is computed again,
cdef double RAISING = 100  # with a regularisation that is larger by this factor
cdef double FREE_REACH = 10  # a free variable is weighted as if it had a bound at this many times its size
cdef double SOLVE_ERROR = 0.01  # a solve may leave this share of the residual that its direction is to remove
cdef double GAP_SHARE = 0.01  # relative residuals below this share of the relative gap need not fall yet
cdef double ROUGH_PREDICTOR = 30  # an iterative solver may leave this many times as much error in the predictor
cdef double LEAST_STEP_SHARE = 0.9  # a step goes at least this share of the way to the boundary
cdef double MOST_STEP_SHARE = 1 - 1e-8
cdef double BLOCKING_PRODUCT = 0.03  # the side that limits a step keeps a product of this share of mu
cdef double STEP_AMBITION = 0.25  # a further corrector aims at steps that are this much longer,
cdef double LEAST_GAIN = 0.03  # and another follows only if the two steps together grew by this much
cdef double SPREAD = 10  # a further corrector leaves alone the products that are within this factor of the target


@cython.final
cdef class PredictorCorrector:
    """This object moves an iterate towards the optimum, one iteration for each call of `step`."""

    def __init__(self, Iterate iterate not None, NewtonSystem system not None):
        self.iterate, self.system = iterate, system
        self.primal_regularisation = self.dual_regularisation = FIRST_REGULARISATION
        self.least_primal_residual = self.least_dual_residual = INFINITY
        iterate.allocate(&self.direction.point)
        iterate.allocate(&self.trial.point)
        self.direction.change = iterate.arena.doubles(iterate.sides)
        self.trial.change = iterate.arena.doubles(iterate.sides)
        self.inverse_s = iterate.arena.doubles(iterate.sides)
        self.right = iterate.arena.doubles(iterate.state.variables)

    cdef bint step(self) except -1 nogil:
        """Make one iteration. Return False, with the point as it was, if the linear solver ran out of steps."""
        cdef double target
        while True:
            update_system(self)
            target = predict(self)
            correct(self, target)
            if self.system.has_fallen_short:
                return False
            correct_further(self, target)
            refine(self)
            if not regularise_more(self):
                break
        cdef Steps steps = stay_inside(self)
        self.iterate.move(&self.direction.point, steps.primal, steps.dual)
        return True


cdef bint regularise_more(PredictorCorrector s) noexcept nogil:
    """Raise a regularisation if the last solve was poor, and return whether one was raised.

    Huge weights of variables spoil the rows, and tiny pivots of rows spoil the reduced costs.
    """
    cdef Error error = s.system.error
    if error.dual > POOR_SOLVE and s.dual_regularisation < MOST_REGULARISATION:
        s.dual_regularisation *= RAISING
    elif max(error.primal, error.dual) > POOR_SOLVE and s.primal_regularisation < MOST_REGULARISATION:
        s.primal_regularisation *= RAISING
        s.dual_regularisation = max(s.dual_regularisation, s.primal_regularisation)
    else:
        return False
    return True


cdef int update_system(PredictorCorrector s) except -1 nogil:
    """Give the Newton system the regularised weights of the present point."""
    cdef const Point* p = &s.iterate.point
    cdef double* theta = s.system.theta
    cdef double size
    cdef int j, k
    for j in range(s.iterate.state.variables):
        theta[j] = 0
    for k in range(s.iterate.sides):
        s.inverse_s[k] = 1 / p.s[k]
        theta[s.iterate.variable[k]] += p.z[k] * s.inverse_s[k]
    for j in range(s.iterate.state.variables):
        if is_fixed(s.iterate.state, j):
            continue
        size = fabs(p.x[j]) + s.iterate.primal_size
        if theta[j] == 0:
            theta[j] = s.iterate.mu / (FREE_REACH * size) ** 2
        theta[j] = 1 / (theta[j] + s.primal_regularisation * s.iterate.dual_size / size)
    return s.system.update(s.dual_regularisation * s.iterate.primal_size, 1)


cdef void set_goals(PredictorCorrector s, double share) noexcept nogil:
    """Set the residuals that the next solves may leave, as a share of those that their direction is to remove.

    The residuals need fall no faster than the gap. An ordinary cost is about 1, however large a penalty is.
    """
    cdef double enough = GAP_SHARE * min(s.iterate.relative_gap(), 1)
    s.least_primal_residual = min(s.least_primal_residual, s.iterate.primal_residual)
    s.least_dual_residual = min(s.least_dual_residual, s.iterate.dual_residual)
    s.system.goals.primal = share * max(s.least_primal_residual, max(enough, CONVERGED_ERROR) * s.iterate.primal_size)
    s.system.goals.dual = share * max(s.least_dual_residual, enough, CONVERGED_ERROR * s.iterate.dual_size)


cdef double predict(PredictorCorrector s) except? -1 nogil:
    """Find the affine-scaling direction, which aims at products of zero. Return the product to aim at instead."""
    cdef const Point* p = &s.iterate.point
    cdef int k
    for k in range(s.iterate.sides):
        s.direction.change[k] = -p.s[k] * p.z[k]
    set_goals(s, ROUGH_PREDICTOR * SOLVE_ERROR)
    find_direction(s, &s.direction)
    return s.iterate.mu * min(mu_after(s) / s.iterate.mu, 1.0) ** 3 if s.iterate.sides else 0


cdef int correct(PredictorCorrector s, double target) except -1 nogil:
    """Aim at products equal to `target`, allowing for the predictor's second-order term."""
    cdef Direction* d = &s.direction
    cdef int k
    for k in range(s.iterate.sides):
        d.change[k] += target - d.point.s[k] * d.point.z[k]
    set_goals(s, SOLVE_ERROR)
    return find_direction(s, d)


cdef int correct_further(PredictorCorrector s, double target) except -1 nogil:
    """Add Gondzio's centrality correctors for as long as they lengthen the steps."""
    cdef double before
    cdef int _
    for _ in range(s.correctors):
        before = s.direction.steps.primal + s.direction.steps.dual
        if before > 2 * LEAST_STEP_SHARE:
            break
        correct_centrality(s, target)
        if s.direction.steps.primal + s.direction.steps.dual < before + LEAST_GAIN:
            break
    return 0


cdef int correct_centrality(PredictorCorrector s, double target) except -1 nogil:
    """Pull in the products that longer steps would leave far from the target; keep that if the steps grow."""
    cdef const Point* p = &s.iterate.point
    cdef const Direction* d = &s.direction
    cdef double primal = min(d.steps.primal + STEP_AMBITION, 1.0), dual = min(d.steps.dual + STEP_AMBITION, 1.0)
    cdef double product, low = target / SPREAD, high = target * SPREAD
    cdef double* change = s.trial.change
    cdef int k
    for k in range(s.iterate.sides):
        product = (p.s[k] + primal * d.point.s[k]) * (p.z[k] + dual * d.point.z[k])
        change[k] = d.change[k] + max(min(max(product, low), high) - product, -high)
    find_direction(s, &s.trial)
    if not s.system.has_fallen_short and s.trial.steps.primal * s.trial.steps.dual > d.steps.primal * d.steps.dual:
        s.direction, s.trial = s.trial, s.direction
    return 0


cdef int find_direction(PredictorCorrector s, Direction* d) except -1 nogil:
    load_right(s, d)
    s.system.solve(s.right, s.iterate.row_residual, d.point.x, d.point.y)
    complete(s, d)
    s.directions += 1
    return 0


cdef int refine(PredictorCorrector s) except -1 nogil:
    load_right(s, &s.direction)
    if s.system.refine(s.right, s.iterate.row_residual, s.direction.point.x, s.direction.point.y):
        complete(s, &s.direction)
    return 0


cdef void load_right(PredictorCorrector s, const Direction* d) noexcept nogil:
    cdef const int* variable = s.iterate.variable
    cdef const double* sign = s.iterate.sign
    cdef const double* residual = s.iterate.side_residual
    cdef const double* z = s.iterate.point.z
    cdef double* right = s.right
    cdef int j, k
    for j in range(s.iterate.state.variables):
        right[j] = s.iterate.cost_residual[j]
    for k in range(s.iterate.sides):
        right[variable[k]] -= sign[k] * (d.change[k] - z[k] * residual[k]) * s.inverse_s[k]


cdef void complete(PredictorCorrector s, Direction* direction) noexcept nogil:
    """Given dx, find ds, dz and the steps."""
    cdef Point p = s.iterate.point, d = direction.point
    cdef const int* variable = s.iterate.variable
    cdef const double* sign = s.iterate.sign
    cdef const double* residual = s.iterate.side_residual
    cdef Steps steps = Steps(1, 1, NONE, NONE)
    cdef int k
    for k in range(s.iterate.sides):
        d.s[k] = sign[k] * d.x[variable[k]] + residual[k]
        d.z[k] = (direction.change[k] - p.z[k] * d.s[k]) * s.inverse_s[k]
        if p.s[k] + steps.primal * d.s[k] <= 0:
            steps.primal, steps.primal_side = -p.s[k] / d.s[k], k
        if p.z[k] + steps.dual * d.z[k] <= 0:
            steps.dual, steps.dual_side = -p.z[k] / d.z[k], k
    direction.steps = steps


cdef double mu_after(PredictorCorrector s) noexcept nogil:
    """Return the mean product s z after the longest steps along the direction."""
    cdef Point p = s.iterate.point, d = s.direction.point
    cdef Steps steps = s.direction.steps
    cdef double total = 0
    cdef int k
    for k in range(s.iterate.sides):
        total += (p.s[k] + steps.primal * d.s[k]) * (p.z[k] + steps.dual * d.z[k])
    return max(total, 0.0) / max(s.iterate.sides, 1)


cdef Steps stay_inside(PredictorCorrector s) noexcept nogil:
    """Shorten the steps by Mehrotra's rule, so that the limiting side keeps a small share of the mean product."""
    cdef const Point* p = &s.iterate.point
    cdef const Point* d = &s.direction.point
    cdef double product = BLOCKING_PRODUCT * mu_after(s)
    cdef Steps steps = s.direction.steps, inside = steps
    cdef int k = steps.primal_side
    if k != NONE:
        inside.primal *= step_share(product, p.s[k] * (p.z[k] + steps.dual * d.z[k]))
    k = steps.dual_side
    if k != NONE:
        inside.dual *= step_share(product, p.z[k] * (p.s[k] + steps.primal * d.s[k]))
    return inside


cdef inline double step_share(double wanted, double product) noexcept nogil:
    """Return the share of the step to the boundary at which a product that vanishes there has the wanted size."""
    return min(max(1 - wanted / product, LEAST_STEP_SHARE), MOST_STEP_SHARE) if product > 0 else LEAST_STEP_SHARE
