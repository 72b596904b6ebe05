"""End the barrier without a basis, by a projection on the optimal face (Mehrotra and Ye 1993).

The variables that are at their bounds stay there. The others, the *inner* ones, move as little as possible to meet the
rows, and the duals move to give them reduced costs of zero. Whether that is an optimum is for the proof to say.
"""

from libc.math cimport fabs

from basis.sparse.extended cimport Extended, add_product, extend, rounded
from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena
from lpsolve.interior.iterate cimport Iterate
from lpsolve.interior.kkt.newton cimport NewtonSystem
from lpsolve.simplex.state.state cimport State, is_fixed

cdef enum:
    ROUNDS = 4  # each round of iterative refinement gains six digits or so

cdef double OUTER_WEIGHT = 1e-30  # against 1 for an inner variable; zero would mean that it is not in the system
cdef double FACE_REGULARISATION = 1e-9  # the inner columns seldom have full rank
cdef double ROUND_ERROR = 1e-6  # an iterative solver may leave this share of the right-hand side in each round


cdef int project_on_face(Iterate iterate, NewtonSystem system, const double* weight, double* x, double* y) except -1:
    """Move x and the duals y onto the optimal face. A variable is inner if its weight is 1 or more."""
    cdef State s = iterate.state
    cdef Arena arena = Arena()
    cdef Extended* sums = <Extended*>arena.take(s.rows, sizeof(Extended))
    cdef double* residual = arena.doubles(s.variables)
    cdef double* zero = arena.doubles(s.variables)
    cdef double* dx = arena.doubles(s.variables)
    cdef double* dy = arena.doubles(s.rows)
    cdef int _, i, j
    with nogil:
        for j in range(s.variables):
            system.theta[j] = 0 if is_fixed(s, j) else 1 if weight[j] >= 1 else OUTER_WEIGHT
        system.update(FACE_REGULARISATION, 2 * ROUNDS)
        for _ in range(ROUNDS):
            system.goals.primal = system.goals.dual = ROUND_ERROR * row_residuals(&s.matrix, x, sums, residual)
            system.solve(zero, residual, dx, dy)
            for j in range(s.variables):
                x[j] += dx[j] * (weight[j] >= 1)
        for _ in range(ROUNDS):
            system.goals.primal = system.goals.dual = ROUND_ERROR * inner_reduced_costs(s, weight, y, residual)
            system.solve(residual, zero, dx, dy)
            for i in range(s.rows):
                y[i] += dy[i]
    return 0


cdef double row_residuals(const Matrix* a, const double* x, Extended* sums, double* residual) noexcept nogil:
    """Compute the rows' residuals in extended precision, and return the largest."""
    cdef double largest = 0
    cdef int i, j, k
    for i in range(a.rows):
        sums[i] = extend(0)
    for j in range(a.columns):
        for k in range(a.start[j], a.start[j + 1]):
            add_product(&sums[a.index[k]], -a.value[k], x[j])
    for i in range(a.rows):
        residual[i] = rounded(sums[i])
        largest = max(largest, fabs(residual[i]))
    return largest


cdef double inner_reduced_costs(State s, const double* weight, const double* y, double* residual) noexcept nogil:
    """Compute the inner variables' reduced costs, with zeros for the others, and return the largest."""
    cdef Extended total
    cdef double largest = 0
    cdef int j, k
    for j in range(s.variables):
        total = extend(s.true_cost[j])
        for k in range(s.matrix.start[j], s.matrix.start[j + 1]):
            add_product(&total, -s.matrix.value[k], y[s.matrix.index[k]])
        residual[j] = rounded(total) if weight[j] >= 1 else 0
        largest = max(largest, fabs(residual[j]))
    return largest
