"""Models that fall into independent parts."""

from collections import Counter

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from lpsolve import Model, Solver, solve
from lpsolve.linear.run import Run
from lpsolve.linear.transforms import parts
from lpsolve.linear.transforms.chain import solve_transformed
from lpsolve.options import parse_options
from lpsolve.presolve.components import label_parts
from lpsolve.proof.certificates import check_farkas
from tests.helpers.programs import (
    INF,
    assert_proven,
    feasible_program,
    highs_answer,
    packing_program,
    random_model,
    transport,
)


def shuffled_together(models, seed=0, sense="min"):
    rng = np.random.default_rng(seed)
    A = sp.block_diag([model.A for model in models], "csr")
    rows, columns = (rng.permutation(size) for size in A.shape)
    c = np.concatenate([model.c if model.sense == sense else -model.c for model in models])
    bounds = [
        np.concatenate([getattr(model, name) for model in models])[rows if "row" in name else columns]
        for name in ("row_lower", "row_upper", "col_lower", "col_upper")
    ]
    return Model(c[columns], A[rows][:, columns], *bounds, sense, offset=2.5)


@pytest.fixture
def small_parts(monkeypatch):
    monkeypatch.setattr(parts, "PART_ROWS", 3)
    monkeypatch.setattr(parts.Component, "least_rows", 0)


@pytest.fixture(scope="module")
def transports():
    return shuffled_together([transport(8, 9, seed) for seed in range(5)])


def test_parts_are_unions_of_components_and_large_enough():
    split = 0
    for seed in range(200):
        model = shuffled_together([random_model(seed + 1000 * k) for k in range(1 + seed % 5)], seed)
        least = 1 + seed % 7
        _, component = connected_components(abs(model.A) @ abs(model.A).T)
        labels = label_parts(model, least)
        if labels is None:
            assert np.bincount(component).max() > 0.75 * model.shape[0] or least > 1, seed
            continue
        split += 1
        rows, columns = model.A.nonzero()
        assert np.array_equal(labels[0][rows], labels[1][columns]), seed
        assert np.all(np.bincount(labels[0])[:-1] >= least), seed
        assert least > 1 or labels[0].max() == component.max(), seed
    assert split > 100


def test_every_status_is_proven_on_the_whole(small_parts):
    met = Counter()
    for seed in range(200):
        rng = np.random.default_rng(seed)
        models = [packing_program(seed, 4, 6), feasible_program(rng, 6, 7), random_model(seed, 12, 0.8)]
        if seed % 5 == 0:  # too much is asked of the packing, in a way that presolve does not see
            packing = models[0]
            models[0] = Model(
                packing.c, np.r_[packing.A.toarray(), -packing.A.sum(0)[None]], -INF, [1, 1, 1, 1, -4.5], -9, 9
            )
        model = shuffled_together(models, seed, ("min", "max")[seed % 2])
        result = solve(model)
        status, objective = highs_answer(model)
        assert result.status == status, seed
        assert_proven(model, result)
        if status == "optimal":
            assert result.objective == pytest.approx(objective), seed
            assert solve(model, start=result.basis).iterations == 0, seed
        met[status] += "parts" in result.stats
    assert len(met) == 3 and min(met.values()) >= 5


def test_an_infeasible_part_outweighs_an_earlier_unbounded_one(small_parts):
    cycle = [[2, -1, -1], [-1, 2, -1], [-1, -1, 2]]
    unbounded, infeasible = Model([-1, -2, -3], cycle, -INF, 1), Model([1, 2, 3], cycle, 1, INF)
    for seed in range(6):
        model = shuffled_together([unbounded, infeasible], seed)
        run = Run(parse_options({}))
        answer = solve_transformed(model, run, None, (parts.Component,))
        assert (answer.status, run.stats["parts"]) == ("infeasible", 2)
        assert check_farkas(model, answer.certificate).margin > 0


def test_an_iteration_limit_counts_over_all_parts_and_can_be_resumed(small_parts, transports):
    whole = solve(transports)
    assert whole.stats["parts"] == 5
    solver = Solver(transports)
    result = solver.solve(iteration_limit=whole.iterations // 2)
    assert (result.status, result.iterations) == ("iteration_limit", whole.iterations // 2)
    assert solver.solve().objective == pytest.approx(whole.objective)


def test_ctrl_c_between_parts_keeps_those_that_are_solved(small_parts, transports, monkeypatch):
    def split_and_interrupt(*arguments, split=parts.split_model):
        yield next(split(*arguments))
        raise KeyboardInterrupt

    monkeypatch.setattr(parts, "split_model", split_and_interrupt)
    result = solve(transports)
    assert result.status == "interrupted"
    assert np.isclose(result.row_activity, transports.row_lower).sum() == 8 + 9


def test_a_model_of_many_rows_is_split_by_default():
    model = shuffled_together([transport(4, 5, seed) for seed in range(170)])
    result = solve(model)
    assert result.stats["parts"] == 4
    assert result.objective == pytest.approx(solve(model, presolve=False).objective)
