"""Write a model as free or fixed MPS text that reads back to the same doubles."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from decimal import Context, Decimal
from functools import partial

import numpy as np

from basis.sparse.storage import Floats
from lpsolve.decimals import DOUBLE_DIGITS
from lpsolve.formats.portable.helper_columns import LONG_NAMES, SHORT_NAMES, with_helpers
from lpsolve.formats.portable.integer_stand_ins import with_twins, with_whole_bounds
from lpsolve.formats.portable.stand_ins import NEGATED_COMMENT, StandIn, with_minimum, with_stand_ins
from lpsolve.formats.text.errors import quoted
from lpsolve.formats.text.naming import LONGEST_PORTABLE_NAME, Naming, unused
from lpsolve.formats.text.spelling import Strings, joined, shortest, spelled, strings
from lpsolve.model import INTEGER, SEMICONTINUOUS, Model, matrix_of

NAME_WIDTH, NUMBER_WIDTH = 8, 12  # of the fields of fixed format
LONGEST_NAME = 255  # bytes, in CPLEX and GLPK
# HiGHS or PuLP takes a line that starts with one of these words for a heading. CBC joins a sign to the next number.
MISREAD_NAME = re.compile(r"(?i)name|rows|columns|endata|objsense|[qc]section|qcmatrix|[-+]|'marker'.*")
UNDERSCORED_BY_PULP = "-+[]>/"
EXACT = Context(prec=700)  # holds the difference of any two doubles' shortest spellings


def fits_free(name: str) -> bool:
    """Tell whether free MPS can hold a name."""
    plain = name.isprintable() and " " not in name and name[:1] not in ("", "$", "*")
    return plain and len(name.encode()) <= LONGEST_NAME and name.upper().strip("'\"") != "MARKER"


def fits_portable(name: str) -> bool:
    """Tell whether every common solver reads a name in free MPS."""
    return fits_free(name) and len(name.encode()) <= LONGEST_PORTABLE_NAME and not MISREAD_NAME.fullmatch(name)


def fits_portable_fixed(name: str) -> bool:
    return fits_portable(name) and fits_fixed(name)


def fits_fixed(name: str) -> bool:
    """Tell whether fixed MPS can hold a name, which may have blanks inside."""
    words = name.split(" ")
    ends = words[0] and words[-1]
    return bool(ends) and len(name) <= NAME_WIDTH and name.isascii() and all(map(fits_free, filter(None, words)))


class MpsWriter:
    """A writer of one model. `text` yields the file in pieces, and `complaints` lists what to warn of.

    It writes one entry a line. Free format is aligned like fixed format where it can be, which Clp needs.
    """

    def __init__(self, model: Model, fixed: bool, portable: bool) -> None:
        if portable:
            self.naming = Naming(model, fits_portable_fixed if fixed else fits_portable, UNDERSCORED_BY_PULP)
            names = SHORT_NAMES if fixed else LONG_NAMES
            twins, helpers = partial(with_twins, names=names), partial(with_helpers, names=names)
            stand_ins: list[StandIn] = [with_whole_bounds, twins, helpers, with_minimum]
        else:
            _refuse_crossed_rows(model)
            self.naming, stand_ins = Naming(model, fits_fixed if fixed else fits_free), []
        self.model, self.comments = with_stand_ins(self.naming.applied(model), *stand_ins)
        self.fixed = fixed
        self.rows = strings(name.ljust(NAME_WIDTH) for name in [*self.model.row_names, self.naming.objective])
        self.columns = strings(name.ljust(NAME_WIDTH) for name in self.model.col_names)
        self.wide_number = ""

    def text(self) -> Iterator[str]:
        kinds, rhs, ranged, widths = self._row_forms()
        yield from self.naming.comments("*")
        yield from (f"* {comment}\n" for comment in self.comments)
        yield f"NAME          {self.naming.title}".rstrip() + "\n"
        if self.model.sense == "max":
            yield "OBJSENSE\n    MAX\n"
        yield f"ROWS\n N  {self.naming.objective}\n"
        yield from joined(" ", kinds, "  ", strings(self.model.row_names), "\n")
        yield "COLUMNS\n"
        yield from self._entries()
        yield "RHS\n"
        rhs = np.append(rhs, -self.model.offset)
        yield from joined(self._set("RHS"), self.rows[rhs != 0], "  ", spelled(rhs[rhs != 0], self._number), "\n")
        if ranged:
            yield "RANGES\n"
            yield from joined(self._set("RNG"), self.rows[ranged], "  ", strings(widths), "\n")
        yield from self._bounds()
        yield from self._sets()
        yield "ENDATA\n"

    def complaints(self) -> list[str]:
        wide = f"numbers such as {self.wide_number} overflow their field to stay exact; strict readers need free MPS"
        sign = (
            "the objective is negated and minimised, so other solvers report minus the maximum; lpsolve restores it, "
            "and --no-portable or portable=False writes OBJSENSE instead"
        )
        semi = "HiGHS takes a semi-integer column in this MPS for a semicontinuous one; give it portable MPS instead"
        has_semi_integers = bool((self.model.integrality == INTEGER | SEMICONTINUOUS).any())
        own = [wide] * bool(self.wide_number) + [sign] * (NEGATED_COMMENT in self.comments) + [semi] * has_semi_integers
        return self.naming.complaints() + own

    def _set(self, name: str) -> str:
        """Spell the name of a set of right-hand sides or ranges. It must be no row's, or HiGHS takes it for one."""
        return f"    {unused(name, {*self.naming.rows, self.naming.objective}):{NAME_WIDTH}}  "

    def _number(self, value: float) -> str:
        return self._field(shortest(value))

    def _field(self, spelling: str) -> str:
        if self.fixed and len(spelling) > NUMBER_WIDTH:
            brief = min(_spellings(spelling), key=len)
            if len(brief) <= NUMBER_WIDTH:
                return brief
            self.wide_number = spelling
        return spelling

    def _row_forms(self) -> tuple[Strings, Floats, list[int], list[str]]:
        """Return each row's type and right-hand side, and the ranged rows and their widths. A free row is L 1e30."""
        lower, upper = self.model.row_lower, self.model.row_upper
        kinds = np.where(lower == upper, "E", np.where(lower == -np.inf, "L", "G")).astype(object)
        ranged = np.flatnonzero((lower < upper) & np.isfinite(lower) & np.isfinite(upper)).tolist()
        widths = []
        for row in ranged:
            kinds[row], width = _range(float(lower[row]), float(upper[row]))
            widths.append(self._field(width))
        return kinds, np.where(kinds == "L", upper, lower), ranged, widths

    def _entries(self) -> Iterator[str]:
        """Spell the COLUMNS section. A column's cost goes first, and an empty column needs one even if it is zero."""
        matrix, costs = matrix_of(self.model), self.model.c
        counts = np.diff(matrix.indptr)
        costed = (costs != 0) | (counts == 0)
        rows = np.insert(matrix.indices, matrix.indptr[:-1][costed], matrix.rows)
        values = np.insert(matrix.data, matrix.indptr[:-1][costed], costs[costed])
        columns = np.repeat(self.columns, counts + costed)
        steps = np.diff(self.model.integrality & INTEGER, prepend=0, append=0)
        firsts = np.r_[0, np.cumsum(counts + costed)]  # each column's first line
        numbers = spelled(values, self._number)
        columns[firsts[steps > 0]] = f"{_marker('INTORG')}\n    " + columns[firsts[steps > 0]]
        numbers[firsts[steps < 0] - 1] += f"\n    {_marker('INTEND')}"
        return joined("    ", columns, "  ", self.rows[rows], "  ", numbers, "\n")

    def _bounds(self) -> Iterator[str]:
        """Spell the BOUNDS section, in up to two lines a column.

        A lower bound of 0 is stated below a negative upper one, lest it be dropped.

        Solvers disagree on the defaults for the upper bound of an integer column, and for the lower bound of a
        semicontinuous one, so these are always stated. PL goes before the lower bound, which PuLP would reset.
        """
        lower, upper = self.model.col_lower, self.model.col_upper
        fixed, free = (lower == upper) & np.isfinite(lower), (lower == -np.inf) & (upper == np.inf)
        codes = self.model.integrality
        semi = codes & SEMICONTINUOUS > 0
        fixed, free = fixed & ~semi, free & ~semi
        has_lower = (lower != 0) | (upper < 0) | semi
        first = np.select([fixed, free, lower == -np.inf, has_lower], ["FX", "FR", "MI", "LO"], "")
        second = np.select([semi, fixed | free, upper != np.inf, codes == INTEGER], ["SC", "", "UP", "PL"], "")
        kinds, bounds = np.column_stack([first, second]), np.column_stack([lower, upper])
        kinds[second == "PL"], bounds[second == "PL"] = kinds[second == "PL", ::-1], bounds[second == "PL", ::-1]
        stated = kinds != ""
        if not stated.any():
            return
        columns, kinds = stated.nonzero()[0], kinds[stated].astype(object)
        values = spelled(bounds[stated], lambda value: "  " + self._number(value))
        values[(kinds == "FR") | (kinds == "MI") | (kinds == "PL")] = ""
        yield "BOUNDS\n"
        name = f" {unused('BND', set(self.naming.columns)):{NAME_WIDTH}}  "
        yield from joined(" ", kinds, name, self.columns[columns], values, "\n")

    def _sets(self) -> Iterator[str]:
        if self.model.sos:
            yield "SOS\n"
        for name, ordered_set in zip(self.naming.sets, self.model.sos, strict=True):
            yield f" S{ordered_set.type} {name}\n"
            for column, weight in zip(ordered_set.columns, ordered_set.weights, strict=True):
                yield f"    {self.columns[column]}  {'':{NAME_WIDTH}}  {self._number(weight)}\n"


