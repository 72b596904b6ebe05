"""The CSV and plain-text spellings of a solution document, each with its way back.

Both are read by their titles, and what has an unknown title is passed over, so that later releases may add to them.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

from lpsolve.formats.text.errors import quoted
from lpsolve.formats.text.source import Source
from lpsolve.formats.text.spelling import shortest
from lpsolve.model import Model

Document: TypeAlias = dict[str, Any]

FORMAT_NAME = "lpsolve-solution"
FIELDS = {"columns": ("value", "reduced_cost", "basis", "ray"), "rows": ("activity", "dual", "basis", "farkas")}
RANGE_FIELDS = {"columns": ("cost_lower", "cost_upper"), "rows": ("rhs_lower", "rhs_upper", "rhs_side")}
WORDS = ("format", "status", "message", "exact_objective")
SUMMARY = ("format", "version", "status", "objective", "exact_objective", "bound", "iterations", "nodes", "message")
CSV_FIELDS = ("value", "dual", "basis", "certificate")  # the titles of FIELDS, which rows and columns share
CSV_RANGES = ("range_lower", "range_upper", "range_side")  # and those of RANGE_FIELDS
WIDEST_CELL = 40  # one long name must not widen every line


def csv_lines(document: Document, with_ranges: bool) -> Iterator[str]:
    """Spell a solution as one CSV table. The summary comes last, so that a file cut short is never taken for whole."""
    header = ["kind", "name", *CSV_FIELDS, *(CSV_RANGES if with_ranges else ())]

    def line(*cells: str) -> str:
        return ",".join(cells) + "," * (len(header) - len(cells)) + "\r\n"

    yield line(*header)
    for part, fields in FIELDS.items():
        fields_shown = [*fields, *(RANGE_FIELDS[part] if with_ranges else ())]
        for name, record in document[part].items():
            yield line(part.removesuffix("s"), _text_cell(name), *(_spelled(record.get(key)) for key in fields_shown))
    for key, value in _summary(document):
        yield line(key, _text_cell(value)) if key in WORDS else line(key, "", _spelled(value))
    yield line("end")


def _summary(document: Document) -> list[tuple[str, Any]]:
    return [(key, document[key]) for key in SUMMARY if key in document]


def _spelled(value: str | float | None) -> str:
    return "" if value is None else value if isinstance(value, str) else shortest(value)


def _text_cell(text: str) -> str:
    """Quote text as a cell. An apostrophe keeps it from running as a formula; JSON spells control characters."""
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after one.
    if not text.isprintable() or re.search(r"""; *["=+@-]""", text):
        text = "'" + json.dumps(text).replace(";", "\\u003b")
    elif text.startswith(("=", "+", "-", "@", "'", " ")):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"'


def parse_csv(source: Source, model: Model) -> Document:
    """Read a solution from CSV, also as a spreadsheet has saved it again."""
    names = {"column": set(model.col_names), "row": set(model.row_names)}
    document: Document = {part: {} for part in FIELDS}
    titles: list[str] = []
    separator = ","
    for number, line in source.lines():
        try:
            if not titles:
                separator = next((mark for mark in ";\t" if mark in line), ",")
                titles = _csv_titles(line, separator)
                continue
            cells = dict(zip(titles, _csv_cells(line, separator), strict=False))
            if cells.get("kind", "").strip().lower() == "end":
                return document
            _add_csv_line(document, cells, separator, names)
        except ValueError as error:
            raise source.error(str(error), number) from None
    if not titles:
        raise source.error("this is not a solution that lpsolve wrote: no header has the title 'kind'")
    raise source.error("the file ends without its row 'end', so it may have been cut short")


def _csv_cells(line: str, separator: str) -> list[str]:
    """Split a line into cells. The module csv would refuse a long one, such as an exact objective."""
    cells = re.findall(rf'(?:^|{separator}) *+(?:"((?:[^"]++|"")*+)" *(?={separator}|$)|([^{separator}]*))', line)
    return [enclosed.replace('""', '"') or bare for enclosed, bare in cells]


def _csv_titles(line: str, separator: str) -> list[str]:
    """Return the titles of the header, or none for a line above it, such as a title or Excel's ``sep=;``."""
    titles = [title.strip().lower() for title in _csv_cells(line, separator)]
    if "kind" not in titles:
        return []
    for title in ("kind", "name", *CSV_FIELDS):
        if titles.count(title) != 1:
            raise ValueError(f"the header must have the title {quoted(title)} once")
    return titles


