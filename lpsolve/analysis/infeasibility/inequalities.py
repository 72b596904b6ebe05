"""A model's rows and bounds as lines that a person can read."""

from __future__ import annotations

import math
from collections.abc import Iterator

from basis.sparse.columns import entry_columns
from lpsolve.formats.text.errors import printable
from lpsolve.formats.text.spelling import shortest
from lpsolve.model import INTEGER, SEMICONTINUOUS, Model, matrix_of

WIDTH = 100  # a longer row goes on over indented lines


def inequalities(model: Model) -> Iterator[str]:
    """Yield the lines of the rows, the columns' bounds and integrality, and the sets. What is free gets no line."""
    a, names = matrix_of(model), [printable(name) for name in model.col_names]
    sums: list[list[str]] = [[] for _ in range(a.rows)]
    for i, j, value in zip(a.indices.tolist(), entry_columns(a).tolist(), a.data.tolist(), strict=True):
        term = names[j] if abs(value) == 1 else f"{shortest(abs(value))} {names[j]}"
        sums[i].append(f"- {term}" if value < 0 else f"+ {term}" if sums[i] else term)
    for name, terms, lower, upper in zip(model.row_names, sums, model.row_lower, model.row_upper, strict=True):
        if words := _bounded(terms or ["0"], float(lower), float(upper)):
            yield from _wrapped(f"{printable(name)}:", words)
    for name, lower, upper, code in zip(names, model.col_lower, model.col_upper, model.integrality, strict=True):
        if words := _bounded([name], float(lower), float(upper)):
            yield " ".join(words) + (f", or {name} = 0" if code & SEMICONTINUOUS else "")
    if integers := [name for name, code in zip(names, model.integrality, strict=True) if code & INTEGER]:
        yield from _wrapped("integer:", integers)
    for each in model.sos:
        label, rule = f"{printable(each.name)}: " * bool(each.name), "one" if each.type == 1 else "two neighbours"
        yield from _wrapped(f"{label}at most {rule} nonzero of", [names[j] for j in each.columns])


def _bounded(terms: list[str], lower: float, upper: float) -> list[str]:
    """Put the bounds around a sum's terms. Return no words if it has no bound."""
    if upper == math.inf:
        return [] if lower == -math.inf else [*terms, f">= {shortest(lower)}"]
    if lower == upper and math.isfinite(lower):
        return [*terms, f"= {shortest(lower)}"]
    return [*([] if lower == -math.inf else [f"{shortest(lower)} <="]), *terms, f"<= {shortest(upper)}"]


def _wrapped(line: str, words: list[str]) -> Iterator[str]:
    for word in words:
        if len(line) + len(word) >= WIDTH:
            yield line
            line = "   "
        line += f" {word}"
    yield line
