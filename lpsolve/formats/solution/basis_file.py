"""Standard MPS basis files, as Clp, CPLEX and others read and write them.

A file lists the departures from the basis of all rows: ``XL column row`` and ``XU column row`` make the column basic
and put the row at its lower or upper bound, and ``UL column`` puts a column at its upper bound.

The bounds meant are those of a row's variable. To Clp and CPLEX that of a ranged row rises with the activity.
Xpress's is the slack, right-hand side minus activity, so its XL and XU are the other way round.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from basis.sparse.storage import Floats
from lpsolve.formats.mps.writer import NAME_WIDTH, fits_fixed, fits_free
from lpsolve.formats.text.atomic import write_text
from lpsolve.formats.text.errors import FormatWarning, quoted, require
from lpsolve.formats.text.naming import Naming, as_known, true_names
from lpsolve.formats.text.source import FileLike, Limits, Source
from lpsolve.formats.text.spelling import joined, strings
from lpsolve.model import Model, require_linear
from lpsolve.result import Basis, BasisStatus

VERSION = 1
XPRESS_NAME_WIDTH = 78  # it signs no file, but pads its NAME line to this width and its ENDATA by one blank
COLUMN_STATUS = {
    "XL": BasisStatus.BASIC,
    "XU": BasisStatus.BASIC,
    "UL": BasisStatus.AT_UPPER,
    "LL": BasisStatus.AT_LOWER,
    "BS": BasisStatus.AT_LOWER,  # Clp's mark of a free or superbasic column, which displaces no row
    "SB": BasisStatus.AT_LOWER,  # and Xpress's
}
NO_BASIS_FILE = (
    "basis file: save its solution with --output and start from that with --initial (write_solution and initial= in "
    "Python), or take the basis of its relaxation with --relax"
)


def write_basis(basis: Basis, model: Model, file: FileLike) -> None:
    """Write a basis of `model` as an MPS basis file. A path is replaced atomically.

    Examples
    --------
    >>> import sys
    >>> model = Model([3, 2], [[1, 1]], -np.inf, 4, sense="max", row_names=["wood"], col_names=["x", "y"])
    >>> write_basis(Basis(columns=[1, 0], rows=[2]), model, sys.stdout)
    * lpsolve basis format 1
    NAME
     XU x         wood
    ENDATA
    """
    require(basis, Basis, "basis")
    require(model, Model, "model")
    require_linear(model, NO_BASIS_FILE)
    if (len(basis.rows), len(basis.columns)) != model.shape:
        raise ValueError(f"{basis!r} does not fit {model!r}")
    if np.count_nonzero(basis.columns == BasisStatus.BASIC) != np.count_nonzero(basis.rows != BasisStatus.BASIC):
        raise ValueError("a basis must have as many basic columns as it has nonbasic rows")
    names: dict[str, Any] = {field: _without_blanks(getattr(model, field)) for field in ("row_names", "col_names")}
    naming = Naming(model._replaced(name=model.name.partition(" ")[0], objective_name="", **names), fits_free)
    write_text(file, _text(basis, naming))
    for complaint in naming.complaints():
        warnings.warn(complaint, FormatWarning, stacklevel=2)


def _without_blanks(names: Sequence[str]) -> Sequence[str]:
    """Drop the blanks from the names of a fixed MPS file, since Clp and GLPK know them only so."""
    short = [name.replace(" ", "") if " " in name and fits_fixed(name) else name for name in names]
    return short if len(set(short)) == len(short) and all(map(fits_free, short)) else names


def _text(basis: Basis, naming: Naming) -> Iterator[str]:
    columns, rows = strings(name.ljust(NAME_WIDTH) for name in naming.columns), strings(naming.rows)
    nonbasic = basis.rows != BasisStatus.BASIC
    kinds = np.where(basis.rows[nonbasic] == BasisStatus.AT_UPPER, " XU ", " XL ").astype(object)
    yield f"* lpsolve basis format {VERSION}\n"
    yield from naming.comments("*")
    yield f"NAME          {naming.title}".rstrip() + "\n"
    yield from joined(kinds, columns[basis.columns == BasisStatus.BASIC], "  ", rows[nonbasic], "\n")
    # Clp skips a line without a second name; other readers ignore that name.
    yield from joined(" UL ", columns[basis.columns == BasisStatus.AT_UPPER], "  _dummy_\n")
    yield "ENDATA\n"


def read_basis(file: FileLike, model: Model, *, limits: Limits | None = None) -> Basis:
    r"""Read an MPS basis file for `model`, to pass as the option `start`.

    A row or column that the file puts at an infinite bound goes to its other bound, or is free if it has neither.

    Raises
    ------
    FormatError
        If the file is malformed, or names a row or column that the model lacks.

    Examples
    --------
    >>> import io
    >>> model = Model([3, 2], [[1, 1]], -np.inf, 4, sense="max", row_names=["wood"], col_names=["x", "y"])
    >>> read_basis(io.StringIO("NAME\n XU x wood\nENDATA"), model)
    <Basis: 1 row, 2 columns of which 1 basic>
    """
    require(model, Model, "model")
    require_linear(model, NO_BASIS_FILE)
    source = Source(file, limits)
    version = re.fullmatch(r"\* lpsolve basis format (\d{1,9})", source.first_comment)
    if version and int(version[1]) > VERSION:
        raise source.error(f"basis format {version[1]} needs a later release of lpsolve", 1)
    substitutes = true_names(source)
    columns = _Statuses("column", model.col_names, substitutes, BasisStatus.AT_LOWER)
    rows = _Statuses("row", model.row_names, substitutes, BasisStatus.BASIC)
    for number, line in _records(source):
        try:
            _read_record(line, columns, rows)
        except ValueError as error:
            raise source.error(str(error), number) from None
    if _is_from_xpress(source):
        _turn_ranged_rows(rows.statuses, model, source)
    source.warn()
    return Basis(
        _at_finite_bounds(columns.statuses, model.col_lower, model.col_upper),
        _at_finite_bounds(rows.statuses, model.row_lower, model.row_upper),
    )


class _Statuses:
    """The statuses of the rows, or of the columns, as they are read."""

    def __init__(self, kind: str, names: Sequence[str], substitutes: dict[str, dict[str, str]], default: int) -> None:
        self.kind = kind
        self.statuses = np.full(len(names), default, np.int8)
        self.stated: set[int] = set()
        exact = {name: k for k, name in enumerate(names)}
        self.index = exact | {name: k for k, name in enumerate(_without_blanks(names))}
        self.index |= {short: exact[name] for short, name in substitutes.get(kind, {}).items() if name in exact}

    def set(self, name: str, status: BasisStatus) -> None:
        name = as_known(name, self.index)
        if name not in self.index:
            raise ValueError(f"the model has no {self.kind} {quoted(name)}")
        if self.index[name] in self.stated:
            raise ValueError(f"{self.kind} {quoted(name)} comes twice")
        self.stated.add(self.index[name])
        self.statuses[self.index[name]] = status


def _records(source: Source) -> Iterator[tuple[int, str]]:
    """Yield the number and the text of each line of data, up to ENDATA."""
    for number, line in source.lines():
        words = line.upper().split(maxsplit=1)
        if words[:1] == ["ENDATA"]:
            return
        if words and words[0] != "NAME" and not words[0].startswith("*"):
            yield number, line
    raise source.error("the file ends without ENDATA, so it may have been cut short")


def _read_record(line: str, columns: _Statuses, rows: _Statuses) -> None:
    kind, *names = re.split(r"[ \t]+", line.strip(" \t"))
    kind = kind.upper()
    paired = kind.startswith("X")
    if kind not in COLUMN_STATUS or len(names) < 1 + paired:
        raise ValueError(f"expected XU or XL with a column and a row, or UL or LL with a column, found {quoted(line)}")
    column, row = line[4:12].strip(), line[14:22].strip()
    in_columns = not (line[3:4] + line[12:14] + line[22:23]).strip() and column in columns.index
    if in_columns and (row in rows.index or not paired):  # only fixed format has blanks in names
        names = [column, row]
    columns.set(names[0], COLUMN_STATUS[kind])
    if paired:
        rows.set(names[1], BasisStatus.AT_UPPER if kind == "XU" else BasisStatus.AT_LOWER)


def _is_from_xpress(source: Source) -> bool:
    lines = source.data.splitlines()
    is_padded = len(lines[0]) == XPRESS_NAME_WIDTH and b"ENDATA " in lines
    return is_padded or any(line.startswith(b" SB ") for line in lines)


def _turn_ranged_rows(statuses: NDArray[np.int8], model: Model, source: Source) -> None:
    """Swap the bounds at which ranged rows stand, from Xpress's convention to ours."""
    lower, upper = model.row_lower, model.row_upper
    turned = np.flatnonzero((statuses != BasisStatus.BASIC) & np.isfinite(lower) & np.isfinite(upper) & (lower < upper))
    statuses[turned] = np.where(statuses[turned] == BasisStatus.AT_LOWER, BasisStatus.AT_UPPER, BasisStatus.AT_LOWER)
    if len(turned):
        name = quoted(model.row_names[turned[0]])
        source.note(
            "slacks",
            f"the layout is that of Xpress, so XL puts a ranged row such as {name} at its upper bound and XU at its "
            "lower; Clp and CPLEX mean the opposite",
        )


def _at_finite_bounds(statuses: NDArray[np.int8], lower: Floats, upper: Floats) -> NDArray[np.int8]:
    """Move each nonbasic variable from an infinite bound to its other one, or make it free."""
    no_lower, no_upper = np.isinf(lower), np.isinf(upper)
    cases = [statuses == BasisStatus.BASIC, no_lower & no_upper, no_lower, no_upper]
    choices = [BasisStatus.BASIC, BasisStatus.FREE, BasisStatus.AT_UPPER, BasisStatus.AT_LOWER]
    return np.select(cases, choices, statuses).astype(np.int8)
