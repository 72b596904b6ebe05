"""What modelling tools write, added to random models: links, piecewise-linear costs, and implied rows."""

import numpy as np
import pytest
import scipy.sparse as sp

from lpsolve import Basis, Model, solve
from lpsolve.presolve import presolve
from lpsolve.proof.certificates import check_farkas, check_point
from tests.helpers.programs import INF, assert_proven, highs_answer, random_model, rescaled


class Builder:
    """A minimisation that grows. Each new row and column is written with a random sign and scale."""

    def __init__(self, seed, status):
        self.rng = np.random.default_rng(seed)
        base = random_model(seed, size=10, density=0.5, status=status)
        sign = 1 if base.sense == "min" else -1
        self.first = base.shape[1]
        self.columns = list(zip(sign * base.c, base.col_lower, base.col_upper, strict=True))
        self.rows = list(
            zip((dict(enumerate(row)) for row in base.A.toarray()), base.row_lower, base.row_upper, strict=True)
        )

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def column(self, cost, lower, upper):
        self.columns.append((cost, lower, upper))
        return len(self.columns) - 1

    def row(self, entries, lower=-INF, upper=INF):
        self.rows.append((entries, lower, upper))

    def expression(self):
        chosen = self.rng.choice(self.first, min(self.first, self.pick(1, 1, 2, 3)), replace=False)
        return {j: self.pick(-2, -1, 1, 3) for j in chosen}

    def model(self):
        A = np.array([[entries.get(j, 0.0) for j in range(len(self.columns))] for entries, *_ in self.rows])
        r, s = (self.rng.choice([-2, -1, 1, 0.5], size) for size in A.shape)
        c, *col_bounds = np.array(self.columns, float).T
        row_bounds = np.array([bounds for _, *bounds in self.rows], float).T
        sign, sense = self.pick((1, "min"), (-1, "max"))
        return Model(
            sign * c * s, r[:, None] * A * s, *np.sort(row_bounds * r, 0), *np.sort(col_bounds / s, 0), sense=sense
        )


def add_link(b):
    """Flows that pay for their capacity. A least capacity of 1 is not implied, and must keep the inequality."""
    flows = [b.column(b.pick(0, 1, -1), 0, b.pick(4, 9)) for _ in range(b.pick(1, 1, 2))]
    opened = b.column(b.pick(0, 1, 5), b.pick(0, 0, 0, -1, 1), b.pick(1, 2, INF))
    b.row({**dict.fromkeys(flows, 1), opened: -3}, b.pick(-INF, -INF, -4), 0)
    b.row({**b.expression(), **dict.fromkeys(flows, 1)}, b.pick(-9, 0, 2))
    if b.pick(0, 0, 1):
        b.row({**b.expression(), opened: 1}, upper=12)


def add_absolute_value(b):
    """Also with unequal slopes, a dead zone, a floor that is not implied, a cap, and a limit on the norm."""
    e, centre, slope = b.expression(), b.pick(0, 1, -2), b.pick(1, 1, 0.25, 3)
    t = b.column(b.pick(0, 1, 2), b.pick(-INF, 0, 0, 1), b.pick(INF, INF, INF, 6))
    b.row({**e, t: 1}, centre, b.pick(INF, INF, 20))
    b.row({**{j: -slope * a for j, a in e.items()}, t: 1}, -slope * centre - b.pick(0, 0, 1))
    if b.pick(0, 1):
        b.row({**b.expression(), t: 1}, upper=15)


def add_epigraph(b):
    """Tangents of a parabola, some lowered or repeated so that they never hold, and perhaps a floor."""
    e = b.expression()
    t = b.column(b.pick(0.5, 1, 2), b.pick(-INF, -INF, -1, 0, 2), INF)
    for point in b.rng.integers(-4, 5, b.pick(2, 3, 4, 7)) / 2:
        b.row({**{j: -point * a for j, a in e.items()}, t: 1}, -(point**2) / 2 - b.pick(0, 0, 0, 0.125, 1))
    if b.pick(0, 1):  # puts e on a breakpoint, or within a piece, whatever the costs
        b.row({**e, b.column(b.pick(0, 1), 0, 9): b.pick(1, -1)}, *[b.pick(-0.25, 0.25, 0.5)] * 2)


def add_implied_rows(b):
    """Two rows that each follow from the other, of which one must stay, and one that may follow from them."""
    x, y, z = (b.column(b.pick(-1, -2), 0, INF) for _ in range(3))
    b.row({x: 1, y: 1, z: 1}, upper=3)
    b.row({x: 1, y: 2}, upper=b.pick(4, 6, 9))
    b.row({y: 1, z: -1}, b.pick(-INF, -3, -1), b.pick(1, 3))
    b.row({**b.expression(), x: 1, z: 2}, upper=b.pick(5, 20))


IDIOMS = {
    "tight inequalities": add_link,
    "absolute values": add_absolute_value,
    "piecewise-linear costs": add_epigraph,
    "implied rows": add_implied_rows,
}


