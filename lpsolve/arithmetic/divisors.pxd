# Whole numbers among doubles.

from libc.math cimport fabs, floor

from lpsolve.arithmetic.outward cimport Estimate, above, times

cdef extern from *:
    const double LARGEST_DENOMINATOR "1e6"  # of the numbers of a row or of the costs: decimals of six places
    const double LARGEST_WHOLE "1e9"  # beyond it, being nearly whole says little of a product
    const double NEARLY_WHOLE "1e-15"  # relative: a few roundings of a decimal number
    const double ALL_WHOLE "4e15"  # just below 2^52, from which on every double is whole


cdef inline double round_down(double x) noexcept nogil:
    """Round down, without the call of `floor` that a processor of unknown kind needs."""
    if not fabs(x) < ALL_WHOLE:
        return x
    cdef double whole = <double><long long>x
    return whole - (whole > x)


cdef inline double round_up(double x) noexcept nogil:
    return -round_down(-x)


cdef inline double nearest(double x) noexcept nogil:
    return round_down(x + 0.5)


cdef inline bint is_whole(double x, double tolerance) noexcept nogil:
    return fabs(x - nearest(x)) <= tolerance


cdef inline double whole_limit(Estimate limit, double tolerance, double scale) noexcept nogil:
    """Scale and round down the upper bound of a row whose activity is whole once it is scaled."""
    return round_down(above(times(Estimate(limit.value, max(limit.error, tolerance)), scale)))


cdef inline bint is_multiple(double x, double unit) noexcept nogil:
    return fabs(x / unit) < LARGEST_WHOLE and is_whole(x / unit, 4 * NEARLY_WHOLE * fabs(x / unit))


cdef inline double common_divisor(double a, double b) noexcept nogil:
    """Return the greatest common divisor of two whole numbers that are not negative, by Euclid's algorithm."""
    while b > 0:
        a, b = b, a - b * floor(a / b)
    return a


cdef inline double denominator_of(double x, double most) noexcept nogil:
    """Return a number's denominator by its continued fraction, or zero if that is above `most`."""
    cdef double rest = x - round_down(x), earlier = 0, denominator = 1
    while rest > 0 and denominator <= most and not is_whole(x * denominator, NEARLY_WHOLE * x * denominator):
        rest = 1 / rest
        earlier, denominator = denominator, round_down(rest) * denominator + earlier
        rest -= round_down(rest)
    return denominator if denominator <= most else 0


cdef inline double integral_scale(const double* value, int count) noexcept nogil:
    """Return the least factor that makes the values whole but for rounding, or zero if none is of a modest size."""
    cdef double denominator = 1, divisor = 0, a
    cdef int k
    for k in range(count):
        a = fabs(value[k]) * denominator
        if not is_whole(a, NEARLY_WHOLE * a):
            denominator *= denominator_of(a, LARGEST_DENOMINATOR / denominator)
            if denominator == 0:
                return 0
    for k in range(count):
        a = fabs(value[k]) * denominator
        if not is_multiple(a, 1):
            return 0
        if divisor != 1:
            divisor = common_divisor(nearest(a), divisor)
    return denominator / divisor if divisor else 0
