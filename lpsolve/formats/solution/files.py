"""Save a `Result` as JSON, CSV or plain text, and read it back.

All three spell the same document, which is the JSON form; docs/formats.md describes it. Later releases may add keys,
and raise VERSION only for a change that an earlier reader would misread.
"""

from __future__ import annotations

import contextlib
import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from basis.sparse.storage import Floats
from lpsolve._version import __version__
from lpsolve.formats.solution.tables import (
    FIELDS,
    FORMAT_NAME,
    RANGE_FIELDS,
    Document,
    csv_lines,
    parse_csv,
    parse_text,
    text_lines,
)
from lpsolve.formats.text.atomic import suffix_of, write_text
from lpsolve.formats.text.errors import FormatError, quoted, require
from lpsolve.formats.text.naming import as_known
from lpsolve.formats.text.source import FileLike, Limits, Source
from lpsolve.formats.text.spelling import spelled_fraction
from lpsolve.model import Model
from lpsolve.result import Basis, BasisStatus, Ranging, Result, Status, no_bound

SolutionFormat: TypeAlias = Literal["json", "csv", "text"]

VERSION = 1
TELLING_BYTES = 4096  # the format is told by so many at the start, since a title may stand above a table
BASIS_WORDS = [status.name.lower() for status in BasisStatus]


def write_solution(
    result: Result, file: FileLike, *, format: SolutionFormat | None = None, ranges: Ranging | None = None
) -> None:
    """Write a result with its proof: values, duals, basis, and Farkas vector or ray. A path is replaced atomically.

    Parameters
    ----------
    result : Result
        Its model supplies the names.
    file : path or open file
        Where to write it.
    format : {"json", "csv", "text"}, optional
        By default JSON for a path that ends in ``.json``, CSV for ``.csv``, and plain text for any other.
    ranges : Ranging, optional
        What `lpsolve.ranging` returns for this result, to be written beside the values.

    Examples
    --------
    >>> import io, lpsolve
    >>> model, saved = Model([3, 2], [[1, 1]], 0, 4, sense="max"), io.StringIO()
    >>> write_solution(lpsolve.solve(model), saved, format="csv")
    >>> read_solution(io.StringIO(saved.getvalue()), model).x
    array([4., 0.])
    """
    require(result, Result, "result")
    chosen = format or {".json": "json", ".csv": "csv"}.get(suffix_of(file), "text")
    if chosen not in get_args(SolutionFormat):
        raise ValueError(f"format must be one of {', '.join(get_args(SolutionFormat))}, not {format!r}")
    document = solution_document(result, ranges)
    if chosen == "json":
        write_text(file, [json.dumps(document, allow_nan=False), "\n"])
    else:
        write_text(file, csv_lines(document, ranges is not None) if chosen == "csv" else text_lines(document))


def solution_document(result: Result, ranges: Ranging | None = None) -> Document:
    """Return the result as strict JSON data, in which a number that is not finite is None."""
    model, exact = result.model, result.exact_objective
    document = {
        "format": FORMAT_NAME,
        "version": VERSION,
        "solver": f"lpsolve {__version__}",
        "model": {"name": model.name, "sense": model.sense, "rows": model.shape[0], "columns": model.shape[1]},
        "status": str(result.status),
        "objective": strict(result.objective),
        **({} if exact is None else {"exact_objective": spelled_fraction(exact)}),
        "bound": strict(result.bound),
        "iterations": int(result.iterations),
        "nodes": int(result.nodes),
        "message": result.message,
        "quality": strict(result.quality),
        "stats": strict(result.stats),
        "columns": _table("columns", model.col_names, result.x, result.reduced_costs, result.basis.columns, result.ray),
        "rows": _table("rows", model.row_names, result.row_activity, result.duals, result.basis.rows, result.farkas),
    }
    if ranges is not None:
        _add_ranges(document, ranges)
    return document


def _add_ranges(document: Document, ranges: Ranging) -> None:
    if ranges.columns is not None:
        raise ValueError("a solution file takes the ranges of all rows and columns, not of chosen ones")
    if (len(ranges.rhs), len(ranges.cost_lower)) != (len(document["rows"]), len(document["columns"])):
        raise ValueError(f"{ranges!r} is that of another model")
    for part, fields in RANGE_FIELDS.items():
        for field in fields:
            for record, value in zip(document[part].values(), strict(getattr(ranges, field)), strict=True):
                record[field] = value