def with_idiom(name, seed, status):
    builder = Builder(seed, status)
    for _ in range(builder.pick(1, 2, 4)):
        IDIOMS[name](builder)
    IDIOMS[builder.pick(*IDIOMS)](builder)
    return builder.model()


@pytest.mark.parametrize("name", IDIOMS)
def test_an_idiom_is_undone_to_an_optimal_basis_or_a_farkas_vector(name):
    optimal = infeasible = 0
    for seed in range(400):
        model = with_idiom(name, seed, "optimal" if seed % 2 else "any")
        reduction = presolve(model)
        if reduction is None or name not in reduction.counts:
            continue
        small = solve(reduction.model, presolve=False) if reduction.farkas is None else None
        if small is None or small.status == "infeasible":
            ray = check_farkas(model, reduction.postsolve_farkas(reduction.farkas if small is None else small.farkas))
            assert ray.margin > 0 and ray.error < 1e-12, seed
            infeasible += 1
        elif small.status == "optimal":
            x, duals, *statuses = reduction.postsolve(small.x, small.duals, small.basis.columns, small.basis.rows)
            point = check_point(model, x, duals)
            assert max(point.primal_error, point.dual_error, point.gap) < 1e-11, seed
            assert small.objective == pytest.approx(point.objective), seed
            again = solve(model, start=Basis(*statuses))
            assert (again.status, again.iterations) == ("optimal", 0), seed
            np.testing.assert_allclose(again.x, x, atol=1e-9, err_msg=str(seed))
            optimal += 1
        else:
            assert highs_answer(model)[0] == "unbounded", seed
    assert optimal > 80 and infeasible > 5


@pytest.mark.parametrize("name", IDIOMS)
def test_an_idiom_in_awkward_units_keeps_its_optimum(name):
    for seed in range(100):
        model = with_idiom(name, seed, "optimal")
        expected, result = solve(model, presolve=False), solve(rescaled(model, seed, 3))
        assert result.status == expected.status, seed
        if expected.status == "optimal":
            assert result.objective == pytest.approx(expected.objective, abs=1e-6), seed


def test_fixed_charge_transport_is_left_as_plain_transport():
    rng, n = np.random.default_rng(0), 6
    balance = sp.vstack([sp.kron(sp.eye(n), np.ones((1, n))), sp.kron(np.ones((1, n)), sp.eye(n))])
    A = sp.bmat([[balance, None], [sp.eye(n * n), -7 * sp.eye(n * n)]])
    lower, upper = np.r_[np.full(2 * n, 10), np.full(n * n, -INF)], np.r_[np.full(2 * n, 10), np.zeros(n * n)]
    model = Model(rng.integers(1, 50, 2 * n * n), A, lower, upper, 0, np.repeat([INF, 1], n * n))
    assert presolve(model).model.shape == (2 * n, n * n)
    assert_proven(model, solve(model))


@pytest.mark.parametrize("floor", [-INF, 0])
def test_least_absolute_deviations_keep_one_row_for_each_point(floor):
    rng, points = np.random.default_rng(0), 300
    X, y = rng.normal(size=(points, 4)), rng.normal(size=points)
    A = sp.bmat([[X, -sp.eye(points)], [-X, -sp.eye(points)]])
    model = Model(np.repeat([0, 1], [4, points]), A, -INF, np.r_[y, -y], np.repeat([-INF, floor], [4, points]))
    result = solve(model)
    assert result.stats["presolved_rows"] == points
    assert_proven(model, result)


def tangents(points, floor=-INF):
    """Three generators that meet a load, each with the cost x**2 / 2 given by its tangents at the points."""
    points = np.array(points, float)
    pieces = sp.hstack([sp.kron(-points[:, None], sp.eye(3)), sp.kron(np.ones((len(points), 1)), sp.eye(3))])
    A = sp.vstack([pieces, [[1, 2, 3, 0, 0, 0], [3, -1, 1, 0, 0, 0]]])
    lower = np.r_[np.repeat(-(points**2) / 2, 3), 25, 12]
    return Model(np.repeat([0, 1], 3), A, lower, INF, np.repeat([-INF, floor], 3))


def test_a_cost_curve_keeps_one_row_however_many_pieces_it_has():
    model = tangents(np.arange(1, 200) / 20)
    result = solve(model)
    assert result.stats["presolved_rows"] <= 5 and result.iterations < 30
    assert_proven(model, result)


def test_a_floor_far_below_a_cost_curve_does_not_become_a_segment():
    assert presolve(tangents([1, 2, 3, 4], floor=-10)).counts["piecewise-linear costs"] == 3
    model = tangents([1, 2, 3, 4], floor=-1e15)
    assert "piecewise-linear costs" not in getattr(presolve(model), "counts", {})
    assert solve(model).objective == pytest.approx(solve(tangents([1, 2, 3, 4])).objective, rel=1e-12)
