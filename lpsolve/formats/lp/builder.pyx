"""What the terms, limits and labels of an LP file mean. reader.pyx finds them in the text."""

from libc.math cimport INFINITY, isfinite
from libc.stdio cimport snprintf
from libc.string cimport memchr, memcpy

from lpsolve.formats.building.reader cimport (
    COST, ENTRY, FIRST_TERM, HAS_COST, HAS_LOWER, HAS_UPPER, IS_INTEGER, IS_SEMICONTINUOUS, LATER_TERM, OFFSET,
    ROW_LOWER, ROW_UPPER, SPELLING, Column, Entry, column_at, row_at,
)
from lpsolve.formats.lp.tokens cimport AT_LEAST, AT_MOST, BINARIES, INTEGERS, SEMICONTINUOUS, SEMIINTEGERS, past_name
from lpsolve.formats.text.names cimport ABSENT
from lpsolve.formats.text.scanning cimport is_digit, is_infinity, is_word, plain_number, span


cdef inline bint is_typographic_sign(const unsigned char* at, Py_ssize_t length) noexcept nogil:
    """Tell a dash, a minus sign or an inequality sign, also as it looks once its bytes were read as Windows-1252."""
    if at[0] == 0xE2:
        return at[1] << 8 | at[2] in (0x8093, 0x8094, 0x8892, 0x89A4, 0x89A5)
    return length > 4 and at[0] == 0xC3 and at[1] == 0xA2 and at[2] << 8 | at[3] in (0xE282, 0xCB86, 0xE280)