def _refuse_crossed_rows(model: Model) -> None:
    crossed = np.flatnonzero(model.row_lower > model.row_upper)
    if len(crossed):
        name = quoted(model.row_names[crossed[0]])
        raise ValueError(f"only portable MPS and LP format hold row {name}, whose lower bound is above its upper one")


def _marker(kind: str) -> str:
    return f"MARKER    'MARKER'                 '{kind}'"


def _range(lower: float, upper: float) -> tuple[str, str]:
    """Return a row type, and a width from which a reader gets the other bound to the last bit."""
    exact = EXACT.subtract(Decimal(repr(upper)), Decimal(repr(lower)))
    near = upper - lower
    for width in (float(exact), near, math.nextafter(near, math.inf), math.nextafter(near, 0)):
        if lower + width == upper:
            return "G", shortest(width)
        if upper - width == lower:
            return "L", shortest(width)
    return "G", f"{exact:.{max(DOUBLE_DIGITS, len(exact.as_tuple().digits) - 1)}e}"  # so long, it is added exactly


def _spellings(spelling: str) -> Iterator[str]:
    """Yield the same decimal without its leading zero, and with its point moved into an exponent."""
    yield re.sub(r"^(-?)0\.", r"\1.", spelling)
    if len(spelling) <= 2 * NUMBER_WIDTH and not re.search(r"\.\d*0e", spelling):  # padding marks an exact range
        sign, digits, exponent = Decimal(spelling).normalize(EXACT).as_tuple()
        yield f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"
