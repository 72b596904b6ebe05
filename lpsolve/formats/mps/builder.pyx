"""What the right-hand sides, ranges and bounds of an MPS file mean. reader.pyx finds them in the text."""

from libc.math cimport INFINITY, fabs, isinf

from lpsolve.formats.building.reader cimport (
    FIRST_TERM, HAS_LOWER, HAS_UPPER, IS_INTEGER, IS_SEMICONTINUOUS, LATER_TERM, MARKED_INTEGER, OFFSET, ROW_LOWER,
    ROW_UPPER, SPELLING, Column, Row, column_at, row_at,
)
from lpsolve.formats.text.scanning cimport is_word, plain_number


cdef class MpsBuilder(SetReader):
    cdef int add_constraint(self, char kind, Span name) except -1 nogil:
        self.row_names.intern(name)
        (<Constraint*>self.append(&self.constraints, 1, sizeof(Constraint)))[0] = Constraint(kind, 0, 0, 0, 0)
        return self.add_row(-INFINITY, INFINITY)

    cdef int set_constant(self, Number* number) except -1 nogil:
        if self.has_constant or isinf(number.value):
            self.fail("the objective {} must have at most one right-hand side, a finite one", self.objective_name)
        self.has_constant = True
        self.offset = number.value = number.value if self.from_glpk else 0.0 - number.value
        if number.is_long:
            self.remark(OFFSET, SPELLING, 0, 0, number)
        if self.offset != 0 and self.from_glpk:
            self.note(CONSTANT, "GLPK wrote this file, so the right-hand side of objective {} is taken as its "
                      "constant; other solvers take it as minus the constant", self.objective_name)
        elif self.offset != 0:
            self.note(CONSTANT, "the right-hand side of objective {} is taken as minus its constant; "
                      "GLPK takes it as the constant itself", self.objective_name)
        return 0

    cdef int set_rhs(self, int row, const Number* number) except -1 nogil:
        cdef Constraint* constraint = <Constraint*>self.constraints.items + row
        if constraint.has_rhs:
            self.fail("row {} has a second right-hand side", self.row_names.name(row))
        constraint.rhs, constraint.has_rhs = number.value, True
        if number.is_long:
            self.remark(ROW_LOWER, SPELLING, row, 0, number)
            self.remark(ROW_UPPER, SPELLING, row, 0, number)
        return 0

    cdef int set_range(self, int row, Number* number) except -1 nogil:
        """Record a row's range, with its width positive if the range lies above the right-hand side."""
        cdef Constraint* constraint = <Constraint*>self.constraints.items + row
        if constraint.has_range:
            self.fail("row {} has a second range", self.row_names.name(row))
        if constraint.kind != c"E":
            number.value = fabs(number.value) if constraint.kind == c"G" else -fabs(number.value)
        constraint.width, constraint.has_range = number.value, True
        return self.remark(ROW_UPPER if number.value > 0 else ROW_LOWER, LATER_TERM, row, 0, number)

    cdef int set_bound(self, Span kind, int column, Number number, bint has_value) except -1 nogil:
        cdef Number lower = number, upper = number
        cdef int sides = HAS_LOWER | HAS_UPPER
        if is_word(kind, "UP") or is_word(kind, "UI"):
            sides = HAS_UPPER
        elif is_word(kind, "LO") or is_word(kind, "LI"):
            sides = HAS_LOWER
        elif is_word(kind, "MI"):
            sides, lower = HAS_LOWER, plain_number(-INFINITY)
        elif is_word(kind, "PL"):
            sides, upper = HAS_UPPER, plain_number(INFINITY)
        elif is_word(kind, "FR"):
            lower, upper = plain_number(-INFINITY), plain_number(INFINITY)
        elif is_word(kind, "BV"):
            lower, upper = plain_number(0), plain_number(1)
            if self.from_xpress:  # Xpress fixes a binary column first, and then declares it
                sides &= ~column_at(self, column).flags
        elif is_word(kind, "SC") or is_word(kind, "SI"):
            sides = HAS_UPPER if has_value else 0
            column_at(self, column).flags |= IS_SEMICONTINUOUS
            if has_value and number.value == 0:
                self.note(ZERO_CEILING, "semicontinuous column {} has the upper bound 0; lp_solve takes that for no "
                          "bound", self.column_names.name(column))
        elif is_word(kind, "PI"):
            self.fail("column {} is a partial integer, which is not supported", self.column_names.name(column))
        elif not is_word(kind, "FX"):
            self.fail("unknown bound type {}", kind)
        if is_word(kind, "UI") or is_word(kind, "LI") or is_word(kind, "BV") or is_word(kind, "SI"):
            column_at(self, column).flags |= IS_INTEGER
        return self.set_bounds(column, sides, &lower, &upper)

    cdef int finish_rows(self) except -1 nogil:
        cdef int index
        cdef Constraint constraint
        cdef Row* row
        cdef Number rhs
        for index in range(self.rows.count):
            constraint, row = (<Constraint*>self.constraints.items)[index], row_at(self, index)
            if constraint.kind != c"L" or constraint.has_range:
                row.lower = constraint.rhs + min(constraint.width, 0.0)
            if constraint.kind != c"G" or constraint.has_range:
                row.upper = constraint.rhs + max(constraint.width, 0.0)
            if constraint.has_range:
                if isinf(constraint.rhs):
                    self.fail("row {} has a range, but no finite right-hand side", self.row_names.name(index))
                rhs = plain_number(constraint.rhs)
                self.remark(ROW_UPPER if constraint.width > 0 else ROW_LOWER, FIRST_TERM, index, 0, &rhs)
        return 0

    cdef int finish_columns(self) except -1 nogil:
        cdef int index
        cdef Column* column
        for index in range(self.columns.count):
            column = column_at(self, index)
            self.assume_threshold(index)
            if column.upper < 0 and not (column.flags & HAS_LOWER or self.from_xpress):  # Xpress would have stated MI
                column.lower = -INFINITY
                self.note(NEGATIVE_UPPER, "column {} has a negative upper bound and no lower one, which is taken as "
                          "minus infinity; some solvers keep 0", self.column_names.name(index))
            if column.flags & (IS_SEMICONTINUOUS | HAS_LOWER) == IS_SEMICONTINUOUS and column.lower == 0:
                self.note(NO_THRESHOLD, "semicontinuous column {} has no lower bound, which is taken as 0; "
                          "CBC and Xpress take it as 1", self.column_names.name(index))
            if column.flags & (MARKED_INTEGER | IS_SEMICONTINUOUS | HAS_LOWER | HAS_UPPER) == MARKED_INTEGER:
                column.upper = 1
                self.note(BINARY_DEFAULT, "integer column {} has no bounds, which are taken as [0, 1]; "
                          "some solvers leave it unbounded above", self.column_names.name(index))
        return 0