cdef class LpBuilder(SetReader):
    def __init__(self, source):
        SetReader.__init__(self, source)
        self.distinct_labels = Names()
        self.capped = ABSENT
        self.from_gurobi, self.from_or_tools = source.writer == "Gurobi", source.writer == "OR-Tools"
        self.spaced = self.from_gurobi or source.writer == "SCIP"

    cdef int begin_row(self, Span label) except -1 nogil:
        if label.length:
            if self.distinct_labels.find(label) != ABSENT:
                self.note(REPEATED_LABEL, "two rows are named {}; the later one gets a suffix", label)
            self.distinct_labels.intern(label)
        (<Span*>self.append(&self.labels, 1, sizeof(Span)))[0] = label
        self.row_start, self.constant, self.has_constant = self.entries.count, 0, False
        self.earlier_remarks, self.earlier_spellings = self.remarks.count, self.spellings.count
        return self.add_row(-INFINITY, INFINITY)

    cdef int check_name(self, Span name) except -1 nogil:
        """Refuse a name that looks like a slip in writing a sum. Nearly any word would pass for a new column."""
        cdef const unsigned char* letters = <const unsigned char*>name.start
        cdef Py_ssize_t k
        if is_infinity(name) or is_word(name, "NAN") or name.start[0] in b",;/":
            self.fail("{} is neither a finite number nor a column's name", name)
        if name.start[0] == c"(" and memchr(name.start, c")", name.length) == NULL:
            self.fail("{} opens a parenthesis, which LP format does not have; multiply it out", name)
        for k in range(name.length - 2):
            if is_typographic_sign(letters + k, name.length - k):
                self.fail("{} has a typographic sign; write -, <= and >= in plain characters", name)
        if self.spaced and (is_digit(name.start[0]) or past_name(name.start, False) < name.start + name.length):
            self.note(OPERATOR_IN_NAME, "{} is taken as one name, since the solver that wrote the file puts blanks "
                      "between terms; others split it", name)
        if memchr(name.start, c"[", name.length) != NULL and memchr(name.start, c"]", name.length) == NULL:
            self.note(OPEN_BRACKET, "{} is taken as a whole name, though its bracket is not closed", name)
        return 0

    cdef int add_term(self, int row, int index, const Number* number) except -1 nogil:
        cdef Column* column = column_at(self, index)
        self.check_finite(number.value)
        if row != COSTS and column.latest > self.row_start:
            return self.add_to(&(<Entry*>self.entries.items)[column.latest - 1].value, ENTRY, row, index, number)
        if row != COSTS:
            return self.add_entry(row, index, number)
        if column.flags & HAS_COST:
            return self.add_to(&column.cost, COST, 0, index, number)
        column.cost = number.value
        column.flags |= HAS_COST
        return number.is_long and self.remark(COST, SPELLING, 0, index, number)

    cdef int add_to(self, double* total, Place place, int row, int column, const Number* number) except -1 nogil:
        cdef Number first = plain_number(total[0])
        if place != OFFSET:
            self.note(REPEATED_TERM, "column {} comes twice in one sum, and its coefficients are added; "
                      "GLPK refuses that", self.column_names.name(column))
        self.remark(place, FIRST_TERM, row, column, &first)
        self.remark(place, LATER_TERM, row, column, number)
        total[0] += number.value
        return self.check_finite(total[0])

    cdef int add_constant(self, int row, const Number* number) except -1 nogil:
        cdef Number moved = number[0]
        self.has_constant = True
        if self.from_gurobi and number.value != 0:
            self.note(NUMBER_AS_CONSTANT, "{} is taken as a constant, but Gurobi writes none; if it is a column's "
                      "name, have Gurobi write MPS instead", number.text)
        if row == COSTS:
            return self.add_to(&self.constant, OFFSET, 0, 0, number)
        moved.value = -moved.value
        self.remark(ROW_LOWER, LATER_TERM, row, 0, &moved)
        self.remark(ROW_UPPER, LATER_TERM, row, 0, &moved)
        self.constant += number.value
        return self.check_finite(self.constant)

    cdef int check_finite(self, double value) except -1 nogil:
        if not isfinite(value):
            self.line = self.last_line
            self.fail("a coefficient is too large for a double")
        return 0

    cdef int limit_row(self, int row, Kind comparison, Number limit) except -1 nogil:
        cdef bint remarkable = limit.is_long or self.has_constant
        if comparison != AT_MOST:
            row_at(self, row).lower = limit.value - self.constant
            if remarkable:
                self.remark(ROW_LOWER, FIRST_TERM, row, 0, &limit)
        if comparison != AT_LEAST:
            row_at(self, row).upper = limit.value - self.constant
            if remarkable:
                self.remark(ROW_UPPER, FIRST_TERM, row, 0, &limit)
        return 0

    cdef int limit_column(self, int column, Kind comparison, Number limit) except -1 nogil:
        cdef int sides = HAS_LOWER * (comparison != AT_MOST) | HAS_UPPER * (comparison != AT_LEAST)
        cdef long long line = self.line
        self.line = self.last_line
        self.set_bounds(column, sides, &limit, &limit)
        self.line, self.capped = line, ABSENT
        return 0

    cdef int cap_column(self, int column, Number limit) except -1 nogil:
        """Apply the bound `x <= limit`, which has no lower bound beside it."""
        self.limit_column(column, AT_MOST, limit)
        if column_at(self, column).flags & HAS_LOWER:
            return 0
        self.capped = column
        if self.from_or_tools:  # OR-Tools states every lower bound that is finite, even 0
            column_at(self, column).lower = -INFINITY
            self.note_column(OMITTED_LOWER, "OR-Tools wrote this file, so column {}, which has only an upper bound, "
                             "is unbounded below; other solvers take its lower bound as 0", column)
        return 0

    cdef int free_column(self, int column) except -1 nogil:
        if column == self.capped:
            self.note_column(UPPER_THEN_FREE, "column {} keeps the upper bound that comes just before Free, as CBC "
                             "and Clp mean it; other solvers drop that bound", column)
        else:
            self.limit_column(column, AT_MOST, plain_number(INFINITY))
        return self.limit_column(column, AT_LEAST, plain_number(-INFINITY))

    cdef int declare(self, int column, Section section) except -1 nogil:
        """Give a column the kind that its section declares. A binary one keeps bounds that are tighter than [0, 1]."""
        cdef Number zero = plain_number(0), one = plain_number(1)
        if section in (INTEGERS, BINARIES, SEMIINTEGERS):
            column_at(self, column).flags |= IS_INTEGER
        if section in (SEMICONTINUOUS, SEMIINTEGERS):
            column_at(self, column).flags |= IS_SEMICONTINUOUS
        if section == BINARIES and column_at(self, column).lower < 0:
            self.set_lower(column, &zero)
        if section == BINARIES and column_at(self, column).upper > 1:
            self.set_upper(column, &one)
        return 0

    cdef int set_threshold(self, int column, Number threshold) except -1 nogil:
        """Set a column's threshold as Xpress does: zero stays allowed unless it has a positive lower bound."""
        cdef Column* semi = column_at(self, column)
        if semi.lower > 0 or threshold.value < 0:
            semi.flags &= ~IS_SEMICONTINUOUS
        return threshold.value >= semi.lower and self.set_lower(column, &threshold)

    cdef int turn_row_into_set(self, Span kind) except -1 nogil:
        """Make a set of the row just read: Xpress's `name: 1 x + 2 y = S1`, whose coefficients are weights."""
        cdef Entry entry
        cdef Py_ssize_t k
        if self.has_constant:
            self.fail("a set of type {} has a term without a column", kind)
        self.rows.count -= 1
        self.labels.count -= 1
        self.begin_set(kind, (<Span*>self.labels.items)[self.labels.count])
        for k in range(self.row_start, self.entries.count):
            entry = (<Entry*>self.entries.items)[k]
            self.add_member(<int>self.sets.count - 1, entry.column, entry.value)
            column_at(self, entry.column).latest = <int>self.row_start
        self.entries.count = self.row_start
        self.remarks.count, self.spellings.count = self.earlier_remarks, self.earlier_spellings
        return 0

    cdef int note_column(self, int kind, const char* assumption, int column) except -1 nogil:
        """Note an assumption about the bound that has just been read."""
        cdef long long line = self.line
        self.line = self.last_line
        self.note(kind, assumption, self.column_names.name(column))
        self.line = line
        return 0

    cdef int name_rows(self) except -1 nogil:
        """Name the rows. Row i is Ri if it has no label; a label that is taken gets _i, and more if need be."""
        cdef List scratch = List(NULL, 0, 0)
        cdef Span label, name
        cdef char* letters
        cdef int row, attempt, length
        for row in range(self.rows.count):
            name = label = (<Span*>self.labels.items)[row]
            attempt = 0
            while name.length == 0 or self.row_names.find(name) != ABSENT or (
                    attempt and self.distinct_labels.find(name) != ABSENT):
                scratch.count = 0
                letters = <char*>self.append(&scratch, label.length + SUFFIX_ROOM, 1)
                if label.length:
                    memcpy(letters, label.start, label.length)
                length = snprintf(letters + label.length, SUFFIX_ROOM, "%c%d", c"_" if label.length else c"R", row)
                if attempt:
                    length += snprintf(letters + label.length + length, SUFFIX_ROOM - length, "_%d", attempt)
                name = span(letters, letters + label.length + length)
                attempt += 1
            self.row_names.intern(name)
        return 0

    cdef int check_columns(self) except -1 nogil:
        cdef int index
        cdef Column* column
        for index in range(self.columns.count):
            column = column_at(self, index)
            self.assume_threshold(index)
            if column.upper < 0 and column.lower == 0 and not column.flags & HAS_LOWER:
                self.note(NEGATIVE_UPPER, "column {} has a negative upper bound, and in LP format its lower bound "
                          "stays 0; write -inf <= before it if it has none", self.column_names.name(index))
            if not (column.latest or column.flags & HAS_COST):
                self.note(UNUSED_COLUMN, "column {} appears only under Bounds or in a declaration, in no row and not "
                          "in the objective; its name may be misspelled", self.column_names.name(index))
        return 0
