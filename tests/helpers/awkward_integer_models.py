"""Small seeded integer models with awkward numbers, each built in fractions around a point that meets it exactly."""

import math
from fractions import Fraction
from random import Random

import numpy as np

import lpsolve
from tests.helpers.structured_models import Builder

INF = math.inf


class Planted(Builder):
    def __init__(self, rng):
        super().__init__(None)
        self.rng, self.point = rng, []

    def column(self, cost, lower, upper, is_integer, at=0):
        self.columns.append((cost, lower, upper, int(is_integer)))
        self.point.append(at)
        return len(self.point) - 1

    def decimal(self, least, most, places=1):
        return Fraction(self.rng.randint(int(least * 10**places), most * 10**places), 10**places)

    def some(self, least, most):
        return self.rng.sample(range(len(self.point)), self.rng.randint(least, most))

    def tight_row(self, terms, senses="==<>"):
        side, sense = activity(terms, self.point), self.rng.choice(senses)
        self.row(terms, -INF if sense == "<" else side, INF if sense == ">" else side)


def activity(terms, x):
    return sum(a * x[j] for j, a in terms.items())


def minutes_as_hours(p, rng):
    digits = rng.randint(6, 8)
    for _ in range(rng.randint(3, 6)):
        minutes = rng.choices((1, 2, 4, 5, 10, 20, 25, 40), k=rng.randint(4, 7))
        *hours, free = (Fraction(f"{t / 60:.{digits}g}") for t in (*minutes, sum(rng.sample(minutes, 3))))
        p.row({p.column(-rng.randint(1, 20), 0, 1, True): t for t in hours}, upper=free)


def big_m_products(p, rng):
    big = rng.choice((10**8, 10**9, 999_999_999, Fraction("123456789.5"), 10**12))
    known = [p.column(p.decimal(-9, 9), -p.decimal(0, 30), p.decimal(5, 60), False) for _ in range(5)]
    for _ in range(rng.randint(3, 7)):
        x, a, y = rng.choice(known), p.decimal(0.1, 3), p.column(p.decimal(-9, 9), 0, 1, True)
        known.append(t := p.column(p.decimal(-5, 5), rng.choice((-INF, -big)), rng.choice((INF, big)), False))
        for sign in 1, -1:
            p.row({t: sign, y: -big}, upper=0)
            p.row({t: sign, x: -sign * a, y: big}, upper=big)
    for _ in range(rng.randint(2, 5)):
        p.row({j: p.decimal(-4, 6) for j in rng.sample(known, rng.randint(2, 5))}, upper=p.decimal(0, 60))


def seven_decades(p, rng):
    kinds = (0, 1, True), (0, 1, True), (-5, 9, True), (0, 100, False), (0, 10**6, False)
    for lower, upper, is_integer in rng.choices(kinds, k=rng.randint(4, 12)):
        p.column(rng.randint(-20, 20), lower, upper, is_integer, rng.choice((lower, upper, rng.randint(lower, upper))))
    for _ in range(rng.randint(3, 9)):
        p.tight_row({j: rng.randint(-99, 99) * Fraction(10) ** rng.choice((0, 0, -1, -3, 2, 4)) for j in p.some(2, 4)})


def forcing_rows(p, rng):
    """A tiny coefficient in a row that its columns' bounds only just meet."""
    for k in range(rng.randint(5, 10)):
        lower = rng.randint(0, 9000) if k % 3 == 0 else p.decimal(0, 9000)
        p.column(rng.randint(-9, 9), lower, lower + 3, k % 3 == 0, lower + rng.choice((0, 3, 1)))
    for _ in range(rng.randint(3, 8)):
        signs = {j: 1 if p.point[j] == p.columns[j][1] else -1 for j in p.some(2, 4)}
        p.tight_row(
            {j: s * p.decimal(0.1, 9) * Fraction(10) ** rng.choice((0, 0, -5, 2)) for j, s in signs.items()}, "<="
        )


