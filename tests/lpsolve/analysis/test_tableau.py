import numpy as np
import pytest

import lpsolve
from tests.helpers.programs import random_model, rescaled


def dense(model):
    return np.hstack([model.A.toarray(), -np.eye(model.shape[0])])


@pytest.mark.parametrize("seed", range(20))
def test_rows_columns_and_solves_are_in_the_models_units(seed):
    model = rescaled(random_model(seed, status="optimal"), seed, 1)
    tableau = lpsolve.Tableau(model, lpsolve.solve(model).basis)
    matrix, b = dense(model), np.arange(model.shape[0]) - 2.0
    inverse = np.linalg.inv(matrix[:, tableau.basic])
    expected, near = inverse @ matrix, {"rel": 1e-7, "abs": 1e-7}
    for k, variable in enumerate(tableau.basic):
        assert tableau.row(variable) == pytest.approx(expected[k], **near)
    for k, name in enumerate([*model.col_names, *model.row_names]):
        assert tableau.column(name) == pytest.approx(expected[:, k], **near)
    assert tableau.solve(b) == pytest.approx(inverse @ b, **near)
    assert tableau.solve(b, transpose=True) == pytest.approx(b @ inverse, **near)


def test_what_is_no_basis_or_no_variable_is_refused():
    model = lpsolve.Model(0, [[1, 2], [2, 4]], 0, 1, row_names=["a", "b"], col_names=["a", "y"])
    for basis, cause in [(([1, 1], [0, 0]), "singular"), (([1, 1], [1, 0]), "not 3"), (([1], [1]), "shape")]:
        with pytest.raises(ValueError, match=cause):
            lpsolve.Tableau(model, lpsolve.Basis(*basis))
    tableau = lpsolve.Tableau(model, lpsolve.Basis([0, 0], [1, 1]))
    for call, argument, cause in [
        (tableau.row, "y", "not basic"),
        (tableau.row, "a", "a column and a row"),
        (tableau.column, "z", "no variable named"),
        (tableau.column, 4, "no variable 4"),
        (tableau.solve, [1, np.nan], "2 finite numbers"),
    ]:
        with pytest.raises((ValueError, LookupError), match=cause):
            call(argument)
