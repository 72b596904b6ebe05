# Numbers that carry a bound on their error, and are rounded outwards by it, as in Neumaier and Shcherbina (2004).
#
# Every deduction about an integer program is made with these. It then holds for each point that meets the model
# exactly, whether a double such as 0.1 stands for itself, for a decimal, or for the result of a short calculation.
#
# A double with spare bits at the end of its mantissa, such as 3, 0.25 or 1e9, is taken as exact, since rounding leaves
# none but by rare chance. Arithmetic on such numbers has no error unless it really rounds, so that clean models keep
# clean bounds. Any other double may be off by DATA_ERROR of its size.

from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from basis.sparse.bits cimport Word, lowest_bit

cdef extern from *:
    const double ROUNDOFF "1.1102230246251568e-16"  # relative error of one operation: just above 2^-53
    const double DATA_ERROR "2e-15"  # relative: half of what the check of a point allows for rounding
    const double HUGE_BOUND "1e8"  # a derived bound beyond this does the simplex more harm than good

cdef enum:
    MANTISSA = 53  # bits
    SPARE_BITS = 16  # that an exact number has at least


cdef struct Estimate:
    double value
    double error  # the true number is no further from the value


# A compensated sum (Ogita, Rump and Oishi 2005): a big M that is added and taken away again leaves no error behind.
cdef struct Sum:
    double head
    double tail
    double error


cdef inline double above(Estimate x) noexcept nogil:
    """Return a double that is at least the true number."""
    return x.value if x.error == 0 else x.value + (x.error + 4 * ROUNDOFF * (fabs(x.value) + x.error))


cdef inline double below(Estimate x) noexcept nogil:
    """Return a double that is at most the true number."""
    return -above(negated(x))


cdef inline double tolerated(Estimate slack, double tolerance) noexcept nogil:
    """Return the most that a row's slack can be, if the row may also be missed by the tolerance."""
    return above(Estimate(slack.value, max(slack.error, tolerance)))


cdef inline int spare_bits(double x) noexcept nogil:
    cdef Word bits
    memcpy(&bits, &x, sizeof(bits))
    return lowest_bit(bits | <Word>1 << (MANTISSA - 1))


cdef inline Estimate exact(double x) noexcept nogil:
    return Estimate(x, 0)


cdef inline Estimate datum(double x) noexcept nogil:
    """Return a number of the model with the error that it may have."""
    return Estimate(x, 0 if spare_bits(x) >= SPARE_BITS else DATA_ERROR * fabs(x))


cdef inline Estimate negated(Estimate x) noexcept nogil:
    return Estimate(-x.value, x.error)


cdef inline Estimate term(double a, double x) noexcept nogil:
    """Return the product of two numbers of the model. An infinite one has no error."""
    cdef int spare = spare_bits(a), other = spare_bits(x)
    cdef bint is_exact = min(spare, other) >= SPARE_BITS and spare + other >= MANTISSA
    return Estimate(a * x, 0 if is_exact or fabs(a * x) == INFINITY else DATA_ERROR * fabs(a * x))


cdef inline double lost_in_sum(double a, double b) noexcept nogil:
    """Return exactly what the rounded a + b lacks, by Knuth's two-sum."""
    cdef double total = a + b, added = total - a
    return (a - (total - added)) + (b - added)


cdef inline Estimate plus(Estimate x, Estimate y) noexcept nogil:
    if not fabs(x.value + y.value) < INFINITY:
        return exact(x.value + y.value)
    return Estimate(x.value + y.value, x.error + y.error + fabs(lost_in_sum(x.value, y.value)))


cdef inline Estimate minus(Estimate x, Estimate y) noexcept nogil:
    return plus(x, negated(y))


cdef inline Estimate times(Estimate x, double a) noexcept nogil:
    """Multiply by a number of the model."""
    cdef Estimate product = term(a, x.value)
    return Estimate(product.value, product.error + x.error * fabs(a))


cdef inline Estimate over(Estimate x, double a) noexcept nogil:
    """Divide by a number of the model."""
    cdef double quotient = x.value / a
    cdef Estimate back = term(a, quotient)
    if not fabs(quotient) < INFINITY:
        return exact(quotient)
    cdef bint is_exact = back.error == 0 and back.value == x.value
    return Estimate(quotient, x.error / fabs(a) + (0 if is_exact else DATA_ERROR * fabs(quotient)))


cdef inline Sum sum_from(Estimate x) noexcept nogil:
    return Sum(x.value, 0, x.error)


cdef inline void subtract(Sum* total, Estimate x) noexcept nogil:
    """Take a finite number from a finite sum."""
    total.tail += lost_in_sum(total.head, -x.value)
    total.head -= x.value
    total.error += x.error + ROUNDOFF * fabs(total.tail)


cdef inline Estimate estimate_of(Sum total) noexcept nogil:
    return plus(Estimate(total.head, total.error), exact(total.tail))


# Quicker and coarser forms, for the loops that run at every node. They take no number for exact.

cdef inline double error_of_sum(double size, int count) noexcept nogil:
    """Bound the error of a plain sum of so many products, whose sizes add up to `size`."""
    return (DATA_ERROR + ROUNDOFF * count) * size


cdef inline void accumulate(Estimate* total, double product) noexcept nogil:
    """Add a product of two numbers."""
    total.value += product
    total.error += DATA_ERROR * fabs(product) + ROUNDOFF * fabs(total.value)