def chain_of_equations(p, rng):
    before = p.column(0, 0, 10, False, p.decimal(0, 10))
    p.tight_row({before: 1}, "=")
    for _ in range(rng.randint(4, 12)):
        at, y = p.decimal(0, 10, 2), p.column(rng.randint(-9, 9), 0, 3, True, rng.randint(0, 3))
        x = p.column(rng.randint(-3, 3), *rng.choice(((0, 10), (0, at), (at, 20))), False, at)
        p.tight_row({before: p.decimal(0.1, 90), x: -p.decimal(0.1, 9), y: p.decimal(-9, 9, 2)})
        before = x


def large_counts(p, rng):
    most, unit = 10 ** rng.randint(9, 14), rng.choice((1, Fraction(1, 100)))
    a, b = rng.sample((2, 3, 5, 7, 11), 2)
    p.tight_row({p.column(-1, 0, most, True, rng.randint(0, 9)): factor * unit for factor in (a, -b)}, "=")


def far_from_zero(p, rng):
    far = 10 ** rng.randint(5, 10)
    for k in range(rng.randint(4, 9)):
        lower = rng.choice((0, far, -far))
        p.column(p.decimal(-9, 9), lower, lower + 6, k % 2 == 0, lower + rng.randint(0, 6))
    for _ in range(rng.randint(2, 6)):
        p.tight_row({j: p.decimal(-9, 9) for j in p.some(2, 4)})


def thin_margins(p, rng):
    """Huge amounts are bought and sold at nearly the same price, for a fixed charge."""
    scale, opened = 10 ** rng.randint(8, 10), []
    for _ in range(rng.randint(2, 5)):
        most, price, on = rng.randint(1, 9) * scale, rng.randint(1, 9), rng.randint(0, 1)
        bought = p.column(price, 0, rng.choice((INF, most)), False, on * most)
        sold = p.column(-price - Fraction(rng.randint(1, 9), scale), 0, INF, False, on * most)
        opened.append(p.column(rng.randint(1, 30), 0, 1, True, on))
        p.row({bought: 1, sold: -1}, lower=0)
        p.row({bought: 1, sold: 1, opened[-1]: -2 * most}, upper=0)
    p.tight_row({j: rng.randint(1, 5) for j in opened}, "<")


FAMILIES = (
    minutes_as_hours,
    big_m_products,
    seven_decades,
    forcing_rows,
    chain_of_equations,
    large_counts,
    far_from_zero,
    thin_margins,
)


def assert_meets_rows(p, x):
    """In fractions. Only the terms of continuous columns are allowed their rounding."""
    x = [Fraction(value) for value in x]
    for terms, lower, upper in p.rows:
        rounding = 4e-15 * sum(abs(a * x[j]) for j, a in terms.items() if not p.columns[j][3])
        value = activity(terms, x)
        assert max(lower - value, value - upper) <= 1.01e-7 + rounding


def best_with_integers_of(model, x):
    """In rational arithmetic; infinite if no point has these integers."""
    lower, upper = (np.where(model.integrality, x, bounds) for bounds in (model.col_lower, model.col_upper))
    result = lpsolve.solve(lpsolve.Model(model.c, model.A, model.row_lower, model.row_upper, lower, upper), exact=True)
    return result.exact_objective if result.status == "optimal" else INF


def check_awkward_seed(family, seed):
    """No bound may be beaten by the planted point, nor by the integers that another solve has found."""
    rng = Random(f"{family.__name__} {seed}")
    family(p := Planted(rng), rng)
    model = p.model()
    results = [lpsolve.solve(model, presolve=presolve, mip_gap=0, seed=seed) for presolve in (True, False)]
    assert [result.status for result in results] == ["optimal"] * 2
    for result in results:
        assert_meets_rows(p, result.x)
        assert lpsolve.verify(model, result)
        least = result.bound - 1e-6 - 1e-7 * abs(result.bound) - 4e-15 * (abs(model.c) @ abs(result.x))
        assert sum(column[0] * at for column, at in zip(p.columns, p.point, strict=True)) >= least
        assert all(best_with_integers_of(model, other.x) >= least for other in results if other.objective < least)
