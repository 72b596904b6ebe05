"""The dual pricing weights against the rows of the inverse, on models whose linking columns make its solve dense."""

import numpy as np
import pytest
import scipy.sparse as sp

from basis.update.select import make_engine
from lpsolve import Model
from lpsolve.simplex.simplex import Simplex
from tests.helpers.programs import INF, highs_answer


def expansion(hours, plants=4, seed=0):
    """Each hour's load is met by plants and a store, whose capacities are shared by all hours."""
    rng = np.random.default_rng(seed)
    eye, share = sp.eye(hours), rng.uniform(0.1, 1, (plants + 1, hours, 1))
    balance = sp.hstack([sp.csr_array((hours, plants + 1)), *[eye] * plants, 0.9 * sp.eye(hours, k=-1) - eye])
    limits = sp.hstack([-sp.block_diag(list(share)), sp.eye((plants + 1) * hours)])
    c = np.r_[hours * rng.uniform(0.1, 1, plants + 1), np.repeat(rng.uniform(0, 2, plants + 1), hours)]
    lower = np.r_[rng.uniform(1, 2, hours), np.full(limits.shape[0], -INF)]
    return Model(c, sp.vstack([balance, limits]), lower, np.where(np.isinf(lower), 0, INF))


@pytest.mark.parametrize("update", ["auto", "bartels-golub"])
def test_the_weights_stay_exact_when_the_solve_is_selective(update):
    model = expansion(1500)
    simplex = Simplex(model, make_engine(model.shape[0], update=update), "none", "steepest-edge")
    assert simplex.run("dual", 1e-9, 5000, None) == 5
    weights, basic = simplex.weights(), simplex.basic_variables()
    for position in range(0, len(basic), 23):
        row = simplex.solve_basis(np.eye(1, len(basic), position)[0], True)
        assert weights[basic[position]] == pytest.approx(row @ row, rel=1e-5)


@pytest.mark.parametrize("pricing", ["auto", "devex"])
def test_each_rule_reaches_the_optimum(pricing):
    model = expansion(300)
    simplex = Simplex(model, make_engine(model.shape[0]), "max-min", pricing)
    assert simplex.run("dual", 1e-9, 10**6, None) == 1
    assert simplex.objective_value() == pytest.approx(highs_answer(model)[1])
