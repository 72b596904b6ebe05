"""Change a model and solve it again, from the basis, weights and factors that the last solve left."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from basis.sparse.storage import Csc, Floats, MatrixLike, as_csc, as_floats
from lpsolve.api.solve import solve
from lpsolve.api.solver import editing
from lpsolve.api.solver.editing import Indices
from lpsolve.api.solver.exclusion import Exclusive, exclusive
from lpsolve.api.solver.names import NameIndex
from lpsolve.api.solver.selection import Selection, aligned_with_entries, aligned_with_selection, selected
from lpsolve.api.solver.warm_start import WarmStart, basis_by_name, suits_scaling
from lpsolve.control.log import verbosely
from lpsolve.labels import any_labelled, as_pandas, has_labelled_rows, is_labelled
from lpsolve.linear.blocks import may_use_blocks
from lpsolve.linear.run import Run
from lpsolve.linear.solve import finish, interrupted, pipeline, prove
from lpsolve.model import (
    Axis,
    Model,
    SpecialOrderedSet,
    aligned_with,
    as_bounds,
    as_integrality,
    as_sets,
    checked_model,
    is_discrete,
    matrix_of,
    order_of,
    require_linear,
)
from lpsolve.options import LastPoint, Options, initial_values, parse_options
from lpsolve.proof.verdict import Verdict, crossed_bounds
from lpsolve.result import Basis, Result, checked_basis, has_objective, held_to_limit
from lpsolve.simplex.simplex import Simplex


class Solver(Exclusive):
    """A model that can be changed, and solved again from where the last solve ended.

    Rows and columns are selected by an index, a name, a sequence of either, a slice or a boolean mask. A single
    number stands for all that are selected, and of two values for one place the last counts. A change that raises an
    error changes nothing. A pandas Series or DataFrame is aligned by its labels. While a solve runs, any change or
    further solve raises RuntimeError, whether it comes from the callback or from another thread.

    Parameters
    ----------
    model : Model
        Is never altered: each change makes a new one, and each result keeps the model that it solved.
    **options
        Those of `solve`, for every solve; but `start` and `initial` are for the first only. Later, an integer model
        starts from the last point that was found.

    Examples
    --------
    >>> from math import inf
    >>> from lpsolve import Model
    >>> solver = Solver(Model([3, 2], [[1, 1], [1, 3]], -inf, [4, 6], sense="max"))
    >>> solver.solve().objective
    12.0
    >>> solver.set_col_bounds(0, 0, 3)
    >>> solver.solve().objective
    11.0
    """

    def __init__(self, model: Model, **options: Any) -> None:
        self._model = checked_model(model)
        parse_options(options)
        self._start: WarmStart | None = None
        self._simplex: Simplex | None = None  # holds the model's matrix and the start's basis, factored
        self._built_with: tuple[object, ...] = ()
        self._result: Result | None = None
        self._names = {"row": NameIndex("R"), "col": NameIndex("C")}
        if options.get("start") is not None:
            require_linear(model, "basis to start from: give values as initial=")
        self.basis = options.pop("start", None)
        self._point: dict[str, float] = {}  # by name, so that it outlasts any edit
        self._is_point_given = False  # by the user, who is told if it is infeasible
        if (initial := options.pop("initial", None)) is not None:
            self._point = dict(zip(model.col_names, initial_values(model, initial).tolist(), strict=True))
            self._is_point_given = True
        self._options = options

    @property
    def model(self) -> Model:
        """The model with all changes so far. If another is assigned, the basis carries over by name."""
        return self._model

    @model.setter
    @exclusive
    def model(self, model: Model) -> None:
        old, new = self._model, checked_model(model)
        if self._start is not None:
            if not editing.have_same_names(old, new):
                self._start, self._simplex = WarmStart(basis_by_name(self._start.basis, old, new)), None
            elif not _are_equal(matrix_of(old), matrix_of(new)):
                self._start, self._simplex = WarmStart(self._start.basis), None
        self._model = new

    @property
    def basis(self) -> Basis | None:
        """A copy of the basis that the next solve starts from. Assign another, or None to start afresh."""
        return None if self._start is None else _copied(self._start.basis)

    @basis.setter
    @exclusive
    def basis(self, basis: Basis | None) -> None:
        self._set_basis(basis)

    def _set_basis(self, basis: Basis | None) -> None:
        if basis is not None:
            basis = checked_basis(basis, "basis")
            if (len(basis.rows), len(basis.columns)) != self._model.shape:
                raise ValueError(f"the basis has shape {len(basis.rows), len(basis.columns)}, not {self._model.shape}")
        self._start, self._simplex = None if basis is None else WarmStart(basis), None
        self._point = {}

    @property
    def result(self) -> Result | None:
        """The result of the last solve, whatever has changed since."""
        return self._result

    @exclusive
    def solve(self, **options: Any) -> Result:
        """Solve the model as it now is. These options replace the solver's own for this call."""
        return self._solve(self._options | options)

    def _solve(self, options: dict[str, Any]) -> Result:
        run = Run(parse_options(options))
        if run.options.verbose:
            return verbosely(lambda **quiet: self._solve(quiet), self._model, options)
        if is_discrete(self._model):
            self._result = self._search(options)
        elif run.options.objective_limit is None:
            self._result = self._solve_linear(run)
        else:
            self._result = held_to_limit(self._solve_linear(run), run.options.objective_limit)
        return self._result

    def _search(self, options: dict[str, Any]) -> Result:
        """Solve an integer model. What is kept of the last linear program stays, for when integrality is dropped."""
        model = self._model
        if self._point and "initial" not in options:
            values = [self._point.get(name, math.nan) for name in model.col_names]
            options = options | {"initial": values if self._is_point_given else LastPoint(values)}
        result = solve(model, **options)
        self._is_point_given = False
        if has_objective(result):
            self._point = dict(zip(model.col_names, result.x.tolist(), strict=True))
        return result

    def _solve_linear(self, run: Run) -> Result:
        if run.options.start is not None:
            self._set_basis(run.options.start)
        model = self._model
        if crossed_bounds(model):  # no simplex runs, so all that is kept stays good
            return finish(model, run, pipeline(model, run, self.basis)[0])
        was_warm, build = self._start is not None, _build_of(run.options)
        try:
            verdict, simplex = self._resume(run, build)
        except KeyboardInterrupt:
            verdict, simplex = interrupted(model, run, self.basis), None
        if was_warm and not verdict.holds:
            verdict, simplex = pipeline(model, run, None)
        result = finish(model, run, verdict)
        if run.options.exact:  # exact pivots may have left the simplex's basis behind
            simplex = None
        self._start, self._simplex, self._built_with = WarmStart(_copied(result.basis)), simplex, build
        return result

    def _resume(self, run: Run, build: tuple[object, ...]) -> tuple[Verdict, Simplex | None]:
        """Solve from as much of what is kept as suits the options: the simplex, or its scaling, or its basis."""
        model, start = self._model, self._start
        simplex, self._simplex = self._simplex, None  # if the solve raises, the simplex is not to be trusted
        if start is None or self._built_with != build:
            return pipeline(model, run, self.basis)
        if simplex is not None:
            simplex.set_costs(model)
            simplex.set_bounds(model)
        elif start.exponents is None or run.options.scaling == "none" or may_use_blocks(model, run.options):
            return pipeline(model, run, start.basis)
        else:
            simplex = run.load(model, start.basis, scaling=start.exponents)
            if start.weights is not None:
                simplex.set_weights(start.weights)
        return prove(model, run, simplex)

    @exclusive
    def set_costs(self, columns: Selection, costs: ArrayLike) -> None:
        """Change entries of ``c``."""
        where = self._indices("col", columns)
        (costs,) = aligned_with_selection(self._model, "col", columns, where, costs=costs)
        self._model = editing.with_values(self._model, where, c=_finite(costs, len(where), "costs"))

    @exclusive
    def set_sense(self, sense: Literal["min", "max"]) -> None:
        """Minimise or maximise from now on."""
        if sense not in ("min", "max"):
            raise ValueError(f"sense must be 'min' or 'max', not {sense!r}")
        self._model = self._model._replaced(sense=sense)

    @exclusive
    def set_col_bounds(
        self, columns: Selection, lower: ArrayLike | None = None, upper: ArrayLike | None = None
    ) -> None:
        """Change the bounds of columns. A side that is not given stays as it is."""
        self._set_bounds("col", columns, lower=lower, upper=upper)

    @exclusive
    def set_row_bounds(self, rows: Selection, lower: ArrayLike | None = None, upper: ArrayLike | None = None) -> None:
        """Change the bounds of rows. A side that is not given stays as it is."""
        self._set_bounds("row", rows, lower=lower, upper=upper)

    @exclusive
    def set_integrality(self, columns: Selection, integrality: ArrayLike) -> None:
        """Make columns continuous (0), integer (1), semicontinuous (2) or semi-integer (3)."""
        where = self._indices("col", columns)
        (integrality,) = aligned_with_selection(self._model, "col", columns, where, integrality=integrality)
        codes = as_integrality(_spread(integrality, len(where), "integrality"), len(where))
        self._model = editing.with_values(self._model, where, integrality=codes)

    @exclusive
    def set_sos(self, sos: Iterable[SpecialOrderedSet]) -> None:
        """Replace all special ordered sets. To add one, pass ``[*solver.model.sos, new]``."""
        self._model = self._model._replaced(sos=as_sets(sos, self._model.shape[1]))

    @exclusive
    def set_coefficients(self, rows: Selection, columns: Selection, values: ArrayLike) -> None:
        """Set ``A[rows[k], columns[k]] = values[k]`` for each k. A single row or column stands for all k."""
        i, j = self._indices("row", rows), self._indices("col", columns)
        if len(i) != len(j) and 1 not in (len(i), len(j)):
            raise ValueError(f"rows and columns must pair up, but there are {len(i)} and {len(j)}")
        values = aligned_with_entries(self._model, rows, columns, i, j, values)
        i, j = np.broadcast_arrays(i, j)
        entries = i, j, _finite(values, len(i), "values")
        start = self._release()
        self._model, self._start = editing.with_entries(self._model, *entries), start and start.with_entries(*entries)

    @exclusive
    def add_rows(
        self,
        A: MatrixLike,
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
        *,
        names: Sequence[str] | None = None,
    ) -> range:
        """Append the constraints ``lower <= A @ x <= upper``, and return their indices. A vector is one row."""
        if has_labelled_rows(A):
            A = [aligned_with(self._model, "col", row, f"A[{i}]") for i, row in enumerate(A)]
        elif is_labelled(A):
            A = order_of(self._model, "col").aligned(as_pandas(A), "A", A.ndim - 1)
        matrix, (rows, columns) = as_csc(_two_dimensional(A, (1, -1))), self._model.shape
        if matrix.columns != columns:
            raise ValueError(f"A must have the model's {columns} columns, not {matrix.columns}")
        if is_labelled(A) and A.ndim == 2:
            part = Model(0, A, lower, upper, row_names=names)
        else:  # spare the vectors of the columns
            no_columns = Csc(matrix.rows, 0, matrix.indptr[:1], matrix.indices[:0], matrix.data[:0])
            part = Model(0, no_columns, lower, upper, row_names=names)._replaced(matrix=matrix)
        self._extend("row", part, names is not None)
        return range(rows, rows + matrix.rows)

    @exclusive
    def add_columns(
        self,
        c: ArrayLike,
        A: MatrixLike,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        *,
        names: Sequence[str] | None = None,
        integrality: ArrayLike | None = None,
    ) -> range:
        """Append variables with the costs `c` and the entries `A`, and return their indices. A vector is one column."""
        A = aligned_with(self._model, "row", A, "A")
        matrix, (rows, columns) = as_csc(_two_dimensional(A, (-1, 1))), self._model.shape
        if matrix.rows != rows:
            raise ValueError(f"A must have the model's {rows} rows, not {matrix.rows}")
        is_table = has_labelled_rows(A) or (is_labelled(A) and A.ndim == 2)
        part = Model(c, A if is_table else matrix, 0, 0, lower, upper, col_names=names, integrality=integrality)
        self._extend("col", part, names is not None)
        return range(columns, columns + matrix.columns)

    @exclusive
    def delete_rows(self, rows: Selection) -> None:
        """Remove constraints. Later rows move up, and keep their names."""
        self._delete("row", rows)

    @exclusive
    def delete_columns(self, columns: Selection) -> None:
        """Remove variables, also from their sets. Later columns move up, and keep their names."""
        self._delete("col", columns)

    @exclusive
    def _relabel(self, **fields: Any) -> None:
        """Change the sense, the offset or the names, on none of which the basis and its factors depend."""
        self._model = self._model._replaced(**fields)

    def _set_bounds(self, axis: Axis, selection: Selection, **sides: ArrayLike | None) -> None:
        where = self._indices(axis, selection)
        if any_labelled(*sides.values()):
            sides = dict(zip(sides, aligned_with_selection(self._model, axis, selection, where, **sides), strict=True))
        bounds = {
            f"{axis}_{side}": as_bounds(_spread(given, len(where), side), len(where), side)
            for side, given in sides.items()
            if given is not None
        }
        self._model = editing.with_values(self._model, where, **bounds)

    def _extend(self, axis: Axis, part: Model, is_named: bool) -> None:
        given = getattr(part, f"{axis}_names") if is_named else None
        model = editing.extended(self._model, axis, part, given, self._names[axis])
        if axis == "row" and self._simplex is not None and suits_scaling(part, self._simplex.exponents()):
            self._edit_in_place(model, lambda simplex: simplex.append_rows(part))
        else:
            start = self._release()
            self._model, self._start = model, start and start.extended(axis, part)

    def _delete(self, axis: Axis, selection: Selection) -> None:
        kept = np.ones(self._model.shape[axis == "col"], bool)
        kept[self._indices(axis, selection)] = False
        if kept.all():
            return
        model = editing.restricted(self._model, axis, kept, self._names[axis])
        if axis == "row" and self._simplex is not None:
            self._edit_in_place(model, lambda simplex: simplex.remove_rows(~kept))
        else:
            start = self._release()
            self._model, self._start = model, start and start.restricted(self._model, axis, kept)

    def _edit_in_place(self, model: Model, edit: Callable[[Simplex], None]) -> None:
        """Make the simplex follow a change of rows, which has given this model."""
        simplex, self._simplex = self._simplex, None  # if the edit raises, the simplex is not to be trusted
        assert simplex is not None
        edit(simplex)
        self._model, self._start, self._simplex = model, WarmStart(Basis._unchecked(*simplex.statuses())), simplex

    def _release(self) -> WarmStart | None:
        """The matrix is about to change: give up the simplex, and keep what it knows."""
        if self._simplex is not None:
            self._start, self._simplex = WarmStart.of(self._simplex), None
        return self._start

    def _indices(self, axis: Axis, selection: Selection) -> Indices:
        return selected(self._model, axis, selection, self._names[axis])

    def __getstate__(self) -> dict[str, Any]:
        state = {"model": self._model, "basis": self.basis, "options": self._options, "result": self._result}
        return state | {"point": self._point, "is_point_given": self._is_point_given}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Solver.__init__(self, state["model"], **state["options"])
        self.basis, self._result = state["basis"], state["result"]
        self._point = state.get("point", {})  # release 0.1 kept none
        self._is_point_given = state.get("is_point_given", False)

    def __repr__(self) -> str:
        return f"<Solver of {self._model!r}, {'without' if self._start is None else 'with'} a basis>"


