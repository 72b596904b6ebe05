"""What the MPS and LP readers share: a place in the text, errors that name it, and the model under construction.

Rows, columns and entries are appended as they come, and become compressed columns at the end.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, copysign, fabs
from libc.stdlib cimport qsort
from libc.string cimport memcpy

from basis.sparse.memory cimport doubles_of, ints_of
from lpsolve.formats.text.pages cimport prefer_huge_pages
from lpsolve.formats.text.scanning cimport decoded, span

import re

import numpy as np

from basis.sparse.storage import Csc
from lpsolve.decimals import Decimals
from lpsolve.formats.text.errors import quoted
from lpsolve.model import INFINITE_BOUND, Model

cdef double INFINITE = INFINITE_BOUND
cdef Span NOTHING = span(NULL, NULL)

cdef enum:
    REPEATED_BOUND = 31  # this and the next are kinds of assumption; each format numbers its own from 0
    OMITTED_THRESHOLD = 30
    SHORT_COLUMN = 24  # up to here insertion sort beats qsort
    ITEMS_BETWEEN_SIGNALS = 1 << 20  # about a tenth of a second


cdef class Reader:
    def __init__(self, source):
        self.source = source
        self.at = source.data
        self.from_xpress = source.writer == "Xpress"
        self.allowance = source.limits.entries
        self.arena = Arena()
        self.row_names = Names()
        self.column_names = Names()
        self.repeated_row = self.repeated_column = -1

    cdef int fail(self, const char* cause, Span first=NOTHING, Span second=NOTHING) except -1 nogil:
        """Raise a FormatError at the current line, with the spans quoted in place of each {} of `cause`."""
        with gil:
            raise self.source.error(cause.decode().format(quoted(decoded(first)), quoted(decoded(second))),
                                    self.line or None)

    cdef int note(self, int kind, const char* assumption, Span subject) except -1 nogil:
        """Tell the source of the first assumption of each kind, 0 to 31."""
        if not self.noted & (1u << kind):
            self.noted |= 1u << kind
            with gil:
                self.source.note(assumption.decode(), assumption.decode().format(quoted(decoded(subject))),
                                 self.line or None)
        return 0

    cdef int refuse_number(self, Span text) except -1 nogil:
        with gil:
            if re.fullmatch(r"[-+]?[\d.]*,[\d.,]+([eEdD][-+]?\d+)?", decoded(text)):
                self.fail("{} has a comma, which may mark decimals or thousands; write numbers as 1234.5", text)
        return self.fail("expected a number, found {}", text)

    cdef int count_item(self) except -1 nogil:
        """Charge one row, column or entry to the limit, and now and then let Ctrl-C in."""
        self.allowance -= 1
        if self.allowance < 0 or self.allowance % ITEMS_BETWEEN_SIGNALS == 0:
            with gil:
                PyErr_CheckSignals()
                if self.allowance < 0:
                    raise self.source.error(self.source.limits.exceeded("entries"), self.line)
        return 0

    cdef void* append(self, List* array, Py_ssize_t count, size_t size) except NULL nogil:
        """Make room for `count` more items, and return the first."""
        if array.count + count > array.room:
            array.items = self.arena.resize(array.items, 2 * (array.count + count), size)
            array.room = 2 * (array.count + count)
            prefer_huge_pages(array.items, array.room * size)
        array.count += count
        return <char*>array.items + (array.count - count) * size

    cdef int add_row(self, double lower, double upper) except -1 nogil:
        self.count_item()
        (<Row*>self.append(&self.rows, 1, sizeof(Row)))[0] = Row(lower, upper)
        return <int>self.rows.count - 1

    cdef int column_named(self, Span name) except -1 nogil:
        """Return the index of a column, which is added with the default bounds if it is new."""
        cdef int column = self.column_names.intern(name)
        if column == self.columns.count:
            self.count_item()
            (<Column*>self.append(&self.columns, 1, sizeof(Column)))[0] = Column(0, 0, INFINITY, 0, 0)
        return column

    cdef int add_entry(self, int row, int column, const Number* number) except -1 nogil:
        self.count_item()
        (<Entry*>self.append(&self.entries, 1, sizeof(Entry)))[0] = Entry(row, column, number.value)
        column_at(self, column).latest = <int>self.entries.count
        if number.is_long:
            self.remark(ENTRY, SPELLING, row, column, number)
        return 0

    cdef int set_lower(self, int column, const Number* number) except -1 nogil:
        if number.is_long or column_at(self, column).flags & HAS_LOWER:
            self.remark(COLUMN_LOWER, SPELLING, 0, column, number)
        column_at(self, column).lower = number.value
        column_at(self, column).flags |= HAS_LOWER
        return 0

    cdef int set_upper(self, int column, const Number* number) except -1 nogil:
        if number.is_long or column_at(self, column).flags & HAS_UPPER:
            self.remark(COLUMN_UPPER, SPELLING, 0, column, number)
        column_at(self, column).upper = number.value
        column_at(self, column).flags |= HAS_UPPER
        return 0

    cdef int set_bounds(self, int column, int sides, const Number* lower, const Number* upper) except -1 nogil:
        """Set the bounds that `sides` names, by HAS_LOWER and HAS_UPPER."""
        if column_at(self, column).flags & sides:
            self.note(REPEATED_BOUND, "column {} is given a bound twice; the last one counts",
                      self.column_names.name(column))
        if sides & HAS_LOWER:
            self.set_lower(column, lower)
        if sides & HAS_UPPER:
            self.set_upper(column, upper)
        return 0

    cdef int assume_threshold(self, int column) except -1 nogil:
        """Give a semicontinuous column the lower bound 1 if Xpress wrote the file and left that out."""
        if self.from_xpress and column_at(self, column).flags & (IS_SEMICONTINUOUS | HAS_LOWER) == IS_SEMICONTINUOUS:
            column_at(self, column).lower = 1
            self.note(OMITTED_THRESHOLD, "Xpress wrote this file, so semicontinuous column {}, which has no lower "
                      "bound, is zero or at least 1; most solvers take that bound as 0", self.column_names.name(column))
        return 0

    cdef int remark(self, Place place, Role role, int row, int column, const Number* number) except -1 nogil:
        """Keep what a double alone does not tell of the file's decimal: see lpsolve.decimals."""
        cdef Py_ssize_t length = number.text.length if number.is_long else 0
        (<Remark*>self.append(&self.remarks, 1, sizeof(Remark)))[0] = Remark(place, role, row, column, number.value)
        cdef char* spelling = <char*>self.append(&self.spellings, length + 1, 1)
        if length:
            memcpy(spelling, number.text.start, length)
        spelling[length] = c"\n"
        return 0

    cdef int compress(self, int* start, int* index, double* value) except -1 nogil:
        """Sort the entries into compressed columns, drop the zeros, and return how many are left.

        `start` comes zeroed. A place with two entries is left in `repeated_row` and `repeated_column`.
        """
        cdef Entry* entries = <Entry*>self.entries.items
        cdef Py_ssize_t k, first = 0
        cdef int column, kept = 0
        cdef bint by_column = True
        for k in range(self.entries.count):
            start[entries[k].column + 1] += 1
            by_column &= k == 0 or entries[k - 1].column <= entries[k].column
        for column in range(self.columns.count):
            start[column + 1] += start[column]
        if not by_column:
            entries = bucketed(entries, self.entries.count, start, self.columns.count, self.arena)
        for column in range(self.columns.count):
            sort_by_row(entries + first, start[column + 1] - first)
            for k in range(first, start[column + 1]):
                if k > first and entries[k].row == entries[k - 1].row:
                    self.repeated_row, self.repeated_column = entries[k].row, column
                if entries[k].value != 0:
                    index[kept] = entries[k].row
                    value[kept] = entries[k].value
                    kept += 1
            first = start[column + 1]
            start[column + 1] = kept
        self.arena.release(entries)
        self.entries = List(NULL, 0, 0)
        return kept

    cdef object matrix(self):
        indptr = np.zeros(self.columns.count + 1, np.int32)
        indices, data = np.empty(self.entries.count, np.int32), np.empty(self.entries.count)
        cdef int* start = ints_of(indptr)
        cdef int* index = ints_of(indices)
        cdef double* value = doubles_of(data)
        cdef int kept
        with nogil:
            kept = self.compress(start, index, value)
        return Csc(self.rows.count, self.columns.count, indptr, indices[:kept], data[:kept])

    cdef object integrality(self):
        cdef Py_ssize_t k
        cdef bytearray codes = bytearray(self.columns.count)
        for k in range(self.columns.count):
            codes[k] = column_at(self, k).flags // IS_INTEGER
        return np.frombuffer(codes, np.int8)

    cdef object model(self, object matrix):
        cdef int flags = 0
        cdef Py_ssize_t k, rows = self.rows.count, columns = self.columns.count
        cdef double* bounds
        cdef double* data
        row_data, column_data = np.empty((2, rows)), np.empty((3, columns))
        bounds, data = doubles_of(row_data), doubles_of(column_data)
        for k in range(rows):
            bounds[k] = as_bound(row_at(self, k).lower)
            bounds[rows + k] = as_bound(row_at(self, k).upper)
        for k in range(columns):
            data[k] = column_at(self, k).cost
            data[columns + k] = as_bound(column_at(self, k).lower)
            data[2 * columns + k] = as_bound(column_at(self, k).upper)
            flags |= column_at(self, k).flags
        discrete = {"integrality": self.integrality()} if flags & (IS_INTEGER | IS_SEMICONTINUOUS) else {}
        decimals = None
        if self.remarks.count:
            decimals = Decimals((<char*>self.remarks.items)[:self.remarks.count * sizeof(Remark)],
                                (<char*>self.spellings.items)[:self.spellings.count])
        return Model._unchecked(
            matrix=matrix, c=column_data[0], col_lower=column_data[1], col_upper=column_data[2],
            row_lower=row_data[0], row_upper=row_data[1], sense="max" if self.maximize else "min", offset=self.offset,
            name=decoded(self.title), objective_name=decoded(self.objective_name), _decimals=decimals,
            _packed_row_names=self.row_names.packed(), _packed_col_names=self.column_names.packed(), **discrete,
        )


