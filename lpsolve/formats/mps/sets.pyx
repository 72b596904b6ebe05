"""Special ordered sets in MPS, where no standard governs. The dialects, as a heading and one member:

    S2 [name] [priority]         column [weight]             CPLEX, Gurobi, CBC, SCIP
    S2 SOS name priority         SOS column weight           lp_solve
    S2 name                      name column weight ...      Xpress, whose headings all come first
    S2 SOS name priority         column:weight
    S2 name 'MARKER' 'SOSORG'    the columns up to SOSEND    MPSX, within COLUMNS
"""

from libc.math cimport NAN

from lpsolve.formats.building.sets cimport is_set_type
from lpsolve.formats.text.names cimport ABSENT
from lpsolve.formats.text.scanning cimport Number, parse_number, plain_number, same, span


cdef enum:
    NAME_INDENT = 4  # of the second field of fixed format; a type stands to its left

cdef Span NOTHING = span(NULL, NULL)


cdef class MpsSetReader(MpsBuilder):
    cdef int begin_marked_set(self, const Fields* fields) except -1 nogil:
        cdef const char* default_type = "S1"
        if self.has_reference_row:
            self.fail("weights from a REFROW are not read; state the sets in an SOS section")
        if fields.count > 3 or is_set_type(fields.at[0]) and fields.at[0].start - fields.line.start < NAME_INDENT:
            return self.begin_set(fields.at[0], fields.at[1] if fields.count > 3 else NOTHING)
        return self.begin_set(span(default_type, default_type + 2), fields.at[0])

    cdef int read_set_line(self, const Fields* fields) except -1 nogil:
        cdef const Span* field = &fields.at[0]
        cdef int k, owner = <int>self.sets.count - 1
        if self.is_heading_of_set(fields):
            return self.read_heading_of_set(fields)
        if fields.count == 1 or fields.count == 2 and not (
                self.column_names.find(field[0]) == ABSENT and self.set_named(field[0]) != ABSENT):
            return self.read_member(owner, field[0], field[1] if fields.count == 2 else NOTHING)
        if not same(field[0], self.case_name):
            owner = self.set_named(field[0])
        if owner == ABSENT or fields.count not in (2, 3, 5):
            self.fail("expected S1, S2, or a set's column and weight, found {}", fields.line)
        for k in range(1, fields.count, 2):
            self.read_member(owner, field[k], field[k + 1] if fields.count > 2 else NOTHING)
        return 0

    cdef bint is_heading_of_set(self, const Fields* fields) noexcept nogil:
        """Tell whether a line begins a set. A column or a set may be named S1 too."""
        cdef Span first = fields.at[0]
        cdef Number number
        if not is_set_type(first):
            return False
        cdef bint is_indented = first.start - fields.line.start >= NAME_INDENT
        cdef bint is_column = self.column_names.find(first) != ABSENT
        if fields.count == 1:
            return not (is_column and is_indented)
        if fields.count == 2:
            return not (is_column and parse_number(fields.at[1], &number))
        cdef bint names_set = self.set_named(first) != ABSENT or same(first, self.case_name)
        return not (names_set and fields.count != 4 and self.column_names.find(fields.at[1]) != ABSENT)

    cdef int read_heading_of_set(self, const Fields* fields) except -1 nogil:
        """Begin the set that a line announces. A priority is advice on branching, and is passed over."""
        cdef Number priority
        cdef int words = fields.count - (fields.count > 2 and parse_number(fields.at[fields.count - 1], &priority))
        if words > 3:
            self.fail("expected a set's type, name and priority, found {}", fields.line)
        self.case_name = fields.at[1] if words == 3 else NOTHING
        return self.begin_set(fields.at[0], fields.at[words - 1] if words > 1 else NOTHING)

    cdef int read_member(self, int owner, Span name, Span weight) except -1 nogil:
        cdef Number number = plain_number(NAN)
        cdef Py_ssize_t colon = name.length - 1
        if weight.length == 0 and self.column_names.find(name) == ABSENT:
            while colon > 0 and name.start[colon] != c":":
                colon -= 1
            if colon > 0:
                weight, name.length = span(name.start + colon + 1, name.start + name.length), colon
        cdef int column = self.column_names.find(name)
        if column == ABSENT:
            self.fail("{} is neither a section, nor S1 or S2, nor a column of the COLUMNS section", name)
        if weight.length and not parse_number(weight, &number):
            self.refuse_number(weight)
        return self.add_member(owner, column, number.value)
