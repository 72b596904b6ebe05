import numpy as np
import pytest

import lpsolve
from lpsolve.linear.transforms.dualize import Dual
from lpsolve.proof.certificates import check_farkas, check_ray
from lpsolve.proof.verdict import Answer
from tests.helpers.block_models import block_model


@pytest.mark.parametrize("seed", range(20))
def test_the_duals_answer_is_the_primals(seed):
    model, _ = block_model(seed, blocks=2, shape=(5, 6))
    direct, dual = lpsolve.solve(model), Dual(model)
    found = lpsolve.solve(dual.model)
    assert found.objective == pytest.approx(direct.objective, abs=1e-9)
    answer = dual.answer(Answer(found.status, found.x, found.duals, found.basis))
    again = lpsolve.solve(model, start=answer.basis)
    assert again.iterations == 0
    np.testing.assert_allclose(answer.x, again.x, atol=1e-8)
    np.testing.assert_allclose(answer.duals, again.duals, atol=1e-8)


@pytest.mark.parametrize("seed", range(20))
def test_any_basis_maps_to_a_basis_and_back(seed):
    model, _ = block_model(seed, blocks=2, shape=(5, 6))
    basis, dual = lpsolve.solve(model, iteration_limit=seed, presolve=False).basis, Dual(model)
    mapped = dual.dual_basis(basis)
    assert (mapped.columns == 1).sum() + (mapped.rows == 1).sum() == dual.model.shape[0]
    back = dual.primal_basis(mapped)
    for before, after, lower, upper in (
        (basis.columns, back.columns, model.col_lower, model.col_upper),
        (basis.rows, back.rows, model.row_lower, model.row_upper),
    ):
        assert np.array_equal(before == 1, after == 1)
        assert np.array_equal(before[lower < upper], after[lower < upper])


@pytest.mark.parametrize("seed", range(10))
def test_certificates_change_places(seed):
    dual = Dual(block_model(seed, status="infeasible")[0])
    found = lpsolve.solve(dual.model)
    answer = dual.answer(Answer(found.status, found.x, found.duals, found.basis, found.ray))
    proof = check_farkas(dual.primal, answer.certificate)
    assert answer.status == "infeasible" and proof.margin > 0 and proof.error < 1e-9
    dual = Dual(block_model(seed, status="unbounded")[0])
    proof = check_ray(dual.primal, dual.ray(lpsolve.solve(dual.model).farkas))
    assert proof.margin > 0 and proof.error < 1e-9


@pytest.mark.parametrize(("shape", "optimum"), [((0, 2), 5), ((2, 0), 3), ((0, 0), 3)])
def test_models_without_rows_or_columns(shape, optimum):
    model = lpsolve.Model(np.ones(shape[1]), np.zeros(shape), -1, 1, 1, 2, offset=3)
    assert lpsolve.solve(Dual(model).model).objective == optimum
