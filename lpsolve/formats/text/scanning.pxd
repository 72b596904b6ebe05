# Pieces of a NUL-terminated text, and the decimal numbers in it.

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.stdio cimport snprintf
from libc.stdlib cimport strtod


cdef struct Span:
    const char* start
    Py_ssize_t length

cdef struct Number:
    double value
    Span text
    bint is_long  # the shortest spelling of `value` may be another decimal than `text`

cdef enum:
    SAFE_DIGITS = 15  # a double tells all decimals of this many digits apart
    EXACT_POWER = 22  # the last power of ten that is a double
    DECIDING_DIGITS = 768  # the most that a point halfway between doubles has, and that Microsoft's strtod reads
    HUGE_EXPONENT = 2000000000  # beyond any double; it keeps the sum from overflowing


cdef inline Span span(const char* start, const char* end) noexcept nogil:
    cdef Span result
    result.start = start
    result.length = end - start
    return result


cdef inline str decoded(Span text):
    return text.start[:text.length].decode("utf-8", "replace") if text.length else ""


cdef inline bint is_digit(char letter) noexcept nogil:
    return c"0" <= letter <= c"9"


cdef inline bint is_blank(char letter) noexcept nogil:
    """Tell a space, a tab, a vertical tab, a form feed, or the end-of-file mark of DOS."""
    return letter == c" " or letter == c"\t" or letter == 11 or letter == 12 or letter == 26


cdef inline bint ends_line(char letter) noexcept nogil:
    return letter == c"\n" or letter == c"\r" or letter == 0


cdef inline const char* skip_blanks(const char* at) noexcept nogil:
    while at[0] == c" " or (<unsigned char>at[0] < 32 and is_blank(at[0])):
        at += 1
    return at


cdef inline const char* past_line_end(const char* end) noexcept nogil:
    if end[0] == c"\r" and end[1] == c"\n":
        return end + 2
    return end + (end[0] != 0)


cdef inline char upper_case(char letter) noexcept nogil:
    return letter - 32 if c"a" <= letter <= c"z" else letter


cdef inline bint same(Span one, Span other) noexcept nogil:
    """Tell whether two names are equal. They are short and differ at their ends, so this beats a call of memcmp."""
    cdef Py_ssize_t k = one.length
    if k != other.length:
        return False
    while k and one.start[k - 1] == other.start[k - 1]:
        k -= 1
    return k == 0


cdef inline bint is_word(Span text, const char* capitals) noexcept nogil:
    """Tell whether `text` is this word, in any letter case."""
    cdef Py_ssize_t k
    for k in range(text.length):
        if upper_case(text.start[k]) != capitals[k]:
            return False
    return capitals[text.length] == 0


cdef inline bint is_infinity(Span text) noexcept nogil:
    return is_word(text, "INF") or is_word(text, "INFINITY")


cdef inline double power_of_ten(long long exponent) noexcept nogil:
    cdef double power = 1
    for _ in range(exponent):
        power *= 10
    return power


cdef inline double round_decimal(const char* at, const char* end, long long exponent) noexcept nogil:
    """Round the digits in [at, end) times 10**exponent to a double. strtod sees no point, so no locale matters."""
    cdef char[DECIDING_DIGITS + 32] digits
    cdef int count = 0
    while at < end:
        if is_digit(at[0]) and (count or at[0] != c"0"):
            if count < DECIDING_DIGITS:
                digits[count] = at[0]
                count += 1
            else:
                exponent += 1
                if at[0] != c"0" and digits[count - 1] in b"05":  # only these end a tie, which what follows must break
                    digits[count - 1] += 1
        at += 1
    snprintf(digits + count, 32, "e%lld", exponent)
    return strtod(digits, NULL)


cdef inline const char* scan_exponent(const char* start, bint fortran, long long* exponent) noexcept nogil:
    """Add the exponent at `start`, if there is one, and return its end."""
    cdef const char* at = start + 1
    cdef long long size = 0
    if not (upper_case(start[0]) == c"E" or (fortran and upper_case(start[0]) == c"D")):
        return start
    at += at[0] == c"+" or at[0] == c"-"
    if not is_digit(at[0]):
        return start
    while is_digit(at[0]):
        size = min(10 * size + (at[0] - c"0"), <long long>HUGE_EXPONENT)
        at += 1
    exponent[0] += -size if start[1] == c"-" else size
    return at


cdef inline const char* scan_number(const char* start, bint fortran, Number* number) noexcept nogil:
    """Read the unsigned decimal at `start`, correctly rounded, and return its end: `start` itself if there is none."""
    cdef const char* at = start
    cdef const char* point = NULL
    cdef uint64_t mantissa = 0
    cdef long long digits = 0, exponent = 0
    while is_digit(at[0]) or (at[0] == c"." and point == NULL):
        if at[0] == c".":
            point = at
        elif digits or at[0] != c"0":
            mantissa = 10 * mantissa + (at[0] - c"0")
            digits += 1
        at += 1
    if at - start == (point != NULL):
        return start
    if point != NULL:
        exponent = point + 1 - at
    cdef const char* end = scan_exponent(at, fortran, &exponent)
    number.text = span(start, end)
    number.is_long = digits > SAFE_DIGITS
    if digits == 0:
        number.value = 0
    elif number.is_long or not -EXACT_POWER <= exponent <= EXACT_POWER:
        number.value = round_decimal(start, at, exponent)
        number.is_long |= number.value < 1e-307  # subnormal doubles have fewer digits
    elif exponent < 0:  # one operation on two exact doubles rounds correctly (Clinger)
        number.value = <double>mantissa / power_of_ten(-exponent)
    else:
        number.value = <double>mantissa * power_of_ten(exponent)
    return end


cdef inline bint parse_number(Span text, Number* number) noexcept nogil:
    """Read all of `text` as a signed decimal or infinity, and tell whether it is one. Fortran's D exponent counts."""
    cdef const char* end = text.start + text.length
    if text.length == 0:
        return False
    cdef const char* start = text.start + (text.start[0] == c"-" or text.start[0] == c"+")
    if start == end or scan_number(start, True, number) != end:
        if not is_infinity(span(start, end)):
            return False
        number[0] = plain_number(INFINITY)
    if text.start[0] == c"-":
        number.value = -number.value
    return True


cdef inline Number plain_number(double value) noexcept nogil:
    cdef Number number
    number.value = value
    number.text = span(NULL, NULL)
    number.is_long = False
    return number


cdef inline int sense_named(Span word) noexcept nogil:
    """Return 1 for a word that says to minimise, -1 for one that says to maximise, and 0 for any other."""
    if is_word(word, "MAX") or is_word(word, "MAXIMIZE") or is_word(word, "MAXIMISE") or is_word(word, "MAXIMUM"):
        return -1
    return is_word(word, "MIN") or is_word(word, "MINIMIZE") or is_word(word, "MINIMISE") or is_word(word, "MINIMUM")
