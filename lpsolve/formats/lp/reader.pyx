"""Read CPLEX LP text in one pass, looking one token ahead. docs/formats.md states every convention followed here."""

cimport cython
from libc.math cimport INFINITY

from lpsolve.formats.building.sets cimport is_set_type
from lpsolve.formats.lp.builder cimport COSTS, TRAILING_TEXT, LpBuilder
from lpsolve.formats.lp.tokens cimport (
    AT_LEAST, AT_MOST, BOUNDS, COLON, CONSTRAINTS, END, END_OF_TEXT, EQUAL, FUNCTIONS, INTEGERS, LABEL, MINUS,
    NOT_LINEAR, NO_HEADING, NO_SQUARES, NUMBER, OBJECTIVE, PARTIAL_INTEGERS, PIECEWISE, SEMICONTINUOUS, SEMIINTEGERS,
    SOS, TIMES, WORD, Kind, Section, Token, continues_word, heads_functions, is_comparison, is_sign,
    is_two_word_heading, make_word, mirrored, next_token, past_name, section_named,
)
from lpsolve.formats.text.names cimport ABSENT
from lpsolve.formats.text.scanning cimport Number, Span, is_digit, is_infinity, is_word, plain_number, sense_named, span


def parse_lp(source):
    """Return the model in `source`, or raise a FormatError."""
    cdef LpReader reader = LpReader(source)
    with nogil:
        reader.read_sections()
    return reader.model(reader.matrix())


