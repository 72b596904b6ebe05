"""The least change to chosen bounds that makes a model feasible: an elastic program (Chinneck and Dravnieks 1991)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from basis.sparse.storage import Floats, as_floats
from lpsolve.analysis.infeasibility.deletion import error_of, errors_for_limits
from lpsolve.api.choices import Choice, numbers_of
from lpsolve.api.series import Allowance
from lpsolve.formats.given import ModelLike, as_model
from lpsolve.formats.text.errors import printable
from lpsolve.labels import labels_of
from lpsolve.linear.remedies.elastic import with_elastic_columns
from lpsolve.model import NOUNS, SEMICONTINUOUS, Axis, Model, by_name
from lpsolve.options import parse_options
from lpsolve.proof.standard_form import bounds_of, with_bounds
from lpsolve.result import Status

Penalties: TypeAlias = Choice | Mapping[str, float] | Mapping[int, float]
Change: TypeAlias = tuple[str, str, str, float, float]


@dataclass(frozen=True, eq=False, repr=False)
class Repair:
    """Changes of bounds that make a model feasible. It prints as a list of them.

    Attributes
    ----------
    changes : list of (kind, name, side, old, new)
        `kind` is "row" or "column", and `side` is "lower" or "upper". Empty if the model was feasible.
    cost : float
        The sum of the changes' sizes, each times its penalty.
    model : Model
        With the new bounds and its own objective, ready to be solved.
    """

    changes: list[Change]
    cost: float
    model: Model

    def __repr__(self) -> str:
        return f"<Repair of cost {self.cost:.12g}>"

    def __str__(self) -> str:
        return "\n".join(
            f"{kind} {printable(name)}: {side} bound from {old:.12g} to {new:.12g}"
            for kind, name, side, old, new in self.changes
        )


def repair(
    model: ModelLike, *, rows: Penalties | None = None, columns: Penalties | None = None, **options: Any
) -> Repair:
    """Find the least change to the bounds of chosen rows and columns that makes a model feasible.

    Parameters
    ----------
    model : Model, path or PuLP problem
        The model to repair. It is not altered.
    rows, columns : names or indices, or a mapping or Series from these to penalties, optional
        Whose bounds may move, at a penalty of 1 a unit unless another is given. If neither is given, all may.
        Integrality, sets and the bounds of semicontinuous columns always stay.
    **options
        Those of `solve`.

    Raises
    ------
    ValueError
        If no change to those bounds is enough.
    TimeoutError
        If a limit is reached.
    MemoryError
        If a search runs out of memory.
    ArithmeticError
        If a solve ends in a numerical failure.

    Examples
    --------
    >>> model = Model([1, 1], [[1, 1]], 5, np.inf, 0, 2, row_names=["demand"], col_names=["x", "y"])
    >>> print(repair(model, rows="demand"))
    row demand: lower bound from 5 to 4
    >>> print(repair(model, columns={"x": 3, "y": 1}))
    column y: upper bound from 2 to 3
    """
    parse_options(options)
    model = as_model(model)
    penalties = penalties_of(model, rows, columns)
    with errors_for_limits("a repair"):
        found = find_repair(model, penalties, Allowance(options))
    if found is None:
        raise ValueError("no change to the chosen bounds makes the model feasible")
    return found


def penalties_of(model: Model, rows: Penalties | None, columns: Penalties | None) -> Floats:
    """Return the penalty of each column and then each row. It is infinite where the bounds must stay."""
    is_semi = np.append(model.integrality & SEMICONTINUOUS, np.zeros(model.shape[0])) != 0
    if rows is None and columns is None:
        return np.where(is_semi, np.inf, 1.0)
    penalties = np.append(_penalties(model, "col", columns), _penalties(model, "row", rows))
    if (is_refused := is_semi & np.isfinite(penalties)).any():
        raise ValueError(f"the bounds of the semicontinuous column {model.col_names[is_refused.argmax()]!r} must stay")
    return penalties


def _penalties(model: Model, axis: Axis, chosen: Any) -> Floats:
    names, noun = getattr(model, f"{axis}_names"), NOUNS[axis]
    penalties = np.full(len(names), np.inf)
    if (labels := labels_of(chosen)) and np.asarray(chosen).dtype.kind in "iuf":
        if (named := by_name(model, axis, chosen)) is None and not all(map(str.isdecimal, labels)):
            raise ValueError(f"the labels of a Series of penalties must each name another of the model's {noun}s")
        chosen = named or chosen  # under an index of mere numbers, the values are indices
    if chosen is not None:
        values = as_floats(list(chosen.values()) if isinstance(chosen, Mapping) else 1, f"{noun}s")
        if not (values > 0).all():
            raise ValueError(f"the penalties of {noun}s must be positive")
        penalties[numbers_of(chosen, names, noun)] = values
    return penalties


def find_repair(model: Model, penalties: Floats, allowance: Allowance) -> Repair | None:
    """Return the repair of least cost, or None if no change at a finite penalty makes the model feasible."""
    bounds = np.array(bounds_of(model))
    is_soft = np.isfinite(penalties) & np.isfinite(bounds)
    result = allowance.solve(_elastic(model, bounds, is_soft, penalties), start=None, blocks=None)
    if result.status is Status.INFEASIBLE:
        return None
    if result.status is not Status.OPTIMAL:
        raise error_of(result)
    x = result.x[: model.shape[1]]
    values = np.append(x, model.A @ x)
    has_moved = np.zeros_like(is_soft)
    has_moved[is_soft] = result.x[model.shape[1] :] > 0
    new = np.where(has_moved, [np.minimum(bounds[0], values), np.maximum(bounds[1], values)], bounds) + 0.0
    sides, variables = np.nonzero(new != bounds)
    cost = float(abs(new[sides, variables] - bounds[sides, variables]) @ penalties[variables])
    return Repair(list(_changes(model, bounds, new)), cost, with_bounds(model, *new) if len(sides) else model)


def _elastic(model: Model, bounds: Floats, is_soft: Any, penalties: Floats) -> Model:
    """Make the elastic program, in which each soft bound has a column that lets it be missed, lower bounds first.

    A row's soft bounds stay on that row, unless they cross. Any other soft bound becomes a new row.
    """
    import scipy.sparse as sp

    (m, n), (sides, variables) = model.shape, np.nonzero(is_soft)
    is_moved = is_soft & ((np.arange(n + m) < n) | (bounds[0] > bounds[1]))
    gets_row = is_moved[sides, variables]
    forms = sp.vstack([sp.csr_array((np.ones(n), np.arange(n), np.arange(n + 1)), shape=(n, n)), model.A], format="csr")
    rows = np.where(gets_row, m + np.cumsum(gets_row) - 1, variables - n)
    lower, upper = np.where(is_moved, [[-np.inf], [np.inf]], bounds)
    moved, is_lower = bounds[is_moved], sides[gets_row] == 0
    rigid = Model(
        0,
        sp.vstack([model.A, forms[variables[gets_row]]]),
        np.append(lower[n:], np.where(is_lower, moved, -np.inf)),
        np.append(upper[n:], np.where(is_lower, np.inf, moved)),
        lower[:n],
        upper[:n],
        integrality=model.integrality,
        sos=model.sos,
    )
    return with_elastic_columns(rigid, rows, np.where(sides == 0, 1.0, -1.0), penalties[variables])


def _changes(model: Model, old: Floats, new: Floats) -> Iterator[Change]:
    """Yield each bound that differs between the old and the new, those of the rows first."""
    columns = model.shape[1]
    for kind, names, first in (("row", model.row_names, columns), ("column", model.col_names, 0)):
        part = slice(first, first + len(names))
        for k, side in np.argwhere((old[:, part] != new[:, part]).T).tolist():
            yield kind, names[k], ("lower", "upper")[side], float(old[side, first + k]), float(new[side, first + k])