cdef inline double as_bound(double value) noexcept nogil:
    return value if fabs(value) < INFINITE else copysign(INFINITY, value)


cdef Entry* bucketed(Entry* entries, Py_ssize_t count, const int* start, Py_ssize_t columns,
                     Arena arena) except NULL nogil:
    """Replace `entries` by a copy in column order, keeping their order within each column."""
    cdef Entry* result = <Entry*>arena.take(count, sizeof(Entry))
    cdef int* filled = arena.ints(columns)
    cdef Py_ssize_t k
    for k in range(count):
        result[start[entries[k].column] + filled[entries[k].column]] = entries[k]
        filled[entries[k].column] += 1
    arena.release(filled)
    arena.release(entries)
    return result


cdef int compare_rows(const void* one, const void* other) noexcept nogil:
    return (<const Entry*>one).row - (<const Entry*>other).row


cdef void sort_by_row(Entry* entries, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t k, hole
    cdef Entry moving
    for k in range(1, count):
        if entries[k].row >= entries[k - 1].row:
            continue
        if count > SHORT_COLUMN:
            qsort(entries, count, sizeof(Entry), compare_rows)
            return
        moving, hole = entries[k], k
        while hole and entries[hole - 1].row > moving.row:
            entries[hole] = entries[hole - 1]
            hole -= 1
        entries[hole] = moving
