"""Decide whether double precision settles a claim, by its componentwise backward errors (Oettli and Prager 1964).

A tolerance proves little: a reduced cost of -1e-9 is worth 5 if its column can move by 5e9. So a claim is settled only
if each error is as small as rounding alone would leave it, and if rounding is itself small in the user's units.
"""

from libc.math cimport INFINITY, fabs, isfinite

from lpsolve.arithmetic.outward cimport ROUNDOFF
from lpsolve.proof.checker cimport Checker, Worst, excess, facing, lower, upper

# The relative error of a number that was computed: a smaller contradiction is no fault of the model.
DATA_ROUNDING = 4e-15

cdef double BACKWARD_ERROR = 1e-14  # what a stable solve leaves of a sum's terms; most public models stay below it
cdef double PRIMAL_LEAK = 1e-13  # postsolve's substitutions may carry this share of the largest value into other rows
cdef double BESIDE_DATA = 1e-7  # an error that leaks in from other sums must be this small beside every bound or cost
cdef double BESIDE_MARGIN = 1e-7  # and a certificate's rounding errors this small beside what it proves

COMPUTED_DATA = DATA_ROUNDING  # the same number, for Python code
CAUSES = {
    ACTIVITY: "is off its bound by more than rounding explains",
    REDUCED_COST: "has a reduced cost of the wrong sign that rounding does not explain",
    CANCELLATION: "has large terms that cancel, so that rounding hides the sign of their sum",
    OBJECTIVE: "has a rounding error that the objective is too sensitive to",
    CERTIFICATE: "has a residual in the certificate that rounding does not explain",
    MARGIN: "leads a certificate whose margin is lost in the rounding of its terms",
}


cdef Doubt doubt_of_optimum(Checker c, double feasibility, double optimality) noexcept nogil:
    """Find a doubt of an optimum. The point must be within its columns' bounds, and slack rows have no duals."""
    cdef Doubt doubt = doubt_of_rows(c, feasibility)
    return doubt if doubt.cause != NO_DOUBT else doubt_of_columns(c, optimality)


cdef Doubt doubt_of_rows(Checker c, double tolerance) noexcept nogil:
    """Each row must hold, and be on its bound if it has a dual."""
    cdef double leak = -1, distance, size
    cdef int j
    for j in range(c.a.columns, c.a.columns + c.a.rows):
        distance, size = excess(c, j), c.value_size[j]
        if not distance + ROUNDOFF * size <= tolerance + DATA_ROUNDING * fabs(c.value[j]):
            return Doubt(ACTIVITY if distance > BACKWARD_ERROR * size else CANCELLATION, j)
        if c.weight[j] != 0:
            distance = max(distance, fabs(c.value[j] - facing(c, j, c.sign * c.weight[j])))
        if distance > BACKWARD_ERROR * size:
            leak = primal_leak(c) if leak < 0 else leak
            if distance > BACKWARD_ERROR * size + leak:
                return Doubt(ACTIVITY, j)
    return Doubt(NO_DOUBT, -1)


cdef Doubt doubt_of_columns(Checker c, double tolerance) noexcept nogil:
    """Each reduced cost must clearly hold its column on a bound, or be zero to within a small rounding error."""
    cdef double leak = -1, least = -1, weight, size, wrong
    cdef int j
    for j in range(c.a.columns):
        weight, size = c.sign * c.weight[j], c.weight_size[j]
        wrong = fabs(weight) if facing(c, j, weight) != c.value[j] else 0
        if (wrong == 0 and fabs(weight) > BACKWARD_ERROR * size) or c.col_lower[j] == c.col_upper[j]:
            continue
        if not wrong <= BACKWARD_ERROR * size:
            leak = dual_leak(c) if leak < 0 else leak
            if not wrong <= BACKWARD_ERROR * size + leak:
                return Doubt(REDUCED_COST, j)
        if wrong + ROUNDOFF * size > tolerance * max(1, fabs(c.cost[j])):
            least = least_cost(c) if least < 0 else least
            if wrong + ROUNDOFF * size > tolerance * least:
                return Doubt(CANCELLATION, j)
    return Doubt(NO_DOUBT, -1)


cdef double primal_leak(Checker c) noexcept nogil:
    """Return what the rounding of large values may leave in a row whose own terms should all be zero."""
    cdef double column = 0, row = 0, least = INFINITY
    cdef int j
    for j in range(c.a.columns + c.a.rows):
        if j < c.a.columns:
            column = max(column, c.value_size[j])
        else:
            row = max(row, c.value_size[j])
        least = min(least, fabs(lower(c, j)) or INFINITY, fabs(upper(c, j)) or INFINITY)
    return min(PRIMAL_LEAK * min(column, row), BESIDE_DATA * least)


cdef double dual_leak(Checker c) noexcept nogil:
    """Return what the rounding of large terms may leave in another reduced cost. Only terms that cancel count."""
    cdef double column = 0, row = 0
    cdef int j
    for j in range(c.a.columns):
        column = max(column, c.weight_size[j] - fabs(c.weight[j]))
    for j in range(c.a.columns, c.a.columns + c.a.rows):
        row = max(row, c.weight_size[j])
    return min(BACKWARD_ERROR * min(column, row), BESIDE_DATA * least_cost(c))


cdef double least_cost(Checker c) noexcept nogil:
    """Return the least size of a nonzero cost, or infinity if all costs are zero."""
    cdef double least = INFINITY
    cdef int j
    for j in range(c.a.columns):
        least = min(least, fabs(c.cost[j]) or INFINITY)
    return least


cdef Doubt doubt_of_farkas(Checker c, Worst residual, double margin) noexcept nogil:
    """A column that cancels in the Farkas sum must do so to within rounding, and that be small beside the margin."""
    cdef double size, reach
    cdef int j
    if residual.error > BACKWARD_ERROR:
        return Doubt(CERTIFICATE, residual.index)
    if not margin > 0:
        return Doubt(MARGIN, c.a.columns + largest(c.weight + c.a.columns, c.a.rows))
    for j in range(c.a.columns):
        size = c.weight_size[j]
        if ROUNDOFF * size > BESIDE_MARGIN * margin and fabs(c.weight[j]) <= BACKWARD_ERROR * size:
            reach = max(fabs(c.col_lower[j]), fabs(c.col_upper[j]))
            if ROUNDOFF * size * reach > BESIDE_MARGIN * margin:
                return Doubt(CANCELLATION, j)
    return Doubt(NO_DOUBT, -1)


cdef Doubt doubt_of_ray(Checker c, Worst drift, double gain) noexcept nogil:
    """A row that stays level along the ray must do so to within rounding, and that be small beside the gain."""
    cdef double size
    cdef int j
    if drift.error > BACKWARD_ERROR:
        return Doubt(CERTIFICATE, drift.index)
    if not gain > 0:
        return Doubt(MARGIN, largest(c.value, c.a.columns))
    for j in range(c.a.columns, c.a.columns + c.a.rows):
        size = c.value_size[j]
        if ROUNDOFF * size > BESIDE_MARGIN * gain and fabs(c.value[j]) <= BACKWARD_ERROR * size:
            if isfinite(lower(c, j)) or isfinite(upper(c, j)):
                return Doubt(CANCELLATION, j)
    return Doubt(NO_DOUBT, -1)


cdef int largest(const double* values, int count) noexcept nogil:
    cdef int k, best = 0
    for k in range(count):
        if fabs(values[k]) > fabs(values[best]):
            best = k
    return best