def _build_of(options: Options) -> tuple[object, ...]:
    """Return the options that a simplex is built with, and so cannot change."""
    blocks = None if options.blocks is None else np.array(options.blocks, object).tolist()
    return options.ordering, options.update, options.scaling, options.pricing, options.threads, options.seed, blocks


def _copied(basis: Basis) -> Basis:
    """Copy a basis. Users may edit those that they get, so the solver shares none with them."""
    return Basis._unchecked(basis.columns.copy(), basis.rows.copy())


def _are_equal(a: Csc, b: Csc) -> bool:
    return all(np.array_equal(getattr(a, part), getattr(b, part)) for part in Csc._fields)


def _two_dimensional(matrix: MatrixLike, shape_of_vector: tuple[int, int]) -> MatrixLike:
    if not hasattr(matrix, "tocsc"):
        matrix = as_floats(matrix, "A")
    return matrix.reshape(shape_of_vector) if matrix.ndim == 1 else matrix


def _spread(values: ArrayLike, size: int, name: str) -> Floats:
    array = as_floats(values, name)
    if array.shape not in ((), (size,)):
        raise ValueError(f"{name} must be one number or {size}, to match the selection, not shape {array.shape}")
    return array if array.ndim else np.full(size, array)


def _finite(values: ArrayLike, size: int, name: str) -> Floats:
    array = _spread(values, size, name)
    if not np.isfinite(array).all():
        raise ValueError(f"{name}[{np.isfinite(array).argmin()}] is not finite")
    return array
