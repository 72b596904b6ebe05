"""Models whose optimal duals are all huge, as in the unit commitment irish-electricity."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp

import lpsolve
from lpsolve import Model, solve
from lpsolve.linear.remedies import steps as remedies
from tests.helpers.programs import INF

pytestmark = pytest.mark.filterwarnings("error")


def stalled_unit(periods, seed=0, sign=1):
    """A cheap unit is off at first, and can only grow by what it is starting, which needs it to have been on.

    So it stays off, and a dear one meets all demand. But from 1e-30 it would reach full power, and the duals say so.
    The columns are how far it is on, how far it is starting, and the dear unit's output, each by period.
    """
    rng = np.random.default_rng(seed)
    demand, price = rng.integers(200, 400, periods), rng.integers(40, 90, periods)
    now, before = sp.eye(periods), sp.eye(periods, k=-1)
    A = sp.bmat([[now - before, -before, None], [-2.3 * now, 1.7 * now, None], [165 * now, None, now]])
    costs = np.r_[rng.integers(1000, 3000, periods), np.full(periods, 10), price]
    lower, upper = np.r_[np.full(2 * periods, -INF), demand], np.r_[np.zeros(2 * periods), demand]
    capacity = np.repeat([1, 1, INF], periods)
    return Model(sign * costs, A, lower, upper, 0, capacity, "min" if sign > 0 else "max"), sign * (demand @ price)


def dual_bound(model, duals):
    """The limit that these duals put on the objective, in rational arithmetic and with no allowance for rounding."""
    sign, y, A = 1 if model.sense == "min" else -1, [Fraction(v) for v in duals], model.A.tocsc()
    reduced = [
        Fraction(c) - sum(Fraction(A.data[k]) * y[A.indices[k]] for k in range(A.indptr[j], A.indptr[j + 1]))
        for j, c in enumerate(model.c)
    ]
    lower, upper = np.r_[model.col_lower, model.row_lower], np.r_[model.col_upper, model.row_upper]
    sides = zip(reduced + y, lower, upper, strict=True)
    return float(sum(weight * Fraction(a if sign * weight > 0 else b) for weight, a, b in sides if weight))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("periods", [40, 100, 300])
def test_huge_duals_prove_the_optimum_as_they_are_given(periods, sign, monkeypatch):
    monkeypatch.setattr(remedies, "EXACT_SIZE", 0)  # as for a large model
    model, optimum = stalled_unit(periods, periods, sign)
    fresh = solve(model)
    for result in (fresh, solve(model, start=fresh.basis)):
        assert result.status == "optimal" and result.objective == optimum and not result.x[:periods].any()
        assert abs(result.duals).max() > 2**periods
        assert dual_bound(model, result.duals) == pytest.approx(optimum, rel=1e-9)
        assert lpsolve.verify(model, result)


def test_without_safe_duals_the_status_is_withheld(monkeypatch):
    monkeypatch.setattr(remedies, "EXACT_SIZE", 0)
    monkeypatch.setattr(remedies, "_by_safe_duals", lambda *_: None)
    result = solve(stalled_unit(100)[0])
    assert result.status == "numerical_failure" and "Doubt remains: column" in result.message
