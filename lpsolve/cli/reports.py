"""How the commands spell sizes, ranges, exact numbers and JSON."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any

from lpsolve.formats.solution.files import strict
from lpsolve.formats.solution.tables import aligned
from lpsolve.formats.text.errors import printable
from lpsolve.formats.text.spelling import spelled_fraction
from lpsolve.model import Model
from lpsolve.result import Ranging, Result

LONGEST_FRACTION = 100  # characters that a summary shows


def print_json(document: Mapping[str, Any]) -> None:
    print(json.dumps(strict(document), allow_nan=False))


def quality_line(quality: Mapping[str, float]) -> str:
    return ", ".join(f"{name.replace('_', ' ')} {value:.2g}" for name, value in quality.items())


def exact_line(result: Result) -> str:
    if result.exact_objective is None:
        return "proven" if result.stats["exact"]["proven"] else "not proven"
    text = spelled_fraction(result.exact_objective)
    return text if len(text) <= LONGEST_FRACTION else f"proven; --json prints the fraction's {len(text)} characters"


def ranging_lines(result: Result, ranges: Ranging) -> Iterator[str]:
    def table(titles: list[str], *columns: Any) -> Iterator[str]:
        yield "\n"
        yield from aligned([titles, *([_cell(value) for value in line] for line in zip(*columns, strict=True))])

    model = result.model
    yield from table(
        ["Column", "Value", "Reduced cost", "Cost", "From", "To"],
        *(model.col_names, result.x, result.reduced_costs, model.c, ranges.cost_lower, ranges.cost_upper),
    )
    yield from table(
        ["Row", "Activity", "Dual", "Bound", "Right-hand side", "From", "To"],
        *(model.row_names, result.row_activity, result.duals),
        *(ranges.rhs_side, ranges.rhs, ranges.rhs_lower, ranges.rhs_upper),
    )


def chosen_ranges(model: Model, ranges: Ranging) -> list[dict[str, Any]]:
    """Make a record for each end of each chosen item's range."""

    def variable(number: int) -> dict[str, str] | None:
        if number >= model.shape[1]:
            return {"kind": "row", "name": model.row_names[number - model.shape[1]]}
        return None if number < 0 else {"kind": "column", "name": model.col_names[number]}

    records = []
    for part, items, first in (("cost", ranges.columns, 0), ("rhs", ranges.rows, model.shape[1])):
        entering, leaving = getattr(ranges, f"{part}_entering"), getattr(ranges, f"{part}_leaving")
        for k, item in enumerate([] if items is None else items.tolist()):
            now = model.c[item] if part == "cost" else ranges.rhs[k]
            for e, end in enumerate(("lower", "upper")):
                limit = {"now": float(now), "end": end, "limit": float(getattr(ranges, f"{part}_{end}")[k])}
                pivot = {"entering": variable(entering[k, e]), "leaving": variable(leaving[k, e])}
                records.append({**(variable(first + item) or {}), **limit, **pivot})
    return records


def chosen_lines(model: Model, ranges: Ranging) -> Iterator[str]:
    def spelled(variable: dict[str, Any] | None) -> str:
        return "-" if variable is None else f"{variable['kind']} {variable['name']}"

    lines = [
        (spelled(end), end["now"], end["end"], end["limit"], spelled(end["entering"]), spelled(end["leaving"]))
        for end in chosen_ranges(model, ranges)
    ]
    yield "\n"
    yield from aligned([["Range of", "Now", "End", "At", "Enters", "Leaves"], *([*map(_cell, each)] for each in lines)])


def _cell(value: str | float) -> str:
    return printable(value) if isinstance(value, str) else f"{value + 0.0:.9g}".replace("nan", "")