def strict(value: Any) -> Any:
    """Turn any mix of mappings, sequences and NumPy values into plain data, with None for what JSON cannot spell."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _table(
    part: str, names: Sequence[str], values: Floats, duals: Floats, statuses: np.ndarray, proof: Floats | None
) -> Document:
    fields = [_listed(values), _listed(duals), [BASIS_WORDS[status] for status in statuses.tolist()]]
    if proof is not None:
        fields.append(_listed(proof))
    records = zip(names, *fields, strict=True)
    return {name: dict(zip(FIELDS[part], record, strict=False)) for name, *record in records}


def _listed(values: Floats) -> list[float | None]:
    listed = (values + 0.0).astype(object)  # adding zero makes -0 into 0
    listed[~np.isfinite(values)] = None
    return list(listed)


def read_solution(file: FileLike, model: Model, *, limits: Limits | None = None) -> Result:
    """Read a solution of `model` that `write_solution` or ``lpsolve solve`` saved, in any of the three formats.

    Rows and columns are matched by name. The result is what the file claims: nothing in it has been verified.
    Only JSON keeps `quality` and `stats`; ranges and `exact_objective` are passed over.
    See `write_solution` for an example.

    Raises
    ------
    FormatError
        If the file is malformed or cut short, or its rows and columns are not those of the model.
    """
    require(model, Model, "model")
    source = Source(file, limits)
    with _located(source):
        result = _result(parsed_document(source, model), model)
    source.warn()
    return result


def is_solution(source: Source) -> bool:
    """Tell whether the text begins as one of the three formats does."""
    start = bytes(source.data[:TELLING_BYTES]).lstrip()
    return bool(re.match(rb"\{|format\s+lpsolve", start) or re.search(rb"(?i)\bkind\b.*\bcertificate\b", start))


def parsed_document(source: Source, model: Model) -> Document:
    """Parse a solution in whichever of the three formats it is."""
    start = bytes(source.data[:TELLING_BYTES]).lstrip()
    with _located(source):
        if start.startswith(b"{"):
            document: Document = json.loads(source.data, object_pairs_hook=_without_repeats)
            return document
        if re.search(rb"(?i)\bkind\b", start) and not re.match(rb"format\s+lpsolve", start):
            return parse_csv(source, model)
        return parse_text(source)


@contextlib.contextmanager
def _located(source: Source) -> Iterator[None]:
    """Make any fault of the content a FormatError that names the file."""
    try:
        yield
    except json.JSONDecodeError as error:
        raise source.error(f"the JSON is damaged or cut short: {error.msg}", error.lineno) from None
    except FormatError:
        raise
    except (ValueError, OverflowError, RecursionError) as error:
        raise source.error(str(error)) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> Document:
    result: Document = {}
    for key, value in pairs:
        if key in result:
            raise ValueError(f"{quoted(key)} comes twice")
        result[key] = value
    return result


def _field(record: Any, key: str, kind: Any, default: Any = None) -> Any:
    value = record.get(key, default) if isinstance(record, dict) else None
    if kind is int and isinstance(value, float) and value.is_integer():  # JSON has one kind of number
        return int(value)
    if not isinstance(value, kind) or isinstance(value, bool):
        raise ValueError(f"{quoted(key)} is missing, or has a value of the wrong kind")
    return value


def _number(record: Any, key: str) -> float:
    value = _field(record, key, int | float | None, default="missing")
    return math.nan if value is None else float(value)


def _result(document: Document, model: Model) -> Result:
    if document.get("format") != FORMAT_NAME:
        raise ValueError("this is not a solution that lpsolve wrote")
    if _field(document, "version", int) > VERSION:
        raise ValueError(f"solution format {document['version']} needs a later release of lpsolve")
    if _field(document, "status", str) not in list(Status):
        raise ValueError(f"unknown status {quoted(document['status'])}")
    status = Status(document["status"])
    x, reduced_costs, column_statuses, ray = _arrays(document, "columns", model.col_names)
    activity, duals, row_statuses, farkas = _arrays(document, "rows", model.row_names)
    unbounded = math.inf if model.sense == "max" else -math.inf
    quality = _field(document, "quality", dict, {})
    bound = _number(document, "bound") if "bound" in document else None  # release 0.1 wrote none
    return Result(
        status=status,
        objective=unbounded if status == Status.UNBOUNDED else _number(document, "objective"),
        x=x,
        row_activity=activity,
        duals=duals,
        reduced_costs=reduced_costs,
        basis=Basis(column_statuses, row_statuses),
        farkas=farkas,
        ray=ray,
        iterations=_field(document, "iterations", int, 0),
        message=_field(document, "message", str | None) or "",
        quality={key: _number(quality, key) for key in quality},
        stats=_field(document, "stats", dict, {}),
        model=model,
        bound=math.nan if bound is None else no_bound(model) if math.isnan(bound) else bound,
        nodes=_field(document, "nodes", int, 0),
    )


def _arrays(document: Document, part: str, names: Sequence[str]) -> tuple[Floats, Floats, list[int], Floats | None]:
    """Return the values, duals, statuses and certificate of the columns or the rows, in the model's order."""
    table, kind = _field(document, part, dict), part.removesuffix("s")
    known = set(names)
    if table.keys() != known:
        table = _without_repeats([(as_known(name, known), record) for name, record in table.items()])
    if unmatched := table.keys() ^ known:
        name = min(unmatched)
        absent = "the model" if name in table else "the solution"
        raise ValueError(f"{absent} has no {kind} {quoted(name)}: the file is cut short, or is of another model")
    value, dual, basis, proof = FIELDS[part]
    proven = any(isinstance(record, dict) and proof in record for record in table.values())
    numbers, statuses = np.zeros((3, len(names))), []
    for k, name in enumerate(names):
        try:
            record = table[name]
            numbers[:, k] = _number(record, value), _number(record, dual), _number(record, proof) if proven else 0
            if record.get(basis) not in BASIS_WORDS:
                raise ValueError(f"'basis' must be one of {', '.join(BASIS_WORDS)}")
            statuses.append(BASIS_WORDS.index(record[basis]))
        except ValueError as error:
            raise ValueError(f"{kind} {quoted(name)}: {error}") from None
    return numbers[0], numbers[1], statuses, numbers[2] if proven else None
