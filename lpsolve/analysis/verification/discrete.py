"""What a point and a ray must meet in an integer model, beyond the rows and bounds of its relaxation."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from basis.sparse.storage import Floats
from lpsolve.analysis.verification.confirmation import Violation
from lpsolve.analysis.verification.violations import NAMED, worst
from lpsolve.model import Model
from lpsolve.proof.integer import (
    broken_sets,
    fractional_columns,
    misses_of,
    stray_semicontinuous_columns,
    with_near_integers_rounded,
)
from lpsolve.proof.standard_form import row_terms, variable_name


def snapped(model: Model, x: Floats, tolerance: float) -> Floats:
    """Return the point with what is nearly whole, or should be zero and nearly is, made exactly so.

    The rows are then checked there, so that a big M cannot pass a tiny value off as zero.
    """
    x = with_near_integers_rounded(model, x, tolerance)
    may_vanish = stray_semicontinuous_columns(model, x, 0)
    for _, members in broken_sets(model, x):
        may_vanish[members] = True
    return np.where(may_vanish & (abs(x) <= tolerance), 0.0, x)


def discrete_violations(model: Model, x: Floats, tolerance: float, ray: Floats | None = None) -> Iterator[Violation]:
    """Name the integer columns, semicontinuous columns and sets that a `snapped` point breaks.

    Along a ray, the sets must hold too; a multiple of the ray keeps whole numbers whole.
    """
    finite = np.where(np.isfinite(x), x, 0)  # the others are named with the bounds
    for j, size in worst(np.where(fractional_columns(model, finite), abs(finite - finite.round()), 0), 0):
        yield Violation(variable_name(model, j), f"is {x[j]:.12g}, which is no whole number", size)
    outside = np.maximum(model.col_lower - finite, finite - model.col_upper)
    is_stray = stray_semicontinuous_columns(model, finite, tolerance)
    for j, size in worst(np.where(is_stray, np.minimum(outside, abs(finite)), 0), 0):
        span = f"{model.col_lower[j]:.12g} and {model.col_upper[j]:.12g}"
        yield Violation(variable_name(model, j), f"is {x[j]:.12g}, neither zero nor between {span}", size)
    sizes: Floats = abs(finite) if ray is None else abs(finite) + abs(ray)
    for k, members in islice(broken_sets(model, sizes), NAMED):
        each = model.sos[k]
        names = ", ".join(repr(model.col_names[j]) for j in members[:NAMED]) + ", ..." * (len(members) > NAMED)
        what = f"is of type {each.type}, but {names} are nonzero" + " along the ray" * (ray is not None)
        yield Violation(f"set {each.name!r}" if each.name else f"set {k}", what, float(sizes[members].min()))


def hidden_misses(model: Model, x: Floats, tolerance: float) -> Iterator[Violation]:
    """Name the misses that the rule for integer models finds, which a linear program could put down to rounding."""
    misses = misses_of(model, x, tolerance)
    with np.errstate(invalid="ignore", over="ignore"):
        sizes = misses / (1 + np.concatenate([abs(x), row_terms(model, x)]))
    for k, size in worst(sizes, 0):
        yield Violation(variable_name(model, k), f"misses its bound by {misses[k]:.12g}", size)
