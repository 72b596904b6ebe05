"""Write a model as CPLEX LP text that reads back to the same doubles.

GLPK and HiGHS read no two-sided constraint, and GLPK no constant in the objective. So a ranged or free row gets a
helper column that carries its bounds, and the constant one that is fixed at 1; see helper_columns.py.
"""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator
from functools import partial

import numpy as np

from basis.sparse.columns import entry_columns
from basis.sparse.storage import Floats
from lpsolve.formats.portable.helper_columns import LONG_NAMES, with_helpers
from lpsolve.formats.portable.integer_stand_ins import with_whole_bounds
from lpsolve.formats.portable.stand_ins import StandIn, with_filler, with_stand_ins
from lpsolve.formats.text.naming import LONGEST_PORTABLE_NAME, Naming
from lpsolve.formats.text.spelling import Strings, joined, shortest, spelled, strings
from lpsolve.model import INTEGER, SEMICONTINUOUS, Model, is_binary, matrix_of

LINE_WIDTH = 78  # a line is broken near here; CPLEX takes 560 characters
# CPLEX takes the start of e, e1, ee and e.x for an exponent, even after a blank.
EXPONENT = re.compile(r"e($|[e0-9.])", re.IGNORECASE)
NAME = re.compile(r"(?!inf|nan)[a-z!\"#$%&?@_`'{}~][a-z0-9!\"#$%&(),.;?@_`'{}~]{0,254}", re.IGNORECASE | re.ASCII)
KEYWORD = re.compile(
    r"m(in|ax)(imi[sz]e|imum)?|subject|such|st\.?|s\.t\.?|bounds?|free|gen(erals?)?|int(egers?)?|bin(ary|aries)?"
    r"|semi(s|continuous)?|sos[12]?|pwl(obj)?|gencons|g\.c\.|end|lazy|user",
    re.IGNORECASE,
)


def fits_lp(name: str) -> bool:
    """Tell whether LP format can hold a name."""
    return bool(NAME.fullmatch(name)) and not KEYWORD.fullmatch(name) and not EXPONENT.match(name)


def fits_portable_lp(name: str) -> bool:
    """Tell whether every common solver reads a name in LP format."""
    return len(name) <= LONGEST_PORTABLE_NAME and fits_lp(name)


