"""Follow a host that edits its model an item at a time, and hand the edits to one `Solver` in batches."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, Literal, TextIO, TypeVar

import numpy as np
import scipy.sparse as sp

from lpsolve.api.solver.exclusion import Exclusive, exclusive
from lpsolve.api.solver.solver import Solver
from lpsolve.interfaces.hosting import solved
from lpsolve.model import Model, SpecialOrderedSet
from lpsolve.result import Result


@dataclass(eq=False, slots=True)
class Column:
    """A host's variable, with the rows in which it has a coefficient."""

    owner: Any  # the host's variable
    lower: float = -math.inf
    upper: float = math.inf
    is_integer: bool = False
    rows: set[Row] = field(default_factory=set)


@dataclass(eq=False, slots=True)
class Row:
    """A host's constraint, with its nonzero coefficients."""

    owner: Any  # the host's constraint
    lower: float = -math.inf
    upper: float = math.inf
    terms: dict[Column, float] = field(default_factory=dict)


Line = TypeVar("Line", Column, Row)


class Mirror(Exclusive):
    """A host's model. Read its columns, rows and costs freely, but change them through the methods.

    An adapter calls `_require_idle` before an edit, since the host's own records must not change during a solve either.

    Attributes
    ----------
    name_of : callable or None
        Gives the name of a host's variable or constraint, for the solver's model.
    result : Result or None
        Of the last solve.
    places : dict
        Where `result` has each column and row that the model then had.
    """

    def __init__(self, name_of: Callable[[Any], str] | None = None) -> None:
        self.name_of = name_of
        self.columns: dict[Column, None] = {}  # dicts serve as sets that keep their order
        self.rows: dict[Row, None] = {}
        self.costs: dict[Column, float] = {}
        self.sense: Literal["min", "max"] = "min"
        self.offset = 0.0
        self.integers = 0
        self.result: Result | None = None
        self.places: Mapping[Column | Row, int] = {}
        self._sets: dict[Any, tuple[int, Sequence[Column], Sequence[float]]] = {}
        self._solver = Solver(Model([], np.zeros((0, 0)), [], []))
        self._held_columns: list[Column] = []  # what the solver has, in its order
        self._held_rows: list[Row] = []
        self._numbers: dict[Column | Row, int] = {}
        self._is_reshaped = False
        self._changed_columns: set[Column] = set()
        self._changed_rows: set[Row] = set()
        self._changed_costs: set[Column] = set()
        self._changed_entries: set[tuple[Row, Column]] = set()

    def add_column(self, owner: Any) -> Column:
        column = Column(owner)
        self.columns[column], self._is_reshaped = None, True
        self._changed_columns.add(column)
        return column

    def add_row(self, owner: Any) -> Row:
        row = Row(owner)
        self.rows[row], self._is_reshaped = None, True
        self._changed_rows.add(row)
        return row

    def remove_column(self, column: Column) -> None:
        for row in column.rows:
            del row.terms[column]
        del self.columns[column]
        self.costs.pop(column, None)
        self.integers -= column.is_integer
        self._is_reshaped = True

    def remove_row(self, row: Row) -> None:
        for column in row.terms:
            column.rows.remove(row)
        del self.rows[row]
        self._is_reshaped = True

    def set_column(self, column: Column, lower: float | None, upper: float | None, is_integer: bool) -> None:
        bounds = _bounds(column, lower, upper)
        if (*bounds, is_integer) != (column.lower, column.upper, column.is_integer):
            self.integers += is_integer - column.is_integer
            (column.lower, column.upper), column.is_integer = bounds, is_integer
            self._changed_columns.add(column)

    def set_row(self, row: Row, lower: float | None, upper: float | None) -> None:
        if (bounds := _bounds(row, lower, upper)) != (row.lower, row.upper):
            row.lower, row.upper = bounds
            self._changed_rows.add(row)

    def set_coefficient(self, row: Row, column: Column, value: float) -> None:
        if _assign(row.terms, column, value):
            (column.rows.add if column in row.terms else column.rows.remove)(row)
            if row in self._numbers:
                self._changed_entries.add((row, column))

    def set_cost(self, column: Column, value: float) -> None:
        if _assign(self.costs, column, value):
            self._changed_costs.add(column)

    def clear_costs(self) -> None:
        self._changed_costs.update(self.costs)
        self.costs = {}

    def add_set(self, owner: Any, kind: int, columns: Sequence[Column], weights: Sequence[float]) -> None:
        self._sets[owner], self._is_reshaped = (kind, columns, weights), True

    def remove_set(self, owner: Any) -> None:
        del self._sets[owner]
        self._is_reshaped = True

    def note_new_names(self) -> None:
        self._is_reshaped = True

    @exclusive
    def solve(self, options: dict[str, Any], *logs: TextIO) -> Result:
        solver = self.solver()
        self.result = None
        self.result, self.places = solved(solver, options, *logs), self._numbers
        return self.result

    def solver(self) -> Solver:
        """Bring the one solver up to date with all edits so far, and return it."""
        solver = self._solver
        if self._is_reshaped:
            self._reshape()
        if columns := [column for column in self._changed_columns if column in self.columns]:
            where = self._where(columns)
            solver.set_col_bounds(where, [each.lower for each in columns], [each.upper for each in columns])
            if self.integers or solver.model.integrality.any():
                solver.set_integrality(where, [each.is_integer for each in columns])
        if rows := [row for row in self._changed_rows if row in self.rows]:
            solver.set_row_bounds(self._where(rows), [each.lower for each in rows], [each.upper for each in rows])
        if columns := [column for column in self._changed_costs if column in self.columns]:
            solver.set_costs(self._where(columns), [self.costs.get(each, 0.0) for each in columns])
        if entries := [(i, j) for i, j in self._changed_entries if i in self.rows and j in self.columns]:
            values = [row.terms.get(column, 0.0) for row, column in entries]
            solver.set_coefficients(self._where(i for i, _ in entries), self._where(j for _, j in entries), values)
        for changes in (self._changed_columns, self._changed_rows, self._changed_costs, self._changed_entries):
            changes.clear()
        if (self.sense, self.offset) != (solver.model.sense, solver.model.offset):
            solver._relabel(sense=self.sense, offset=self.offset)
        return solver

    def _reshape(self) -> None:
        """Delete and append the solver's rows and columns. `solver` then sets the bounds, costs and other entries."""
        solver, held = self._solver, self._numbers
        solver.delete_rows(np.array([row not in self.rows for row in self._held_rows], bool))
        solver.delete_columns(np.array([column not in self.columns for column in self._held_columns], bool))
        self._held_columns, self._held_rows = list(self.columns), list(self.rows)
        self._numbers = dict(zip(self._held_columns, count()))
        self._numbers.update(zip(self._held_rows, count()))
        if added := sum(column not in held for column in self.columns):
            solver.add_columns(0, sp.csc_array((solver.model.shape[0], added)))
        if rows := [row for row in self.rows if row not in held]:
            values = np.array([value for row in rows for value in row.terms.values()], float)
            where = self._where(column for row in rows for column in row.terms)
            starts = np.cumsum([0, *(len(row.terms) for row in rows)])
            solver.add_rows(sp.csr_array((values, where, starts), shape=(len(rows), len(self.columns))))
        sets = self._sets.values()
        solver.set_sos(SpecialOrderedSet(kind, self._where(columns), weights) for kind, columns, weights in sets)
        if self.name_of is not None:
            for axis, lines in (("col", self.columns), ("row", self.rows)):
                names = tuple(self.name_of(line.owner) for line in lines)
                if len(set(names)) == len(names):
                    solver._relabel(**{f"{axis}_names": names})
        self._is_reshaped = False

    def _where(self, lines: Iterable[Line]) -> Any:
        return np.array([self._numbers[line] for line in lines], np.intp)


def _bounds(line: Column | Row, lower: float | None, upper: float | None) -> tuple[float, float]:
    bounds = -math.inf if lower is None else float(lower), math.inf if upper is None else float(upper)
    if math.isnan(bounds[0]) or math.isnan(bounds[1]):
        raise ValueError(f"a bound of {line.owner.name} is NaN")
    return bounds


def _assign(terms: dict[Column, float], column: Column, value: float) -> bool:
    """Set a coefficient, keeping only nonzeros, and tell whether anything changed."""
    if not math.isfinite(value := float(value)):
        raise ValueError(f"a coefficient of {column.owner.name} is {value}")
    if terms.get(column, 0.0) == value:
        return False
    if value:
        terms[column] = value
    else:
        del terms[column]
    return True
