"""The dual's perturbation follows the costs that decide the optimum, and leaves no trace in the answer."""

import numpy as np
import pytest
import scipy.sparse as sp

from lpsolve import Model, solve
from tests.helpers.programs import INF, assert_proven, highs_answer


def elastic_transport(seed, penalty, side=25):
    """Each route has a twin with a penalty for its cost."""
    rng = np.random.default_rng(seed)
    routes = sp.vstack([sp.kron(sp.eye(side), np.ones(side)), sp.kron(np.ones(side), sp.eye(side))])
    supply = rng.uniform(10, 20, side)
    totals = np.r_[supply, rng.permutation(supply)]
    cost = np.r_[rng.uniform(1, 2, side**2), penalty * rng.uniform(1, 2, side**2)]
    lower = np.r_[np.zeros(2 * side**2 - 1), 1e-6]  # a penalty that must be paid cannot be lowered
    return Model(cost, sp.hstack([routes, routes]), totals, totals, lower)


def ring_flows(seed, nodes, commodities, capacity=2):
    """Commodities share the arcs of a ring with chords. What is not delivered pays a penalty."""
    rng = np.random.default_rng(seed)
    shifts = [np.roll(np.eye(nodes), step, axis=0) for step in (1, -1, 7, -7)]
    incidence = np.hstack([np.eye(nodes) - shift for shift in shifts])
    ends = np.array([rng.permutation(np.r_[1, -1, np.zeros(nodes - 2)]) for _ in range(commodities)])
    supply = (ends * rng.uniform(1, 6, (commodities, 1))).ravel()
    flows, shared = sp.kron(sp.eye(commodities), incidence), sp.kron(np.ones(commodities), sp.eye(4 * nodes))
    matrix = sp.bmat([[flows, sp.block_diag(ends[:, :, None])], [shared, None]])
    cost = np.r_[np.tile(rng.integers(1, 20, 4 * nodes), commodities), np.full(commodities, 2000)]
    upper = np.r_[supply, capacity * rng.uniform(1, 2, 4 * nodes)]
    return Model(cost, matrix, np.r_[supply, np.full(4 * nodes, -INF)], upper)


@pytest.mark.parametrize("penalty", [3e7, 1e9, 1e10])
@pytest.mark.parametrize("seed", range(4))
def test_penalties_do_not_blind_the_dual_to_the_ordinary_costs(seed, penalty):
    model = elastic_transport(seed, penalty)
    result = solve(model, method="dual", presolve=False)
    assert result.stats["primal_iterations"] <= 2 < result.stats["dual_iterations"]
    assert result.objective == pytest.approx(highs_answer(model)[1])
    assert_proven(model, result)


def test_the_dual_leaves_the_primal_little_to_do():
    model = ring_flows(0, nodes=150, commodities=15, capacity=30)
    result = solve(model, method="simplex")
    assert result.stats["dual_iterations"] > 600 and result.stats["primal_iterations"] < 20
    assert_proven(model, result)
