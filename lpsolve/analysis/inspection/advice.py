"""Warnings about a model that its author can act on. Each names a few of the rows or columns, and says what to do."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from basis.sparse.columns import entry_columns
from basis.sparse.storage import Floats
from lpsolve.model import INTEGER, SEMICONTINUOUS, Model, is_binary, matrix_of, relaxation_of
from lpsolve.proof.standard_form import Mask, bounds_of, variable_name

EXAMPLES = 3  # a warning names this many rows or columns, and then still fits a line or two
HUGE = 1e9  # beside a number this large, a double no longer holds an error of 1e-7
TINY = 1e-9  # the simplex takes a smaller pivot for zero
WIDE = 1e7  # a ratio in one row or objective beyond which the small terms hide in the tolerance of the large ones
BIG_M = 1e6  # this lets a whole unit through at a binary value of 1e-6, which most solvers take for zero


def advice(model: Model, scaled_entries: Floats) -> Iterator[str]:
    """Yield the warnings about a model, given the entries of its matrix after scaling."""
    for where, name, problem, remedy in _findings(model, scaled_entries):
        if len(found := np.flatnonzero(where)):
            more = f" and {len(found) - EXAMPLES} more" if len(found) > EXAMPLES else ""
            yield f"{problem}: {', '.join(map(name, found[:EXAMPLES].tolist()))}{more}. {remedy}."
    costs = np.where(model.c != 0, abs(model.c), np.nan)
    if not model.c.any():
        yield "All costs are zero, so any feasible point is optimal. Check that the objective row is the one you meant."
    elif np.nanmax(costs) / WIDE > np.nanmin(costs):
        ends = (f"{model.c[j]:g} ({variable_name(model, int(j))})" for j in (np.nanargmin(costs), np.nanargmax(costs)))
        yield f"Costs run from {' to '.join(ends)}. Lower the penalties, or optimise one goal at a time."


def _findings(model: Model, scaled_entries: Floats) -> Iterator[tuple[Mask, Callable[[int], str], str, str]]:
    """Yield each kind of finding as a mask, a way to name what it marks, the problem, and the remedy."""
    a, (lower, upper) = matrix_of(model), bounds_of(relaxation_of(model))
    owners, sizes = entry_columns(a), abs(a.data)

    def variable(k: int) -> str:
        return variable_name(model, k)

    def row(i: int) -> str:
        return variable(a.columns + i)

    def entry(k: int) -> str:
        return f"{a.data[k]:g} for {variable(owners[k])} in {row(a.indices[k])}"

    crossed = (lower > upper) | (lower == np.inf) | (upper == -np.inf)
    yield crossed, variable, "Bounds that no value fits", "The model is infeasible until they are mended"
    is_empty = np.bincount(a.indices, minlength=a.rows) == 0
    holds_zero = (model.row_lower <= 0) & (model.row_upper >= 0)
    yield (
        is_empty & ~holds_zero,
        row,
        "Empty rows that zero does not satisfy",
        "The model is infeasible: add their terms",
    )
    yield is_empty & holds_zero, row, "Empty rows", "Add their terms, or remove them"
    is_free = (model.row_lower == -np.inf) & (model.row_upper == np.inf)
    yield is_free, row, "Rows with no bound", "Give them a right-hand side, or remove them"
    is_unused, gains = np.diff(a.indptr) == 0, model.c if model.sense == "max" else -model.c
    runs_off = ((gains > 0) & (model.col_upper == np.inf)) | ((gains < 0) & (model.col_lower == -np.inf))
    yield is_unused & runs_off, variable, "Columns in no row that improve the objective without end", "Bound them"
    yield is_unused & ~runs_off, variable, "Columns in no row", "Look for a misspelt name, or remove them"

    is_integer = (model.integrality == INTEGER) & ~crossed[: a.columns]
    is_stuck = is_integer & (np.ceil(model.col_lower) > model.col_upper)
    yield is_stuck, variable, "Integer columns with no whole number between their bounds", "Widen the bounds"
    is_idle = (model.integrality & SEMICONTINUOUS > 0) & (model.col_lower <= 0) & (model.col_upper >= 0)
    yield is_idle, variable, "Semicontinuous columns whose bounds hold zero anyway", "Give them a lower bound"
    is_big_m = is_binary(model)[owners] & (sizes >= BIG_M) & (sizes < HUGE)
    yield (
        is_big_m,
        entry,
        f"Binary columns with coefficients of {BIG_M:g} or more",
        "A tighter big M shortens the search",
    )

    is_huge = np.any([np.isfinite(bounds) & (abs(bounds) >= HUGE) for bounds in (lower, upper)], axis=0)
    yield is_huge, variable, f"Bounds of {HUGE:g} or more", "Leave out those that mean no limit, or use larger units"
    yield sizes >= HUGE, entry, f"Coefficients of {HUGE:g} or more", "Change the units, or use a tighter big M"
    yield sizes <= TINY, entry, f"Coefficients of {TINY:g} or less", "Drop them if they are noise, or change the units"
    least, most = np.full(a.rows, np.inf), np.zeros(a.rows)
    np.minimum.at(least, a.indices, abs(scaled_entries))
    np.maximum.at(most, a.indices, abs(scaled_entries))
    problem = f"Rows whose coefficients differ by more than {WIDE:g} times even after scaling"
    yield most / WIDE > least, row, problem, "No change of units cures this: drop the small terms, or shrink the large"
