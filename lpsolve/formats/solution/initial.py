"""Read the values that start an integer search: a saved solution, or any list of columns and their values."""

from __future__ import annotations

import sys
from typing import Any, TypeAlias

from lpsolve.formats.solution.files import is_solution, parsed_document
from lpsolve.formats.text.errors import quoted
from lpsolve.formats.text.naming import as_known
from lpsolve.formats.text.source import FileLike, Limits, Source
from lpsolve.model import Model
from lpsolve.options import Nonzeros

Entry: TypeAlias = tuple[str, Any, int | None]  # a name, its value, and its line

HEADINGS = ("=obj=", "objective value:", "solution status:")  # of MIPLIB's and SCIP's files, which leave out zeros
NO_SOLUTION = ("=infeas=", "no solution available")  # what these two write in place of one
UNKNOWN = "unknown"  # the value of a column that a partial solution of SCIP leaves open


def read_initial(file: FileLike, model: Model, *, limits: Limits | None = None) -> dict[str, float]:
    r"""Read starting values by name. The model may have gained or lost columns since the file was written.

    A solution of SCIP or MIPLIB is returned as `Nonzeros`.

    >>> import io
    >>> read_initial(io.StringIO("# a guess\nC1 4"), Model([1, 1], [[1, 1]], 0, 9))
    {'C1': 4.0}
    """
    source, known = Source(file, limits), set(model.col_names)
    values: dict[str, float] = {}
    entries, is_whole = (_saved(source, model), False) if is_solution(source) else _listed(source)
    is_zero = is_whole and not entries
    for name, value, line in entries:
        name = as_known(name, known)
        if not isinstance(value, int | float) or not abs(value) <= sys.float_info.max:
            raise source.error(f"the value of {quoted(name)} is not a finite number such as 1234.5", line)
        if name in values:
            raise source.error(f"{quoted(name)} comes twice", line)
        if name in known:
            values[name] = float(value)
        else:
            source.note("unknown", f"{quoted(name)} and any other name that is no column of the model is ignored", line)
    if not (values or is_zero):
        raise source.error("the file gives a value for no column of the model")
    source.warn()
    return Nonzeros(values) if is_whole else values


def _saved(source: Source, model: Model) -> list[Entry]:
    """List the columns' values in a solution that lpsolve saved, or in a plain JSON object of names and values."""
    document = parsed_document(source, model)
    columns = document.get("columns")
    table = columns if isinstance(columns, dict) else document
    return [(name, entry.get("value") if isinstance(entry, dict) else entry, None) for name, entry in table.items()]


def _listed(source: Source) -> tuple[list[Entry], bool]:
    """Read lines of a name and a value, as in a .sol file, and tell whether the columns left out are zero."""
    entries: list[Entry] = []
    has_heading = is_partial = False
    for number, line in source.lines():
        text = line.partition("(obj:")[0].strip()
        if text.lower().startswith(NO_SOLUTION):
            raise source.error("the file says that its solver found no solution", number)
        if text.lower().startswith(HEADINGS):
            has_heading = True
        elif text and not text.startswith("#"):
            *name, value = text.rsplit(maxsplit=1)
            if not name:
                raise source.error(f"expected a column and its value, found {quoted(line)}", number)
            if value == UNKNOWN:
                is_partial = True
            else:
                entries.append((name[0], _number(value), number))
    return entries, has_heading and not is_partial


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
