"""Read MPS text in one pass, as free or as fixed format. docs/formats.md states every convention followed here."""

cimport cython
from libc.math cimport NAN, isinf

from lpsolve.formats.building.reader cimport COST, HAS_COST, IS_INTEGER, MARKED_INTEGER, SPELLING, Column, column_at
from lpsolve.formats.mps.builder cimport FREE_ROW, OTHER_SET, SENSE_COMMENT, TRAILING_TEXT, UNUSED_COLUMN
from lpsolve.formats.mps.fields cimport (
    BOUNDS, COLUMNS, DATA_LINE, ENDATA, NAME, NOT_LINEAR, OBJNAME, OBJSENSE, PREAMBLE, RANGES, RHS, ROWS, SOS, Fields,
    Section, is_marker, section_named, split_fixed, split_free, trimmed, unquoted,
)
from lpsolve.formats.mps.sets cimport MpsSetReader
from lpsolve.formats.text.names cimport ABSENT, Names
from lpsolve.formats.text.scanning cimport (
    Number, Span, is_word, parse_number, past_line_end, plain_number, same, sense_named, upper_case,
)


cdef enum:  # rows that are not constraints; ABSENT is -1
    OBJECTIVE = -2
    IGNORED = -3

cdef enum:
    GLPK_FORMAT_LINE = 6  # GLPK's heading of comments ends there with "* Format: Free MPS"


def parse_mps(source, str layout):
    """Return the model in `source`, or raise a FormatError. `layout` is "fixed", "free" or "probably free"."""
    cdef MpsReader reader = MpsReader(source, layout), second
    with nogil:
        reader.read_lines()
    matrix = reader.matrix()
    if reader.repeated_row >= 0:  # entries do not remember their lines, so read again and watch for this one
        second = MpsReader(source, layout)
        second.repeated_row, second.repeated_column = reader.repeated_row, reader.repeated_column
        second.read_lines()
    return reader.model(matrix)


