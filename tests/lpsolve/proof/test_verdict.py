"""A false claim must not pass, however it is dressed."""

from fractions import Fraction

import numpy as np
import pytest

from lpsolve import Basis, Model, Status
from lpsolve.linear.remedies.exact.decision import rounded_answer
from lpsolve.options import Options
from lpsolve.proof.rational.pivoting import RationalPivoting
from lpsolve.proof.rational.program import RationalProgram
from lpsolve.proof.rational.vertex import RationalVertex
from lpsolve.proof.verdict import Answer, check
from tests.helpers.awkward_models import FAMILIES, draw
from tests.helpers.programs import INF

PLAN = Model([3, 2], [[1, 1], [1, 3]], -INF, [4, 6], sense="max")
CLASH = Model([0, 0], [[1, 1], [1, 1]], [3, -INF], [INF, 2], -INF, INF)
OPEN = Model([-1, 0], [[1, -1]], -INF, 1)
LOPSIDED = Model([0, 0], [[1e-6, 0], [1e8, 1]], [1, 0], INF)
SLOW = Model([-1, 0], [[1e-10, 1e4]], -INF, 1)
TINY = Model([-1], [[1e-12]], 1, 2)


@pytest.mark.parametrize(
    ("model", "status", "x", "duals", "certificate", "holds"),
    [
        (PLAN, "optimal", [4, 0], [3, 0], None, True),
        (PLAN, "optimal", [4.001, 0], [3, 0], None, False),
        (PLAN, "optimal", [3, 1], [3, 0], None, False),
        (PLAN, "optimal", [4, 0], [2.999, 0], None, False),
        (PLAN, "optimal", [4, 0], [-3, 0], None, False),
        (PLAN, "optimal", [np.nan, 0], [3, 0], None, False),
        (PLAN, "optimal", [4, 0], [np.nan, 0], None, False),
        (PLAN, "infeasible", [0, 0], [0, 0], [-1, 0], False),
        (PLAN, "unbounded", [0, 0], [0, 0], [1, 0], False),
        (CLASH, "infeasible", [0, 0], [0, 0], [2, -2], True),
        (CLASH, "infeasible", [0, 0], [0, 0], [-1, 1], False),
        (CLASH, "infeasible", [0, 0], [0, 0], [1, -0.999999], False),
        (CLASH, "infeasible", [0, 0], [0, 0], [0, 0], False),
        (CLASH, "infeasible", [0, 0], [0, 0], None, False),
        (OPEN, "unbounded", [0, 0], [0], [1, 1], True),
        (OPEN, "unbounded", [5, 0], [0], [1, 1], False),
        (OPEN, "unbounded", [0, 0], [0], [0, 1], False),
        (OPEN, "unbounded", [0, 0], [0], [np.inf, 1], False),
        (LOPSIDED, "infeasible", [0, 0], [0, 0], [1, 0], False),
        (SLOW, "unbounded", [0, 0], [0], [1, 0], False),
        (Model([0, 0], [[1, 0], [0, 1]], [1, 0], INF, 0, [0, INF]), "infeasible", [0, 0], [0, 0], [1, 1e-15], True),
        (TINY, "infeasible", [0], [0], [1], False),
        (TINY, "unbounded", [1e12], [0], [1], False),
    ],
)
def test_only_true_claims_hold(model, status, x, duals, certificate, holds):
    vectors = [None if vector is None else np.array(vector, float) for vector in (x, duals, certificate)]
    verdict = check(model, Answer(Status(status), vectors[0], vectors[1], Basis([], []), vectors[2]), Options())
    assert verdict.answer.status == (status if holds else "numerical_failure")


def test_no_vertex_on_the_way_to_the_optimum_is_settled_as_optimal():
    """Each is rounded from its exact values, so its only fault is to be the wrong one. Some pass the tolerances."""
    doubted = 0
    for family in FAMILIES:
        for seed in range(6):
            tiny = draw(family, seed)
            (status, optimum), model = tiny.answer(), tiny.model()
            if status != "optimal":
                continue
            statuses = np.random.default_rng(seed).integers(0, 4, sum(model.shape), np.int8)
            vertex = RationalVertex(RationalProgram(model, {}, lambda: None), statuses)
            while not vertex.is_optimal:
                verdict = check(model, rounded_answer(Status.OPTIMAL, vertex), Options())
                if abs(Fraction(verdict.point.objective) - optimum) > 1e-6 * max(1, abs(optimum)):
                    assert not verdict.is_settled, (family.__name__, seed)
                    doubted += verdict.holds
                pivoting = RationalPivoting(vertex)
                pivoting.uses_blands_rule = True
                vertex = vertex.moved_to(pivoting.step())
    assert doubted > 10
