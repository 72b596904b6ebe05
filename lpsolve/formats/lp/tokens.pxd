# Cut LP text into tokens. Line ends are only white space, but each token knows its line.

from lpsolve.formats.text.scanning cimport (
    Number, Span, ends_line, is_blank, is_digit, is_word, past_line_end, scan_number, skip_blanks, span,
)


cdef enum:
    LONGEST_NAME = 255  # CPLEX's and Gurobi's limit; it bounds the search for a colon or a closing bracket

cdef enum Kind:
    END_OF_TEXT, WORD, LABEL, NUMBER, PLUS, MINUS, TIMES, AT_MOST, AT_LEAST, EQUAL, NOT_LINEAR, NO_SQUARES, COLON

cdef enum Section:
    NO_HEADING, OBJECTIVE, CONSTRAINTS, BOUNDS, INTEGERS, BINARIES, SEMICONTINUOUS, SEMIINTEGERS, SOS, PIECEWISE
    PARTIAL_INTEGERS, FUNCTIONS, END

cdef struct Token:
    Kind kind
    bint spaced  # the text has blanks around its operators, so that any others belong to names
    Span text  # of a LABEL, without its colon
    const char* end
    long long line
    Number number


cdef inline bint is_letter(char letter) noexcept nogil:
    return c"a" <= letter | 32 <= c"z"


cdef inline bint continues_word(char letter) noexcept nogil:
    if letter in b"+-<>=:*^\\":
        return False
    return <unsigned char>letter > 32 or not (is_blank(letter) or ends_line(letter))


cdef inline const char* skip_space(const char* at, long long* line) noexcept nogil:
    """Skip blanks, line ends, and comments, which run from a backslash to the end of the line."""
    while True:
        if is_blank(at[0]):
            at += 1
        elif at[0] == c"\\":
            while not ends_line(at[0]):
                at += 1
        elif at[0] and ends_line(at[0]):
            at = past_line_end(at)
            line[0] += 1
        else:
            return at


cdef inline const char* scan_bracket(const char* start, Kind* kind) noexcept nogil:
    """Read the [ of a quadratic part, or the whole of an empty one: `[ ]` or `[ ] / 2`."""
    cdef const char* at = skip_blanks(start + 1)
    if at[0] != c"]":
        kind[0] = NOT_LINEAR
        return start + 1
    kind[0] = NO_SQUARES
    cdef const char* end = at + 1
    at = skip_blanks(end)
    if at[0] != c"/":
        return end
    at = skip_blanks(at + 1)
    return at + 1 if at[0] == c"2" and not continues_word(at[1]) else end


cdef inline const char* scan_symbol(const char* at, Kind* kind) noexcept nogil:
    """Read the operator at `at`, and return its end: `at` itself if there is none."""
    if at[0] == c"=" and at[1] in b"<>":
        kind[0] = AT_MOST if at[1] == c"<" else AT_LEAST
        return at + 2
    if at[0] in b"<>=":
        kind[0] = AT_MOST if at[0] == c"<" else AT_LEAST if at[0] == c">" else EQUAL
        return at + 1 + (at[1] == c"=")
    if at[0] == c"-" and at[1] == c">":
        kind[0] = NOT_LINEAR
        return at + 2
    if at[0] in b"+-*":
        kind[0] = PLUS if at[0] == c"+" else MINUS if at[0] == c"-" else TIMES
    elif at[0] == c"[":
        return scan_bracket(at, kind)
    elif at[0] == c"^":
        kind[0] = NOT_LINEAR
    elif at[0] == c":":
        kind[0] = COLON
    else:
        return at
    return at + 1


cdef inline const char* past_index(const char* start) noexcept nogil:
    """Return the end of the brackets that open at `start`, or of that one letter if they do not close.

    Square brackets may hold blanks. Others may not, for `a(` and `b)` are names, and `a( - b)` is their difference.
    """
    cdef char opening = start[0], closing = c"]" if opening == c"[" else c")" if opening == c"(" else c"}"
    cdef const char* at = start
    cdef int depth = 0
    while at - start < LONGEST_NAME and not (ends_line(at[0]) or at[0] == c"\\"):
        if opening != c"[" and is_blank(at[0]):
            break
        depth += (at[0] == opening) - (at[0] == closing)
        at += 1
        if depth == 0:
            return at
    return start + 1


cdef inline const char* past_name(const char* at, bint spaced) noexcept nogil:
    """Return the end of the name that goes on at `at`. An index, as in buy[2024-01], belongs to it whole."""
    while True:
        while is_digit(at[0]) or is_letter(at[0]):  # the quick way through most of most names
            at += 1
        if at[0] == c" ":
            return at
        if at[0] in b"[({":
            at = past_index(at)
        elif continues_word(at[0]) or (spaced and at[0] in b"+-*^"):
            at += 1
        else:
            return at