@cython.final
cdef class LpReader(LpBuilder):
    cdef Token token, ahead
    cdef Section section
    cdef bint numeric_names  # HiGHS and SCIP write names that are numbers, and a coefficient before every name

    def __init__(self, source):
        LpBuilder.__init__(self, source)
        self.numeric_names = source.writer in ("HiGHS", "SCIP")
        self.token.end, self.token.line, self.token.spaced = self.at, 1, self.spaced
        next_token(&self.token, &self.ahead)
        self.advance()

    cdef inline void advance(self) noexcept nogil:
        self.last_line = self.token.line
        self.token = self.ahead
        self.line = self.token.line
        next_token(&self.token, &self.ahead)

    cdef inline void expect_name(self) noexcept nogil:
        if self.numeric_names and self.token.kind == NUMBER:
            make_word(&self.token)
            next_token(&self.token, &self.ahead)

    cdef int unexpected(self, const char* complaint) except -1 nogil:
        if self.token.kind == END_OF_TEXT:
            self.line = self.last_line
            self.fail("the file ends without End, so it may have been cut short")
        if self.token.kind == NOT_LINEAR or self.token.kind == TIMES:
            self.fail("{} belongs to a quadratic or indicator term, which no linear program has", self.token.text)
        if self.token.kind == COLON or self.token.kind == LABEL and (
                self.line == self.last_line or self.section > CONSTRAINTS):
            self.fail("{} comes with a colon, which ends a row's name and cannot be part of any name", self.token.text)
        return self.fail(complaint, self.token.text)

    cdef int refuse_digit(self, const char* start) except -1 nogil:
        return self.fail("{} starts with a digit, which a column's name cannot in LP format; MPS can hold it",
                         span(start, past_name(start, False)))

    cdef int refuse_objectives(self, Span word) except -1 nogil:
        return self.fail("{} belongs to a model with several objectives, and a linear program has one", word)

    cdef int read_sections(self) except -1 nogil:
        self.read_title()
        self.read_objective()
        while self.section != END:
            if self.heading() != NO_HEADING:
                self.begin(self.heading())
            elif self.section == CONSTRAINTS:
                self.read_constraint()
            elif self.section == BOUNDS:
                self.read_bound()
            elif self.section == OBJECTIVE:
                self.refuse_after_objective()
            elif self.section == SOS:
                self.read_set_item()
            else:
                self.read_declaration()
        if self.token.kind != END_OF_TEXT:
            if sense_named(self.token.text) or self.heading() != NO_HEADING:
                self.fail("section {} follows End; a file must hold one linear program", self.token.text)
            self.note(TRAILING_TEXT, "the text after End is ignored: {}", self.token.text)
        self.line = 0
        self.name_rows()
        return self.check_columns()

    cdef Section heading(self) noexcept nogil:
        """Return the section that this token begins. A keyword is a name if the rest of its line treats it as one."""
        if self.token.kind == LABEL and self.ahead.line > self.line and not is_word(self.token.text, "END"):
            return section_named(self.token.text)
        if self.token.kind != WORD:
            return NO_HEADING
        if is_two_word_heading(self.token.text, self.ahead.text):
            return CONSTRAINTS
        if heads_functions(self.token.text, self.ahead.text) and self.ahead.line == self.line:
            return FUNCTIONS
        cdef Section section = section_named(self.token.text)
        if section == NO_HEADING:
            return self.xpress_heading()
        if self.section == OBJECTIVE or self.ahead.line > self.line or section == SEMICONTINUOUS and (
                self.ahead.kind == MINUS and self.ahead.text.start == self.token.end):
            return section
        if is_sign(self.ahead.kind) or is_comparison(self.ahead.kind) or is_word(self.ahead.text, "FREE"):
            return NO_HEADING
        return section

    cdef Section xpress_heading(self) noexcept nogil:
        """Return the section that a word of Xpress's begins. Others take it for a name, so a threshold must follow."""
        cdef Token following
        cdef Span word = self.token.text
        if self.ahead.kind != WORD:
            return NO_HEADING
        if is_word(word, "PARTIAL") and self.ahead.line == self.line and section_named(self.ahead.text) == INTEGERS:
            return PARTIAL_INTEGERS
        if word.length != 4 or word.start[1] != c".":
            return NO_HEADING
        next_token(&self.ahead, &following)
        if following.kind != AT_LEAST:
            return NO_HEADING
        if is_word(word, "P.I."):
            return PARTIAL_INTEGERS
        return SEMICONTINUOUS if is_word(word, "S.C.") else SEMIINTEGERS if is_word(word, "S.I.") else NO_HEADING

    cdef int begin(self, Section section) except -1 nogil:
        cdef bint lazy = is_word(self.token.text, "LAZY")
        if is_two_word_heading(self.token.text, self.ahead.text) or is_word(self.token.text, "PARTIAL") or (
                section == FUNCTIONS and heads_functions(self.token.text, self.ahead.text)):
            self.advance()
        elif section == SEMICONTINUOUS:
            section = self.read_kind_of_semi()
        self.advance()
        if lazy and self.token.kind == NUMBER and self.line == self.last_line and (
                self.ahead.line > self.line or self.ahead.kind == LABEL):
            self.advance()  # Gurobi's level of laziness
        self.section = section
        return 0

    cdef Section read_kind_of_semi(self) noexcept nogil:
        """Move to the last word of `Semi`, `Semi-continuous` or `Semi-integer`. A blank may stand for the hyphen."""
        if self.ahead.kind == MINUS:
            self.advance()
        elif self.ahead.line > self.line or not is_word(self.token.text, "SEMI") or not (
                is_word(self.ahead.text, "CONTINUOUS") or is_word(self.ahead.text, "INTEGER")
                or is_word(self.ahead.text, "INTEGERS")):
            return SEMICONTINUOUS
        self.advance()
        return SEMIINTEGERS if section_named(self.token.text) == INTEGERS else SEMICONTINUOUS

    cdef int read_title(self) except -1 nogil:
        """Read CPLEX's `Problem`, with the name on its line or the next."""
        if not (is_word(self.token.text, "PROBLEM") or is_word(self.token.text, "PROB")):
            return 0
        self.advance()
        if sense_named(self.token.text) and not sense_named(self.ahead.text) and self.line > self.last_line:
            return 0
        cdef const char* start = self.token.text.start
        cdef long long line = self.line
        while self.line == line and self.token.kind != END_OF_TEXT:
            self.title = span(start, self.token.end)
            self.advance()
        return 0

    cdef int read_objective(self) except -1 nogil:
        if sense_named(self.token.text) == 0:
            self.fail("expected Minimize or Maximize, found {}", self.token.text)
        self.maximize = sense_named(self.token.text) < 0
        self.section = OBJECTIVE
        self.advance()
        if self.token.kind == LABEL:
            self.objective_name = self.token.text
            self.advance()
        cdef Span word = span(self.token.text.start, past_name(self.token.text.start, True))
        if is_word(word, "MULTI-OBJECTIVES") or (is_word(word, "PRIORITY") and self.ahead.kind == EQUAL):
            self.refuse_objectives(word)
        if self.heading() == NO_HEADING or (self.ahead.line == self.line and is_sign(self.ahead.kind)):
            self.read_terms(COSTS)
        self.offset = self.constant
        return 0

    cdef int refuse_after_objective(self) except -1 nogil:
        if sense_named(self.token.text):
            self.refuse_objectives(self.token.text)
        if self.token.kind == LABEL and self.line > self.last_line:
            self.fail("expected Subject To before row {}; a linear program cannot have several objectives",
                      self.token.text)
        return self.unexpected("expected +, - or Subject To, found {}")

    cdef int read_terms(self, int row) except -1 nogil:
        """Read a sum, up to the first token that cannot continue it."""
        cdef Number number
        cdef bint negative
        while True:
            negative = self.read_signs()
            number = plain_number(1)
            if self.token.kind == NUMBER:
                self.read_unsigned(&number)
                number.value = -number.value if negative else number.value
                self.expect_name()
                if self.token.kind == TIMES and self.ahead.kind == WORD:
                    self.advance()
                if self.token.kind == WORD and not self.ends_objective():
                    self.add_term(row, self.read_column(), &number)
                elif self.token.kind == NUMBER and self.line == self.last_line:
                    self.refuse_digit(self.token.text.start)
                else:
                    self.add_constant(row, &number)
            elif self.token.kind == WORD:
                number.value = -1 if negative else 1
                self.add_term(row, self.read_column(), &number)
            elif self.token.kind == NO_SQUARES:
                self.advance()
            else:
                self.unexpected("expected a number or a column, found {}")
            if not is_sign(self.token.kind):
                return 0

    cdef bint ends_objective(self) noexcept nogil:
        """Tell whether the word after a number is a heading, which makes the number a constant."""
        if self.section != OBJECTIVE or self.heading() == NO_HEADING:
            return False
        return self.line > self.last_line or is_two_word_heading(self.token.text, self.ahead.text)

    cdef inline bint read_signs(self) noexcept nogil:
        cdef bint negative = False
        while is_sign(self.token.kind):
            negative ^= self.token.kind == MINUS
            self.advance()
        return negative

    cdef int read_unsigned(self, Number* number) except -1 nogil:
        number[0] = self.token.number
        if self.token.end[0] == c"," or (self.token.end[0] == c"." and is_digit(self.token.end[1])):
            self.refuse_number(span(self.token.text.start, self.ahead.end))
        self.advance()
        return 0

    cdef int read_limit(self, Number* number) except -1 nogil:
        """Read a signed number or infinity."""
        cdef bint negative = self.read_signs()
        number[0] = plain_number(INFINITY)
        if self.token.kind == NUMBER:
            self.read_unsigned(number)
        elif self.token.kind == WORD and is_infinity(self.token.text):
            self.advance()
        else:
            self.unexpected("expected a number, found {}; columns belong on the left of a comparison")
        number.value = -number.value if negative else number.value
        return 0

    cdef int read_column(self) except -1 nogil:
        self.expect_name()
        if self.token.kind == NUMBER:
            self.refuse_digit(self.token.text.start)
        if self.token.kind != WORD:
            self.unexpected("expected a column, found {}")
        cdef Py_ssize_t known = self.columns.count
        cdef int column = self.column_named(self.token.text)
        if column == known:
            self.check_name(self.token.text)
        self.advance()
        return column

    cdef int read_constraint(self) except -1 nogil:
        """Read `label: sum <= limit`, `label: limit <= sum <= limit`, or Xpress's set `label: sum = S1`."""
        cdef int row = self.begin_row(self.token.text if self.token.kind == LABEL else span(NULL, NULL))
        cdef Number first = plain_number(0), limit
        cdef Kind first_comparison = END_OF_TEXT
        if self.token.kind == LABEL:
            self.advance()
        if self.starts_with_limit():
            self.read_limit(&first)
            first_comparison = self.token.kind
            self.advance()
        if not is_comparison(self.token.kind):
            self.read_terms(row)
        cdef Kind comparison = self.token.kind
        if not is_comparison(comparison):
            self.unexpected("expected +, - or a comparison, found {}")
        if first_comparison != END_OF_TEXT:
            if comparison != first_comparison or comparison == EQUAL:
                self.fail("the two comparisons of a range must both be <= or both be >=")
            self.limit_row(row, mirrored(comparison), first)
        self.advance()
        if comparison == EQUAL and self.token.kind == WORD and is_set_type(self.token.text):
            self.turn_row_into_set(self.token.text)
            self.advance()
        else:
            self.read_limit(&limit)
            self.limit_row(row, comparison, limit)
        if self.line == self.last_line and self.token.kind != LABEL and self.heading() == NO_HEADING:
            self.unexpected("{} follows the right-hand side, which must be one number")
        return 0

    cdef bint starts_with_limit(self) noexcept nogil:
        """Tell whether a number and a comparison come next, and then more than the one number of `0 >= 1`."""
        cdef Token[5] tokens
        cdef int k
        tokens[0] = self.ahead if is_sign(self.token.kind) else self.token
        if tokens[0].kind != NUMBER and not is_infinity(tokens[0].text):
            return False
        next_token(&tokens[0], &tokens[1])
        if not is_comparison(tokens[1].kind):
            return False
        for k in range(2, 5):
            next_token(&tokens[k - 1], &tokens[k])
        k = 2 + is_sign(tokens[2].kind)
        return tokens[k].kind != NUMBER or (tokens[k + 1].line == tokens[k].line and tokens[k + 1].kind != LABEL)

    cdef int read_bound(self) except -1 nogil:
        """Read `x free`, `x <= limit`, `limit <= x` or `limit <= x <= limit`."""
        cdef Number limit
        cdef Kind first_comparison = END_OF_TEXT, comparison
        if self.numeric_names and self.token.kind == NUMBER and self.bound_starts_with_name():
            self.expect_name()
        if self.token.kind == NUMBER and continues_word(self.token.end[0]) and self.token.end[0] not in b",.":
            self.fail("{} starts with a digit, which a column's name cannot in LP format, and a bound has no "
                      "coefficient", span(self.token.text.start, self.ahead.end))
        if is_word(self.token.text, "SCENARIO") and self.ahead.line == self.line and not (
                is_comparison(self.ahead.kind) or is_word(self.ahead.text, "FREE")):
            self.fail("a scenario is a further model; a file must hold one linear program")
        if self.token.kind != WORD or is_infinity(self.token.text):
            self.read_limit(&limit)
            first_comparison = self.token.kind
            if not is_comparison(first_comparison):
                self.unexpected("expected a comparison, found {}; a bound has no coefficient")
            self.advance()
        cdef int column = self.read_column()
        comparison = self.token.kind
        if first_comparison != END_OF_TEXT:
            self.limit_column(column, mirrored(first_comparison), limit)
            if not is_comparison(comparison):
                return 0
            if comparison != first_comparison or comparison == EQUAL:
                self.fail("the two comparisons of a bound must both be <= or both be >=")
        elif is_word(self.token.text, "FREE"):
            self.advance()
            return self.free_column(column)
        if not is_comparison(comparison):
            self.unexpected("expected a comparison or Free, found {}")
        self.advance()
        self.read_limit(&limit)
        if comparison == AT_MOST and first_comparison == END_OF_TEXT:
            return self.cap_column(column, limit)
        return self.limit_column(column, comparison, limit)

    cdef int bound_starts_with_name(self) except -1 nogil:
        """Tell whether a bound starts with its column. In `3 <= 4`, that is the number that has named one before."""
        cdef Token first = self.token, second, following
        if make_word(&first) or self.ahead.kind != AT_MOST:
            return True
        next_token(&self.ahead, &second)
        if is_sign(second.kind):
            return True
        if second.kind == WORD or make_word(&second):
            return False
        next_token(&second, &following)
        if is_comparison(following.kind):
            return False
        cdef bint known = self.column_names.find(first.text) != ABSENT
        if known == (self.column_names.find(second.text) != ABSENT):
            self.fail("either of {} and {} may be the column; have HiGHS write MPS instead", first.text, second.text)
        return known

    cdef int read_declaration(self) except -1 nogil:
        """Read one name of a General, Binary or Semi-continuous section, or Xpress's `name >= threshold`.

        Empty sections are harmless.
        """
        cdef Number threshold
        self.expect_name()
        cdef Span name = self.token.text
        if self.token.kind != END_OF_TEXT and self.section == PIECEWISE:
            self.fail("a piecewise-linear section is not part of a linear program; a set of type S2 can state it")
        if self.token.kind != END_OF_TEXT and self.section == FUNCTIONS:
            self.fail("{} begins a general constraint, such as ABS or MAX, which no linear program has", name)
        if self.token.kind != END_OF_TEXT and self.section == PARTIAL_INTEGERS:
            self.fail("column {} is a partial integer, which is not supported", name)
        cdef int column = self.read_column()
        self.declare(column, self.section)
        if self.token.kind != AT_LEAST or self.section not in (SEMICONTINUOUS, SEMIINTEGERS):
            return 0
        self.advance()
        self.read_limit(&threshold)
        return self.set_threshold(column, threshold)

    cdef int read_set_item(self) except -1 nogil:
        """Read `name: S1::`, which needs no name, or a member's `column: weight`."""
        cdef Span label = self.token.text
        cdef Number weight
        if self.token.kind != LABEL:
            self.unexpected("expected S1::, S2:: or column:weight, found {}")
        if self.ahead.kind == LABEL or self.ahead.kind == COLON:
            if self.ahead.kind == LABEL:
                self.advance()
            else:
                label.length = 0
            if self.ahead.kind != COLON:
                self.fail("expected S1:: or S2:: after {}, or its weight if it is a column", label)
            self.begin_set(self.token.text, label)
            self.advance()
            self.advance()
            return 0
        cdef long long line = self.line
        if is_set_type(label) and self.column_names.find(label) == ABSENT:
            self.fail("{} must be followed by two colons to begin a set", label)
        self.token.kind = WORD
        cdef int column = self.read_column()
        if self.token.kind != NUMBER and not is_sign(self.token.kind):
            self.unexpected("expected a weight, found {}")
        self.read_limit(&weight)
        self.line = line
        self.add_member(<int>self.sets.count - 1, column, weight.value)
        self.line = self.token.line
        return 0
