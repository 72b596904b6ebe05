# Cut one line of an MPS file into fields: at blanks in free format, at set columns in fixed format.
# Also the keywords that a field may be.

from libc.stdint cimport uint64_t

from lpsolve.formats.text.scanning cimport Span, ends_line, is_blank, is_word, skip_blanks, span


cdef extern from "lpsolve/formats/text/word_edges.h" nogil:
    const int WINDOW
    int word_edges(const char* line, uint64_t* edges) noexcept
    int lowest_bit(uint64_t bits) noexcept

cdef enum:
    MOST_FIELDS = 8  # no valid line has as many; further fields are not kept
    CARD_WIDTH = 72  # a punched card's last columns hold its sequence number

cdef enum Section:
    DATA_LINE, PREAMBLE, NAME, OBJSENSE, OBJNAME, ROWS, COLUMNS, RHS, RANGES, BOUNDS, SOS, ENDATA, NOT_LINEAR

cdef struct Fields:
    Span line
    int count
    Span[MOST_FIELDS] at


cdef inline const char* skip_word(const char* at) noexcept nogil:
    while <unsigned char>at[0] > 32 or not (is_blank(at[0]) or ends_line(at[0])):
        at += 1
    return at


cdef inline bint split_short_line(const char* start, Fields* fields) noexcept nogil:
    """Split a line the quick way, which works if it ends within the window and has no tabs."""
    cdef uint64_t edges = 0
    cdef int first, count = 0, length = word_edges(start, &edges)
    if length < 0 or not ends_line(start[length]):
        return False
    while edges and count < MOST_FIELDS:
        first = lowest_bit(edges)
        edges &= edges - 1
        fields.at[count] = span(start + first, start + lowest_bit(edges))
        edges &= edges - 1
        count += 1
    fields.count = count
    fields.line = span(start, start + length)
    return True


cdef inline void split_free(const char* start, const char* text_end, Fields* fields) noexcept nogil:
    if text_end - start >= WINDOW and split_short_line(start, fields):
        return
    cdef const char* at = skip_blanks(start)
    cdef const char* word
    cdef int count = 0
    while not ends_line(at[0]):
        word = at
        at = skip_word(at)
        if count < MOST_FIELDS:
            fields.at[count] = span(word, at)
            count += 1
        at = skip_blanks(at)
    fields.count = count
    fields.line = span(start, at)


cdef inline Span trimmed(const char* start, const char* end) noexcept nogil:
    while start < end and is_blank(start[0]):
        start += 1
    while start < end and is_blank((end - 1)[0]):
        end -= 1
    return span(start, end)


cdef inline bint split_fixed(Fields* fields, bint count_bytes) noexcept nogil:
    """Cut `fields.line` into the six fields of a card, some perhaps empty. False if text lies between fields.

    Editors align a letter outside ASCII as one column, and C programs as its bytes: hence `count_bytes`.
    """
    cdef const char* column[CARD_WIDTH + 1]
    cdef const char* at = fields.line.start
    cdef const char* end = at + fields.line.length
    cdef int k
    for k in range(CARD_WIDTH + 1):
        column[k] = at
        at += at < end
        while not count_bytes and at < end and at[0] & 0xC0 == 0x80:
            at += 1
    fields.at[0] = trimmed(column[0], column[3])
    fields.at[1] = trimmed(column[4], column[12])
    fields.at[2] = trimmed(column[14], column[22])
    fields.at[3] = trimmed(column[23], column[38])
    fields.at[4] = trimmed(column[39], column[47])
    fields.at[5] = trimmed(column[48], column[CARD_WIDTH])
    fields.count = 6
    if column[14] < end and column[14][0] == c"$":
        fields.count, end = 2, column[14]
    elif column[39] < end and column[39][0] == c"$":
        fields.count, end = 4, column[39]
    elif column[38] < end and skip_blanks(skip_word(fields.at[3].start)) == end:  # a long last number
        fields.at[3] = trimmed(column[23], end)
        fields.count, end = 4, column[23]
    cdef int[7] gaps = [3, 12, 13, 22, 38, 47, CARD_WIDTH - 1]
    for k in gaps:
        if column[k] < end and not is_blank(column[k][0]):
            return False
    return True


cdef inline Section section_named(Span word) noexcept nogil:
    if is_word(word, "NAME"):
        return NAME
    if is_word(word, "OBJSENSE") or is_word(word, "OBJSENS"):
        return OBJSENSE
    if is_word(word, "OBJNAME"):
        return OBJNAME
    if is_word(word, "ROWS") or is_word(word, "LAZYCONS") or is_word(word, "USERCUTS"):
        return ROWS
    if is_word(word, "COLUMNS"):
        return COLUMNS
    if is_word(word, "RHS"):
        return RHS
    if is_word(word, "RANGES"):
        return RANGES
    if is_word(word, "BOUNDS"):
        return BOUNDS
    if is_word(word, "SOS") or is_word(word, "SETS"):
        return SOS
    if is_word(word, "ENDATA") or is_word(word, "ENDDATA"):
        return ENDATA
    if (is_word(word, "QUADOBJ") or is_word(word, "QMATRIX") or is_word(word, "QSECTION") or is_word(word, "QCMATRIX")
            or is_word(word, "CSECTION") or is_word(word, "INDICATORS") or is_word(word, "GENCONS")
            or is_word(word, "PWLOBJ") or is_word(word, "SCENARIOS")):
        return NOT_LINEAR
    return DATA_LINE


cdef inline Span unquoted(Span word) noexcept nogil:
    """Strip the quotes from MARKER or from a word after it, all of which have six letters."""
    if word.length == 8 and word.start[0] == word.start[7] and word.start[0] in b"'\"":
        return span(word.start + 1, word.start + 7)
    return word


cdef inline bint is_marker(Span word) noexcept nogil:
    word = unquoted(word)
    return word.length == 6 and is_word(word, "MARKER")