cdef inline void find_colon(Token* token) noexcept nogil:
    """Make a LABEL of a word or number that leads up to a colon. A label may start with a digit, and hold hyphens."""
    cdef const char* end = token.end
    while (continues_word(end[0]) or end[0] == c"-") and end - token.end < LONGEST_NAME:
        end = past_index(end) if end[0] in b"[({" else end + 1
    cdef const char* at = skip_blanks(end)
    if at[0] == c":":
        token.kind, token.text, token.end = LABEL, span(token.text.start, end), at + 1


cdef inline void next_token(const Token* last, Token* token) noexcept nogil:
    token.line, token.spaced = last.line, last.spaced
    cdef const char* start = skip_space(last.end, &token.line)
    cdef const char* at = start
    token.kind = END_OF_TEXT
    if is_letter(start[0]):
        token.kind = WORD
        at = past_name(start, token.spaced)
    elif start[0] and not is_digit(start[0]):
        at = scan_symbol(start, &token.kind)
    if start[0] and at == start:
        token.kind = NUMBER
        at = scan_number(start, False, &token.number)
        if at == start or (token.spaced and past_name(at, True) != at):
            token.kind = WORD
            at = past_name(start + (start[0] == c"("), token.spaced)  # `(x+y)` is no name, but a sum to be refused
    token.text, token.end = span(start, at), at
    if (token.kind == WORD or token.kind == NUMBER) and (at[0] != c" " or at[1] == c":" or is_blank(at[1])):
        find_colon(token)


cdef inline bint make_word(Token* token) noexcept nogil:
    """Turn a NUMBER into the WORD that starts with it; true if that is any longer."""
    cdef const char* at = token.end
    if token.kind != NUMBER:
        return False
    token.end = past_name(at, token.spaced)
    token.kind, token.text = WORD, span(token.text.start, token.end)
    return token.end > at


cdef inline bint is_sign(Kind kind) noexcept nogil:
    return kind == PLUS or kind == MINUS


cdef inline bint is_comparison(Kind kind) noexcept nogil:
    return kind == AT_MOST or kind == AT_LEAST or kind == EQUAL


cdef inline Kind mirrored(Kind kind) noexcept nogil:
    return AT_MOST if kind == AT_LEAST else AT_LEAST if kind == AT_MOST else kind


cdef inline bint is_two_word_heading(Span first, Span second) noexcept nogil:
    return ((is_word(first, "SUBJECT") and is_word(second, "TO"))
            or (is_word(first, "SUCH") and is_word(second, "THAT"))
            or (is_word(first, "LAZY") and is_word(second, "CONSTRAINTS"))
            or (is_word(first, "USER") and is_word(second, "CUTS")))


cdef inline bint heads_functions(Span first, Span second) noexcept nogil:
    """Tell whether two words head Gurobi's general constraints, such as y = ABS(x)."""
    return is_word(first, "GENERAL") and (is_word(second, "CONSTRAINTS") or is_word(second, "CONSTRAINT"))


cdef inline Section section_named(Span word) noexcept nogil:
    if is_word(word, "ST") or is_word(word, "S.T.") or is_word(word, "ST.") or is_word(word, "S.T"):
        return CONSTRAINTS
    if is_word(word, "BOUNDS") or is_word(word, "BOUND"):
        return BOUNDS
    if (is_word(word, "GENERAL") or is_word(word, "GENERALS") or is_word(word, "GEN")
            or is_word(word, "INTEGER") or is_word(word, "INTEGERS") or is_word(word, "INT")):
        return INTEGERS
    if is_word(word, "BINARY") or is_word(word, "BINARIES") or is_word(word, "BIN"):
        return BINARIES
    if (is_word(word, "SEMI") or is_word(word, "SEMIS") or is_word(word, "SEMI-CONTINUOUS")
            or is_word(word, "SEMICONTINUOUS")):
        return SEMICONTINUOUS
    if is_word(word, "SEMI-INTEGER") or is_word(word, "SEMI-INTEGERS"):
        return SEMIINTEGERS
    if is_word(word, "SOS"):
        return SOS
    if is_word(word, "PWL") or is_word(word, "PWLOBJ"):
        return PIECEWISE
    if is_word(word, "GENCONS") or is_word(word, "G.C."):
        return FUNCTIONS
    return END if is_word(word, "END") else NO_HEADING