@cython.final
cdef class MpsReader(MpsSetReader):
    cdef bint fixed, guessing, has_sense, in_integers, in_set, met_repeated
    cdef bint from_or_tools  # OR-Tools lists a column that has no entries only under BOUNDS
    cdef const char* text_end
    cdef Fields fields
    cdef Section section
    cdef unsigned int sections_met
    cdef Names free_rows
    cdef int objective, column  # the objective's index in `free_rows`, and the column being read
    cdef Span column_name, first_set, current_set, sense_comment, section_name
    cdef long long sense_comment_line, section_line

    def __init__(self, source, str layout):
        MpsSetReader.__init__(self, source)
        self.fixed, self.guessing = layout == "fixed", layout == "probably free"
        self.text_end = self.at + len(source.data)
        self.from_or_tools = source.writer == "OR-Tools"
        self.section = PREAMBLE
        self.free_rows = Names()
        self.objective = self.column = ABSENT

    cdef int read_lines(self) except -1 nogil:
        cdef Section section
        while self.section != ENDATA:
            if not self.next_line():
                if not self.has_met(ROWS):
                    self.fail("there is no ROWS section: this is not an MPS file")
                self.fail("the file ends without ENDATA, so it may have been cut short")
            section = self.heading()
            if section == DATA_LINE:
                self.read_data()
            else:
                self.begin(section)
        if not self.has_sense:
            self.assume_sense()
        self.check_trailing_text()
        if self.objective == ABSENT and self.objective_name.length:
            self.fail("OBJNAME names {}, which is not an N row", self.objective_name)
        self.finish_rows()
        return self.finish_columns()

    cdef int next_line(self) except -1 nogil:
        """Move to the next line that is neither blank nor a comment; false at the end of the text."""
        while self.at < self.text_end:
            split_free(self.at, self.text_end, &self.fields)
            self.at = past_line_end(self.at + self.fields.line.length)
            self.line += 1
            if self.fields.count and not (self.fields.at[0].start[0] == c"*" and self.read_comment()):
                return True
        return False

    cdef int read_comment(self) except -1 nogil:
        """Read a line that starts with a star. Return False if it is data after all, since a name may start so."""
        cdef Span* field = self.fields.at
        cdef Number number
        if field[0].start != self.fields.line.start and self.fields.count > 1 and COLUMNS <= self.section <= RANGES:
            if field[0].length > 1 and parse_number(field[self.fields.count - 1], &number):
                return False
            return self.row_named(field[0]) == ABSENT and self.row_named(field[1]) == ABSENT
        if is_word(field[0], "*SENSE:MAXIMIZE"):
            self.sense_comment, self.sense_comment_line = field[0], self.line
        if self.fields.count == 4 and is_word(field[1], "FORMAT:") and is_word(field[3], "MPS"):
            self.from_glpk |= self.line == GLPK_FORMAT_LINE
        return True

    cdef int assume_sense(self) except -1 nogil:
        """Take the sense from the comments, for a file that has no OBJSENSE."""
        cdef long long line = self.line
        if self.sense_comment.length:
            self.maximize, self.line = True, self.sense_comment_line
            self.note(SENSE_COMMENT, "maximising, as the comment {} says; other solvers ignore it, and --sense "
                      "overrides it", self.sense_comment)
            self.line = line
        elif self.from_glpk:
            self.note(SENSE_COMMENT, "minimising, but GLPK writes no sense; --sense says which is meant", self.title)
        return 0

    cdef inline bint has_met(self, Section section) noexcept nogil:
        return self.sections_met & (1u << section) != 0

    cdef Section heading(self) noexcept nogil:
        """Return the section that this line begins. Names may be those of sections, and data need no indent."""
        cdef bint indented = self.fields.at[0].start != self.fields.line.start
        cdef bint in_preamble = not self.has_met(ROWS)
        if indented and (self.section == OBJNAME or (self.fields.count > 1 and not in_preamble)):
            return DATA_LINE
        cdef Section section = section_named(self.fields.at[0])
        if self.fields.count == 1 or (in_preamble and section == NAME):
            return section
        if self.fields.count == 2 and section in (OBJSENSE, OBJNAME, ENDATA, NOT_LINEAR):
            return section
        if self.fields.count == 2 and section == SOS and self.section != SOS:
            return section
        if self.fields.count == 2 and section == ROWS and is_word(self.fields.at[0], "LAZYCONS"):
            return section if self.section == ROWS else DATA_LINE  # with Gurobi's level of laziness
        if section == NOT_LINEAR and is_word(self.fields.at[0], "CSECTION"):
            return section
        return DATA_LINE

    cdef int begin(self, Section section) except -1 nogil:
        cdef Span word = self.fields.at[0], line = self.fields.line
        if self.section == OBJSENSE or self.section == OBJNAME:
            self.fail("expected the value of OBJSENSE or OBJNAME, found {}", word)
        if section == NOT_LINEAR and is_word(word, "SCENARIOS"):
            self.fail("section {} holds further models; a file must hold one linear program", word)
        if section > ROWS and not self.has_met(ROWS):
            self.fail("{} comes before any ROWS section", word)
        if section in (NAME, OBJNAME) and self.has_met(ROWS):
            self.fail("{} must come before ROWS", word)
        if section != self.section:
            self.first_set.start = NULL
        self.section, self.section_name, self.section_line = section, word, self.line
        self.sections_met |= 1u << section
        cdef Span rest = trimmed(word.start + word.length, line.start + line.length)
        if section == NAME:
            self.title = self.fields.at[1] if self.fields.count == 3 and is_word(self.fields.at[2], "FREE") else rest
        elif section in (OBJSENSE, OBJNAME) and rest.length:
            self.read_setting(rest)
        return 0

    cdef int read_data(self) except -1 nogil:
        cdef Span line = self.fields.line
        if self.section == NOT_LINEAR:  # harmless only while it is empty
            self.line = self.section_line
            self.fail("section {} is not part of a linear program", self.section_name)
        if self.section >= ROWS:
            if self.fields.count == 1 and self.fields.at[0].start == line.start and self.section != SOS:
                self.fail("unknown section {}", self.fields.at[0])
            if self.fixed:
                self.cut_at_columns()
            else:
                self.drop_dollar_comment()
        if self.section == COLUMNS:
            return self.read_column()
        if self.section == BOUNDS:
            return self.read_bound()
        if self.section == ROWS:
            return self.read_row()
        if self.section == RHS or self.section == RANGES:
            return self.read_row_values()
        if self.section == SOS:
            return self.read_set_line(&self.fields)
        if self.section == OBJSENSE or self.section == OBJNAME:
            return self.read_setting(trimmed(line.start, line.start + line.length))
        if self.has_met(ROWS):
            self.fail("expected a section, found {}", self.fields.at[0])
        if is_word(self.fields.at[0], "OBJSENSE") or is_word(self.fields.at[0], "OBJSENSE:") or (
                self.fields.count == 1 and sense_named(self.fields.at[0]) < 0):
            self.fail("write the sense as OBJSENSE MAX or OBJSENSE MIN, not as {}", line)
        self.has_reference_row |= is_word(self.fields.at[0], "REFROW")
        return 0  # a title

    cdef int cut_at_columns(self) except -1 nogil:
        """Leave in `fields` what free format would: a blank column name repeats the last, and other blanks vanish."""
        cdef int k, count = 0
        if not (split_fixed(&self.fields, False) or split_fixed(&self.fields, True)):
            self.fail("the fields are not in the columns of fixed format")
        if self.section == COLUMNS and self.fields.at[1].length == 0:
            self.fields.at[1] = self.column_name
        for k in range(self.fields.count):
            if self.fields.at[k].length:
                self.fields.at[count] = self.fields.at[k]
                count += 1
        self.fields.count = count
        if count == 0:
            self.fail("the line has no data in the columns of fixed format")
        return 0

    cdef inline void drop_dollar_comment(self) noexcept nogil:
        cdef int k
        for k in range(2, self.fields.count):
            if self.fields.at[k].start[0] == c"$" and self.row_named(self.fields.at[k]) == ABSENT:
                if self.column_names.find(self.fields.at[k]) == ABSENT:
                    self.fields.count = k
                    return

    cdef int read_setting(self, Span value) except -1 nogil:
        if self.section == OBJNAME:
            self.objective_name = value
        elif sense_named(value) == 0:
            self.fail("OBJSENSE must be MAX or MIN, not {}", value)
        elif self.has_sense and self.maximize != (sense_named(value) < 0):
            self.fail("a second OBJSENSE contradicts the first")
        else:
            self.maximize, self.has_sense = sense_named(value) < 0, True
        self.section = PREAMBLE
        return 0

    cdef int read_row(self) except -1 nogil:
        cdef Number number
        if self.fields.count == 6 and is_word(self.fields.at[0], "N") and parse_number(self.fields.at[2], &number):
            self.fail("row {} has a priority and a weight, as in a model with several objectives, and a linear "
                      "program has one", self.fields.at[1])
        if self.fields.count != 2:
            self.fail("expected a row's type and name, found {}", self.fields.line)
        cdef Span name = self.fields.at[1]
        cdef char kind = upper_case(self.fields.at[0].start[0])
        if self.fields.at[0].length != 1 or kind not in b"NLGE":
            self.fail("row type {} is none of N, L, G and E", self.fields.at[0])
        if self.row_named(name) != ABSENT:
            self.fail("row {} is defined twice", name)
        if kind != c"N":
            return self.add_constraint(kind, name)
        self.count_item()
        cdef int index = self.free_rows.intern(name)
        if self.objective == ABSENT and (self.objective_name.length == 0 or same(name, self.objective_name)):
            self.objective, self.objective_name = index, name
        elif not self.has_met(OBJNAME):
            self.note(FREE_ROW, "the first N row is the objective; {} and any later N rows are dropped", name)
        return 0

    cdef inline int row_named(self, Span name) noexcept nogil:
        """Return a constraint's index, or OBJECTIVE, IGNORED or ABSENT."""
        if self.objective != ABSENT and same(name, self.objective_name):
            return OBJECTIVE
        cdef int row = self.row_names.find(name)
        return IGNORED if row == ABSENT and self.free_rows.find(name) != ABSENT else row

    cdef inline int read_pair(self, int field, int* row, Number* number) except -1 nogil:
        row[0] = self.row_named(self.fields.at[field])
        if row[0] == ABSENT:
            self.fail("row {} is not in the ROWS section", self.fields.at[field])
        if not parse_number(self.fields.at[field + 1], number):
            self.refuse_number(self.fields.at[field + 1])
        return 0

    cdef int read_column(self) except -1 nogil:
        cdef Span* field = self.fields.at
        cdef int k, row
        cdef Number number
        if self.fields.count >= 3 and is_marker(field[self.fields.count - 2]):
            if not parse_number(field[self.fields.count - 1], &number):
                return self.read_marker(field[self.fields.count - 1])
        if self.fields.count != 3 and self.fields.count != 5:
            self.fail("expected a column, then one or two pairs of row and value, found {}", self.fields.line)
        if self.guessing and self.fields.count == 5 and field[3].start == self.fields.line.start + 14:
            self.check_not_fixed()
        if not same(field[0], self.column_name):
            self.column, self.column_name = self.column_named(field[0]), field[0]
            if self.in_set:
                self.add_member(<int>self.sets.count - 1, self.column, NAN)
        if self.in_integers:
            column_at(self, self.column).flags |= MARKED_INTEGER | IS_INTEGER
        for k in range(1, self.fields.count, 2):
            self.read_pair(k, &row, &number)
            if isinf(number.value):
                self.fail("coefficient {} is not finite", field[k + 1])
            if row != IGNORED:
                self.set_coefficient(row, field[k], &number)
        return 0

    cdef int check_not_fixed(self) except -1 nogil:
        """Refuse a line that is ambiguous: a column named "X R 1" in fixed format is X with an entry in free format."""
        cdef Fields card = self.fields
        if split_fixed(&card, False) and card.at[0].length == 0 and same(card.at[3], self.fields.at[4]):
            self.fail("{} reads differently in fixed and in free format; --format says which it is", card.line)
        return 0

    cdef inline int set_coefficient(self, int row, Span row_name, const Number* number) except -1 nogil:
        cdef Column* column = column_at(self, self.column)
        cdef bint repeated = False
        if row == OBJECTIVE:
            repeated = column.flags & HAS_COST
            column.cost = number.value
            column.flags |= HAS_COST
            if number.is_long:
                self.remark(COST, SPELLING, 0, self.column, number)
        else:
            self.add_entry(row, self.column, number)
            if row == self.repeated_row and self.column == self.repeated_column:
                repeated, self.met_repeated = self.met_repeated, True
        if repeated:
            self.fail("column {} has a second entry in row {}; some solvers add them and some keep one",
                      self.column_name, row_name)
        return 0

    cdef int read_marker(self, Span kind) except -1 nogil:
        cdef Span word = unquoted(kind)
        if is_word(word, "INTORG") or is_word(word, "INTEND"):
            self.in_integers = is_word(word, "INTORG")
        elif is_word(word, "SOSORG"):
            self.in_set = True
            self.begin_marked_set(&self.fields)
        elif is_word(word, "SOSEND"):
            self.in_set = False
        else:
            self.fail("marker {} is none of INTORG, INTEND, SOSORG and SOSEND", kind)
        return 0

    cdef int in_first_set(self, bint named, int field) except -1 nogil:
        """Tell whether this line belongs to its section's first set. A line with no set name continues the last."""
        if named or self.first_set.start == NULL:
            self.current_set = self.fields.at[field]
            self.current_set.length *= named
        if self.first_set.start == NULL:
            self.first_set = self.current_set
        if same(self.current_set, self.first_set):
            return True
        self.note(OTHER_SET, "only the first set of RHS, RANGES or BOUNDS counts; set {} is ignored", self.current_set)
        return False

    cdef int read_row_values(self) except -1 nogil:
        cdef int k, row, first = self.fields.count % 2
        cdef Number number
        if not 2 <= self.fields.count <= 5:
            self.fail("expected a set name, then one or two pairs of row and value, found {}", self.fields.line)
        cdef bint counts = self.in_first_set(first, 0)
        for k in range(first, self.fields.count, 2):
            self.read_pair(k, &row, &number)
            if not counts or row == IGNORED or (row == OBJECTIVE and self.section == RANGES):
                continue
            if row == OBJECTIVE:
                self.set_constant(&number)
            elif self.section == RHS:
                self.set_rhs(row, &number)
            else:
                self.set_range(row, &number)
        return 0

    cdef int read_bound(self) except -1 nogil:
        cdef Span* field = self.fields.at
        cdef Span kind = field[0]
        cdef Number number = plain_number(0)
        cdef bint valued = not (is_word(kind, "FR") or is_word(kind, "MI") or is_word(kind, "PL")
                                or is_word(kind, "BV") or is_word(kind, "SC") or is_word(kind, "SI"))
        if not 2 + valued <= self.fields.count <= 4:
            self.fail("expected a bound's type, set name, column and value, found {}", self.fields.line)
        cdef bint named = self.fields.count == 4 or (self.fields.count == 3 and not valued and (
            self.from_or_tools or self.column_names.find(field[2]) != ABSENT or not parse_number(field[2], &number)))
        cdef int column = self.column_names.find(field[1 + named])
        if column == ABSENT and named and self.from_or_tools:
            column = self.column_named(field[2])
            self.note(UNUSED_COLUMN, "column {} appears only under BOUNDS, which is how OR-Tools writes one that "
                      "is not used", field[2])
        if column == ABSENT:
            if valued and not named and self.column_names.find(field[2]) != ABSENT:
                self.fail("the {} bound of column {} has no value", kind, field[2])
            self.fail("column {} is not in the COLUMNS section", field[1 + named])
        cdef bint has_value = self.fields.count > 2 + named
        if has_value and not parse_number(field[2 + named], &number):
            self.refuse_number(field[2 + named])
        return self.in_first_set(named, 1) and self.set_bound(kind, column, number, has_value)

    cdef int check_trailing_text(self) except -1 nogil:
        """Look at what follows ENDATA, where some tools put a quadratic objective or another model."""
        cdef Section section
        while self.next_line():
            section = section_named(self.fields.at[0]) if self.fields.count <= 2 else DATA_LINE
            if section != DATA_LINE and section != ENDATA and section != NAME:
                self.fail("section {} follows ENDATA; a file must hold one linear program", self.fields.at[0])
            self.note(TRAILING_TEXT, "the text after ENDATA is ignored: {}", self.fields.line)
        self.line = 0
        return 0
