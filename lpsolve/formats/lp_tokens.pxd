# Cut LP text into tokens. Line ends are only white space, but each token knows its line.

from lpsolve.formats.text cimport Number, Span, ends_line, is_blank, is_word, past_line_end, scan_number, span


cdef enum:
    LONGEST_LABEL = 255  # CPLEX's limit; it bounds the search for a colon after a number

cdef enum Kind:
    END_OF_TEXT, WORD, LABEL, NUMBER, PLUS, MINUS, TIMES, AT_MOST, AT_LEAST, EQUAL, NOT_LINEAR, STRAY

cdef enum Section:
    NO_HEADING, OBJECTIVE, CONSTRAINTS, BOUNDS, INTEGERS, BINARIES, SEMICONTINUOUS, SOS, END

cdef struct Token:
    Kind kind
    Span text  # of a LABEL, without its colon
    const char* end
    long long line
    Number number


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
    elif at[0] in b"[^":
        kind[0] = NOT_LINEAR
    elif at[0] == c":":
        kind[0] = STRAY
    else:
        return at
    return at + 1


cdef inline void next_token(const Token* last, Token* token) noexcept nogil:
    token.line = last.line
    cdef const char* start = skip_space(last.end, &token.line)
    cdef const char* at = start
    token.kind = END_OF_TEXT
    if start[0]:
        at = scan_symbol(start, &token.kind)
    if start[0] and at == start:
        token.kind = NUMBER
        at = scan_number(start, False, &token.number)
    if start[0] and at == start:
        token.kind = WORD
        while continues_word(at[0]):
            at += 1
    token.text, token.end = span(start, at), at
    if token.kind == WORD or token.kind == NUMBER:  # a label may start with a digit
        while continues_word(at[0]) and at - token.end < LONGEST_LABEL:
            at += 1
        start = at
        while is_blank(at[0]):
            at += 1
        if at[0] == c":":
            token.kind, token.text, token.end = LABEL, span(token.text.start, start), at + 1


cdef inline bint make_word(Token* token) noexcept nogil:
    """Turn a NUMBER into the WORD that starts with it; true if that is any longer."""
    cdef const char* at = token.end
    if token.kind != NUMBER:
        return False
    while continues_word(token.end[0]):
        token.end += 1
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
    if is_word(word, "SEMI") or is_word(word, "SEMIS"):
        return SEMICONTINUOUS
    if is_word(word, "SOS") or is_word(word, "PWL") or is_word(word, "PWLOBJ"):
        return SOS
    return END if is_word(word, "END") else NO_HEADING