def _cell_text(cell: str) -> str:
    """Undo `_text_cell`."""
    return str(json.loads(cell[1:])) if cell.startswith("'\"") else cell.removeprefix("'")


def _add_csv_line(document: Document, cells: dict[str, str], separator: str, names: dict[str, set[str]]) -> None:
    kind, *values = (cells.get(title, "").strip() for title in ("kind", *CSV_FIELDS))
    kind, name = kind.lower(), _cell_text(cells.get("name", ""))
    if kind != "message" and name not in names.get(kind, ()):  # blanks are padding, unless the model's name has them
        name = _cell_text(cells.get("name", "").strip())
    for cell in values if separator == ";" else ():  # saved where a comma marks decimals
        if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", cell):
            raise ValueError(f"the point in {quoted(cell)} may mark thousands; save with commas between cells")
    if kind in ("column", "row"):
        stated = values if values[-1] else values[:-1]  # an empty certificate is none at all
        _add_record(document, kind + "s", name, zip(FIELDS[kind + "s"], stated, strict=False))
    elif kind in SUMMARY:
        document[kind] = name if kind in WORDS else _parsed(values[0])


def text_lines(document: Document) -> Iterator[str]:
    """Spell a solution as plain text: the summary, the columns and the rows, with a blank line after each."""
    yield from aligned([[key, _word(value)] for key, value in _summary(document)])
    for part, fields in FIELDS.items():
        titles = next(iter(document[part].values()), fields[:-1])
        table = [[_word(name), *map(_word, record.values())] for name, record in document[part].items()]
        yield "\n"
        yield from aligned([[part, *titles], *table])
    yield "\nend\n"


def _word(value: str | float | None) -> str:
    if not isinstance(value, str):
        return _spelled(value) or "none"
    plain = value.isprintable() and " " not in value and value[:1] not in ("", '"')
    return value if plain else json.dumps(value, ensure_ascii=not value.isprintable())


def aligned(table: list[list[str]]) -> Iterator[str]:
    """Yield the lines of a table, with its columns padded to equal widths."""
    widths = [min(max(map(len, column)), WIDEST_CELL) for column in zip(*table, strict=True)]
    for cells in table:
        yield "  ".join(map(str.ljust, cells, widths)).rstrip() + "\n"


def parse_text(source: Source) -> Document:
    """Read a solution from plain text."""
    document: Document = {part: {} for part in FIELDS}
    part, titles, after_blank = None, [], False
    for number, line in source.lines():
        try:
            words = _words(line)
            if not document.get("format") and words not in ([], ["format", FORMAT_NAME]):
                raise ValueError("this is not a solution that lpsolve wrote")
            if after_blank and words == ["end"]:
                return document
            if after_blank and words and words[0] in FIELDS and words[1:2] == [FIELDS[words[0]][0]]:
                part, *titles = words
            elif words and part:
                if len(words) != 1 + len(titles):
                    raise ValueError(f"expected a name and then {', '.join(titles)}, found {quoted(line)}")
                _add_record(document, part, words[0], zip(titles, words[1:], strict=True))
            elif len(words) == 2 and words[0] in SUMMARY:
                document[words[0]] = words[1] if words[0] in WORDS else _parsed(words[1])
            after_blank = not words
        except ValueError as error:
            raise source.error(str(error), number) from None
    raise source.error("the file ends without its line 'end', so it may have been cut short")


def _words(line: str) -> list[str]:
    return [json.loads(word) if word[0] == '"' else word for word in re.findall(r'"(?:[^"\\]|\\.?)*+"?|\S+', line)]


def _add_record(document: Document, part: str, name: str, cells: Iterable[tuple[str, str]]) -> None:
    if name in document[part]:
        raise ValueError(f"{quoted(name)} comes twice" if name else f"the names of several {part} are empty")
    known = ((field, cell) for field, cell in cells if field in FIELDS[part])
    document[part][name] = {field: cell if field == "basis" else _parsed(cell) for field, cell in known}


def _parsed(cell: str) -> float | None:
    if cell.strip() in ("", "none"):
        return None
    try:
        value = float(cell.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        raise ValueError(f"expected a number such as 1234.5, found {quoted(cell)}") from None
    return int(value) if value.is_integer() else value
