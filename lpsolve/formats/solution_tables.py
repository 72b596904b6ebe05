"""The CSV and plain-text spellings of a solution document, each with its way back."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Iterator
from typing import Any, TypeAlias

from lpsolve.formats.errors import quoted
from lpsolve.formats.source import Source
from lpsolve.formats.spelling import shortest

Document: TypeAlias = dict[str, Any]

FORMAT_NAME = "lpsolve-solution"
FIELDS = {"columns": ("value", "reduced_cost", "basis", "ray"), "rows": ("activity", "dual", "basis", "farkas")}
WORDS = ("format", "status", "message")
SUMMARY = ("format", "version", "status", "objective", "iterations", "message")
CSV_HEADER = ("kind", "name", "value", "dual", "basis", "certificate")
WIDEST_CELL = 40  # one long name must not widen every line


def csv_lines(document: Document) -> Iterator[str]:
    """One table: the summary comes last, so that a file cut short is never taken for whole."""
    yield ",".join(CSV_HEADER) + "\r\n"
    for part in FIELDS:
        for name, record in document[part].items():
            yield _csv_line(part.removesuffix("s"), _text_cell(name), *map(_spelled, record.values()))
    for key in SUMMARY:
        value = document[key]
        yield _csv_line(key, _text_cell(value)) if key in WORDS else _csv_line(key, "", _spelled(value))
    yield _csv_line("end")


def _csv_line(*cells: str) -> str:
    return ",".join(cells) + "," * (len(CSV_HEADER) - len(cells)) + "\r\n"


def _spelled(value: str | float | None) -> str:
    return "" if value is None else value if isinstance(value, str) else shortest(value)


def _text_cell(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the text as a formula. Control characters are spelled in JSON."""
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after one.
    if not text.isprintable() or re.search(r"""; *["=+@-]""", text):
        text = "'" + json.dumps(text).replace(";", "\\u003b")
    elif text.startswith(("=", "+", "-", "@", "'", " ")):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"'


def parse_csv(source: Source) -> Document:
    document: Document = {part: {} for part in FIELDS}
    lines = [line for _, line in source.lines()]
    separator = next((mark for mark in ";\t" if mark in lines[0]), ",")
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for cells in rows:
            kind, name, *values = cells + [""] * (len(CSV_HEADER) - len(cells))
            name = json.loads(name[1:]) if name.startswith("'\"") else name.removeprefix("'")
            for cell in values if separator == ";" else ():  # saved where a comma marks decimals
                if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", cell):
                    raise ValueError(f"the point in {quoted(cell)} may mark thousands; save with commas between cells")
            if kind == "end":
                return document
            if kind in ("column", "row"):
                _add_record(document, kind + "s", name, values[: 3 + bool(values[3])])
            elif kind in SUMMARY:
                document[kind] = name if kind in WORDS else _parsed(values[0])
    except (ValueError, csv.Error) as error:
        raise source.error(str(error), rows.line_num) from None
    raise source.error("the file ends without its row 'end', so it may have been cut short")


def text_lines(document: Document) -> Iterator[str]:
    """The summary, the columns and the rows, with a blank line after each."""
    yield from aligned([[key, _word(document[key])] for key in SUMMARY])
    for part, fields in FIELDS.items():
        table = [[_word(name), *map(_word, record.values())] for name, record in document[part].items()]
        yield "\n"
        yield from aligned([[part, *fields[: len(table[0]) - 1 if table else 3]], *table])
    yield "\nend\n"


def _word(value: str | float | None) -> str:
    if not isinstance(value, str):
        return _spelled(value) or "none"
    plain = value.isprintable() and " " not in value and value[:1] not in ("", '"')
    return value if plain else json.dumps(value, ensure_ascii=not value.isprintable())


def aligned(table: list[list[str]]) -> Iterator[str]:
    widths = [min(max(map(len, column)), WIDEST_CELL) for column in zip(*table, strict=True)]
    for cells in table:
        yield "  ".join(map(str.ljust, cells, widths)).rstrip() + "\n"


def parse_text(source: Source) -> Document:
    document: Document = {part: {} for part in FIELDS}
    part, after_blank = None, False
    for number, line in source.lines():
        try:
            words = _words(line)
            if not document.get("format") and words not in ([], ["format", FORMAT_NAME]):
                raise ValueError("this is not a solution that lpsolve wrote")
            if after_blank and words == ["end"]:
                return document
            if after_blank and words and words[0] in FIELDS and words[1:2] == [FIELDS[words[0]][0]]:
                part = words[0]
            elif words and part:
                _add_record(document, part, words[0], words[1:])
            elif len(words) == 2 and words[0] in SUMMARY:
                document[words[0]] = words[1] if words[0] in WORDS else _parsed(words[1])
            after_blank = not words
        except ValueError as error:
            raise source.error(str(error), number) from None
    raise source.error("the file ends without its line 'end', so it may have been cut short")


def _words(line: str) -> list[str]:
    return [json.loads(word) if word[0] == '"' else word for word in re.findall(r'"(?:[^"\\]|\\.?)*+"?|\S+', line)]


def _add_record(document: Document, part: str, name: str, cells: list[str]) -> None:
    if name in document[part]:
        raise ValueError(f"{quoted(name)} comes twice")
    fields = zip(FIELDS[part], cells, strict=False)
    document[part][name] = {field: cell if field == "basis" else _parsed(cell) for field, cell in fields}


def _parsed(cell: str) -> float | None:
    if cell.strip() in ("", "none"):
        return None
    try:
        value = float(cell)
    except ValueError:
        raise ValueError(f"expected a number such as 1234.5, found {quoted(cell)}") from None
    return int(value) if value.is_integer() else value
