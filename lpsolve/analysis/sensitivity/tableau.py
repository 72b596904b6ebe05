"""The simplex tableau of a basis, a row or a column at a time, in the model's own units."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from basis.sparse.storage import Floats, as_floats
from basis.update.select import make_engine
from lpsolve.api.choices import numbers_of
from lpsolve.model import Model, aligned_with, checked_model, matrix_of
from lpsolve.options import Options
from lpsolve.proof.standard_form import statuses_of
from lpsolve.result import Basis, BasisStatus, checked_basis
from lpsolve.simplex.simplex import Simplex


class Tableau:
    """``inv(B) @ [A, -I]``, where ``B`` is made of the basic columns of ``[A, -I]``. The basis is factored once.

    The variables are the model's n columns and then its m rows' activities, so ``[A, -I]`` times them is zero.
    A variable is given by that number, or by the name of its column or row.

    Parameters
    ----------
    model : Model
        The model whose matrix is ``A``.
    basis : Basis
        Such as ``result.basis``. It need not be optimal.

    Attributes
    ----------
    basic : ndarray, shape (m,)
        The basic variables in rising order, which is that of the columns of ``B``.

    Examples
    --------
    >>> import lpsolve
    >>> model = Model([3, 2], [[1, 1], [1, 3]], -np.inf, [4, 6], sense="max")
    >>> tableau = Tableau(model, lpsolve.solve(model).basis)
    >>> tableau.basic.tolist(), tableau.row("C0"), tableau.column("C1")
    ([0, 3], array([ 1.,  1., -1.,  0.]), array([ 1., -2.]))
    """

    def __init__(self, model: Model, basis: Basis) -> None:
        self._model, basis = checked_model(model), checked_basis(basis, "basis")
        if (len(basis.rows), len(basis.columns)) != model.shape:
            raise ValueError(f"the basis has shape {len(basis.rows), len(basis.columns)}, not {model.shape}")
        self.basic = np.flatnonzero(statuses_of(basis) == BasisStatus.BASIC)
        self.basic.setflags(write=False)
        if len(self.basic) != model.shape[0]:
            raise ValueError(f"the basis must have {model.shape[0]} basic variables, not {len(self.basic)}")
        matrix_alone = Model(0, matrix_of(model), 0, 0, 0, 0)
        self._simplex = Simplex(matrix_alone, make_engine(model.shape[0]), Options.scaling, Options.pricing)
        self._simplex.set_basis(basis.columns, basis.rows)
        self._simplex.solve_basis(np.zeros(model.shape[0]))  # which factors, and replaces dependent columns
        positions = self._simplex.basic_variables()
        self._order = np.argsort(positions)
        if not np.array_equal(positions[self._order], self.basic):
            raise ValueError("the basis is singular")

    def solve(self, b: ArrayLike, *, transpose: bool = False) -> Floats:
        """Return ``inv(B) @ b``, or with `transpose` ``inv(B).T @ b``."""
        vector = as_floats(b if transpose else aligned_with(self._model, "row", b, "b"), "b")
        if vector.shape != self.basic.shape or not np.isfinite(vector).all():
            raise ValueError(f"b must be {len(self.basic)} finite numbers, one for each row")
        if not transpose:
            return self._simplex.solve_basis(vector)[self._order] + 0.0
        by_position = np.empty_like(vector)
        by_position[self._order] = vector
        return self._simplex.solve_basis(by_position, True) + 0.0

    def row(self, variable: int | str) -> Floats:
        """Return the row of this basic variable, with an entry for each of the n + m variables."""
        unit = self.basic == self._number(variable)
        if not unit.any():
            raise ValueError(f"only a basic variable has a row in the tableau, and {variable!r} is not basic")
        multipliers = self.solve(unit.astype(float), transpose=True)
        row: Floats = np.concatenate([self._model.A.T @ multipliers, 0.0 - multipliers])
        row[self.basic] = unit
        return row

    def column(self, variable: int | str) -> Floats:
        """Return the column of this variable: by how much each basic variable falls as it rises by one."""
        number, a = self._number(variable), matrix_of(self._model)
        column = np.zeros(a.rows)
        if number < a.columns:
            entries = slice(a.indptr[number], a.indptr[number + 1])
            column[a.indices[entries]] = a.data[entries]
        else:
            column[number - a.columns] = -1
        return self.solve(column)

    def _number(self, variable: int | str) -> int:
        names = (*self._model.col_names, *self._model.row_names)
        if isinstance(variable, str) and names.count(variable) > 1:
            raise ValueError(f"{variable!r} names a column and a row: give the variable's number")
        return int(numbers_of([variable], names, "variable")[0])

    def __repr__(self) -> str:
        return f"<Tableau of {self._model!r}>"
