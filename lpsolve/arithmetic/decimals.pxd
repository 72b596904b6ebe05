# The decimal that a double stands for: 0.1 is 1/10.

from libc.math cimport NAN, fabs, floor, fma, isfinite, log10, pow, rint

cdef extern from *:
    const double EXACT_INTEGERS "9007199254740992.0"  # 2^53

cdef enum:
    DIGITS = 15  # a decimal of so many digits survives the trip through a double
    EXACT_POWER = 22  # the largest power of ten that a double holds


cdef inline bint is_plain(double value) noexcept nogil:
    """Tell whether a double is infinite or a whole number that needed no rounding."""
    return not isfinite(value) or (value == rint(value) and fabs(value) <= EXACT_INTEGERS)


cdef inline double decimal_tail(double value) noexcept nogil:
    """Return what a double lacks to the short decimal that rounds to it, or NaN if there is none: it was computed."""
    if is_plain(value):
        return 0
    cdef double places = min(DIGITS - 1 - floor(log10(fabs(value))), EXACT_POWER)
    cdef double power = pow(10, min(fabs(places), EXACT_POWER))
    cdef double digits = rint(value * power if places >= 0 else value / power)
    if places >= 0 and digits / power == value:
        return fma(-value, power, digits) / power
    if -EXACT_POWER <= places < 0 and digits * power == value:
        return fma(digits, power, -value)
    return NAN