class LpWriter:
    """A writer of one model. `text` yields the file in pieces, and `complaints` lists what to warn of."""

    def __init__(self, model: Model, portable: bool) -> None:
        self.naming = Naming(model, fits_portable_lp if portable else fits_lp)
        helpers = partial(with_helpers, names=LONG_NAMES)
        stand_ins: list[StandIn] = [with_whole_bounds, helpers, with_filler] if portable else [helpers]
        self.model, self.comments = with_stand_ins(self.naming.applied(model), *stand_ins)
        self.is_binary = is_binary(self.model)
        self.columns = strings(self.model.col_names)

    def text(self) -> Iterator[str]:
        yield f"\\Problem name: {self.naming.title}\n"
        yield from self.naming.comments("\\")
        yield from (f"\\ {comment}\n" for comment in self.comments)
        rows, columns, values = self._entries()
        yield "Maximize\n" if self.model.sense == "max" else "Minimize\n"
        yield from self._objective(columns)
        yield "Subject To\n"
        yield from self._sums(strings(self.model.row_names), rows, columns, values, self._comparisons())
        yield from self._bounds()
        yield from self._declarations()
        yield from self._sets()
        yield "End\n"

    def complaints(self) -> list[str]:
        return self.naming.complaints()

    def _entries(self) -> tuple[np.ndarray, np.ndarray, Floats]:
        """Return the row, column and value of every term, by rows. An empty row gets a term of zero."""
        matrix = matrix_of(self.model)
        empty = np.flatnonzero(np.bincount(matrix.indices, minlength=matrix.rows) == 0)
        rows = np.concatenate([matrix.indices, empty])
        columns = np.concatenate([entry_columns(matrix), 0 * empty])
        values = np.concatenate([matrix.data, np.zeros(len(empty))])
        order = np.argsort(rows, kind="stable")
        return rows[order], columns[order], values[order]

    def _objective(self, later_columns: np.ndarray) -> Iterator[str]:
        """Spell the objective. Readers number the columns as they first appear, so the order may need zero costs."""
        costs = self.model.c
        columns = np.flatnonzero(costs)
        appearing, first = np.unique(np.concatenate([columns, later_columns]), return_index=True)
        if len(columns) == 0 or len(appearing) < len(self.columns) or (np.diff(first) < 0).any():
            columns = np.arange(len(costs))
        return self._sums(strings([self.naming.objective]), 0 * columns, columns, costs[columns], strings(["\n"]))

    def _comparisons(self) -> Strings:
        lower, upper = self.model.row_lower, self.model.row_upper
        signs = np.where(lower == upper, " = ", np.where(lower == -np.inf, " <= ", " >= ")).astype(object)
        result: Strings = signs + spelled(np.where(lower == -np.inf, upper, lower)) + "\n"
        return result

    def _sums(
        self, labels: Strings, rows: np.ndarray, columns: np.ndarray, values: Floats, ends: Strings
    ) -> Iterator[str]:
        """Spell one labelled sum for each row, of which none is empty."""
        coefficients, names = spelled(values, _coefficient), self.columns[columns]
        starts = np.searchsorted(rows, np.arange(len(labels) + 1))
        lengths = np.fromiter(map(len, coefficients), int) + np.fromiter(map(len, names), int)
        position = np.cumsum(lengths)
        line = (position - (position - lengths)[starts[rows]]) // LINE_WIDTH
        before, after = np.full(len(rows), "", object), np.full(len(rows), "", object)
        before[1:][line[1:] != line[:-1]] = "\n  "
        before[starts[:-1]] = " " + labels + ":"
        after[starts[1:] - 1] = ends
        return joined(before, coefficients, names, after)

    def _bounds(self) -> Iterator[str]:
        lower, upper = self.model.col_lower, self.model.col_upper
        stated = ((lower != 0) | (upper != np.inf)) & ~self.is_binary
        if not stated.any():
            return
        lower, upper = lower[stated], upper[stated]
        before = spelled(lower, lambda value: f" {'-inf' if value == -np.inf else shortest(value)} <= ")
        after = spelled(upper, lambda value: "" if value == np.inf else f" <= {shortest(value)}")
        free, fixed = (lower == -np.inf) & (upper == np.inf), (lower == upper) & np.isfinite(lower)
        before[free | fixed] = " "
        after[free], after[fixed] = " free", " = " + spelled(lower[fixed])
        after[(upper == np.inf) & ~free] = " <= +inf"
        yield "Bounds\n"
        yield from joined(before, self.columns[stated], after, "\n")

    def _declarations(self) -> Iterator[str]:
        codes = self.model.integrality
        for heading, is_listed in (
            ("Binaries", self.is_binary),
            ("Generals", (codes & INTEGER > 0) & ~self.is_binary),
            ("Semi-continuous", codes & SEMICONTINUOUS > 0),
        ):
            if is_listed.any():
                yield f"{heading}\n"
                yield from joined(" ", self.columns[is_listed], "\n")

    def _sets(self) -> Iterator[str]:
        if self.model.sos:
            yield "SOS\n"
        for name, ordered_set in zip(self.naming.sets, self.model.sos, strict=True):
            members = zip(self.columns[list(ordered_set.columns)], map(shortest, ordered_set.weights), strict=True)
            line = " ".join([f" {name}: S{ordered_set.type}::", *map(":".join, members)])
            yield textwrap.fill(
                line, LINE_WIDTH, subsequent_indent="   ", break_long_words=False, break_on_hyphens=False
            )
            yield "\n"


def _coefficient(value: float) -> str:
    return f" {'-' if value < 0 else '+'} " + ("" if abs(value) == 1 else f"{shortest(abs(value))} ")
