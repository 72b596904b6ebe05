"""Seeded integer models of 15 to 200 columns, and disguises of them that keep the optimum.

A plain model has small whole numbers, on which any solver can be trusted. Its disguises have careless big Ms, other
units, shifted columns, a huge constant and another order, with every number a decimal as a user would type it.
"""

import math
from fractions import Fraction
from random import Random

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from lpsolve import Model
from lpsolve.integer.settings import Settings
from tests.helpers.integer_models import assert_feasible, solve_with

INF = math.inf


class Builder:
    """Its `big` is large enough for every row that uses it, so any larger one gives the same optimum."""

    def __init__(self, big):
        self.big, self.columns, self.rows = big, [], []

    def real(self, cost=0, lower=0, upper=INF):
        self.columns.append((cost, lower, upper, 0))
        return len(self.columns) - 1

    def whole(self, cost=0, upper=1):
        self.columns.append((cost, 0, upper, 1))
        return len(self.columns) - 1

    def row(self, terms, lower=-INF, upper=INF):
        self.rows.append((terms, lower, upper))

    def model(self, offset=0):
        cost, lower, upper, codes = np.array(self.columns, float).T
        a = [[float(terms.get(j, 0)) for j in range(len(cost))] for terms, _, _ in self.rows]
        bounds = np.array([row[1:] for row in self.rows], float).T
        return Model(cost, a, *bounds, lower, upper, offset=float(offset), integrality=codes.astype(int))


def lot_sizing(b, rng):
    periods = rng.randint(5, 7)
    made = [[b.real(rng.randint(0, 3)) for _ in range(periods)] for _ in range(rng.randint(1, 2))]
    for item in made:
        before = {}
        for x in item:
            stock, demand = b.real(rng.randint(1, 3)), rng.randint(0, 20)
            b.row({x: 1, b.whole(rng.randint(10, 60)): -b.big}, upper=0)
            b.row({x: 1, stock: -1} | before, demand, demand)
            before = {stock: 1}
    for period in zip(*made, strict=True):
        b.row(dict.fromkeys(period, 1), upper=20 * len(made) + rng.randint(0, 20))


def location(b, rng):
    sites = [b.whole(rng.randint(30, 120)) for _ in range(rng.randint(3, 8))]
    demands = [rng.randint(1, 20) for _ in range(rng.randint(4, 24))]
    flows = [[b.real(rng.randint(1, 9)) for _ in sites] for _ in demands]
    for demand, into in zip(demands, flows, strict=True):
        b.row(dict.fromkeys(into, 1), demand, demand)
    for site, out in zip(sites, zip(*flows, strict=True), strict=True):
        b.row(dict.fromkeys(out, 1) | {site: -b.big}, upper=0)
        b.row(dict.fromkeys(out, 1), upper=sum(demands) // 2 + rng.randint(0, 9))


def scheduling(b, rng):
    for _ in range(rng.randint(2, 4)):
        times = [rng.randint(1, 9) for _ in range(rng.randint(4, 5))]
        starts = [b.real(rng.randint(1, 5), rng.randint(0, 9), 60) for _ in times]
        for i, start in enumerate(starts):
            for j, other in enumerate(starts[:i]):
                first = b.whole(rng.randint(-2, 2))
                b.row({start: 1, other: -1, first: b.big}, upper=b.big - times[i])
                b.row({other: 1, start: -1, first: -b.big}, upper=-times[j])


def packing(b, rng):
    for _ in range(rng.randint(3, 12)):
        items = {
            b.whole(-rng.randint(1, 20), rng.choice((1, 1, 3))): rng.randint(1, 40) for _ in range(rng.randint(5, 9))
        }
        overtime = {b.real(rng.randint(1, 3), 0, rng.randint(0, 9)): -1} if rng.random() < 0.5 else {}
        b.row(items | overtime, upper=sum(rng.sample(list(items.values()), 3)))
    for _ in range(rng.randint(0, 2)):
        b.row(dict.fromkeys(rng.sample(range(len(b.columns)), 8), 1), upper=3)


def commitment(b, rng):
    """Units with a least output, a convex cost curve and a price on ramping."""
    periods = rng.randint(3, 6)
    outputs = [[b.real(rng.randint(1, 6)) for _ in range(periods)] for _ in range(rng.randint(2, 5))]
    for unit in outputs:
        least, most = rng.randint(2, 9), rng.randint(15, 30)
        for k, x in enumerate(unit):
            on, curve, ramp = b.whole(rng.randint(5, 30)), b.real(1), b.real(rng.randint(1, 2))
            b.row({x: 1, on: -least}, lower=0)
            b.row({x: 1, on: -most}, upper=0)
            for slope in 1, 3:
                b.row({curve: 1, x: -slope}, lower=-slope * slope * 4)
            for sign in (1, -1) * (k > 0):
                b.row({ramp: 1, x: sign, unit[k - 1]: -sign}, lower=0)
    for period in zip(*outputs, strict=True):
        b.row(dict.fromkeys(period, 1), lower=rng.randint(5, 14 * len(outputs)))


def maxima(b, rng):
    """The textbook's rows for the larger of two columns, nested, and equations between the results."""
    known = [b.real(rng.randint(-9, 9), -rng.randint(0, 30), rng.randint(5, 60)) for _ in range(rng.randint(5, 9))]
    for _ in range(rng.randint(5, 12)):
        (u, v), y, t = rng.sample(known, 2), b.whole(rng.randint(-9, 9)), b.real(rng.randint(-5, 5), -INF)
        for terms in {t: 1, u: -1}, {t: 1, v: -1}:
            b.row(terms, lower=0)
        b.row({t: 1, u: -1, y: -b.big}, upper=0)
        b.row({t: 1, v: -1, y: b.big}, upper=b.big)
        known.append(t)
    for _ in range(rng.randint(2, 6)):
        terms = {j: rng.choice((-3, -2, -1, 1, 2, 5)) for j in rng.sample(known, rng.randint(2, 5))}
        b.row(terms, *rng.choice(((0, 0), (-INF, rng.randint(0, 60)))))


FAMILIES = lot_sizing, location, scheduling, packing, commitment, maxima


def built(seed, big=500):
    builder = Builder(big)
    FAMILIES[seed % len(FAMILIES)](builder, Random(seed))
    return builder


def known_optimum(seed):
    """Of the plain model, by SciPy's solver, with its integers then made whole."""
    model = built(seed).model()
    rows, options = LinearConstraint(model.A, model.row_lower, model.row_upper), {"mip_rel_gap": 0}
    lower, upper, codes = model.col_lower, model.col_upper, model.integrality
    x = milp(model.c, constraints=rows, bounds=Bounds(lower, upper), integrality=codes, options=options).x.round()
    return milp(model.c, constraints=rows, bounds=Bounds(np.where(codes, x, lower), np.where(codes, x, upper))).fun


def disguised(seed, disguise):
    """Return the model and the constant that was added to its optimum."""
    rng = Random(f"{seed} {disguise}")
    plain = built(seed, rng.choice((500, 10**6, 10**8, 10**9, Fraction("12345678.9"))))
    factors = [Fraction(f) for f in ("1", "1", "0.1", "0.001", "0.7", "60", "1024", "0.016")]
    units = [1 if code else rng.choice((1, 1, 1000, Fraction(1, 100), Fraction("2.5"))) for *_, code in plain.columns]
    far = rng.choice((0, 0, 1000, 10**5)) * (plain.big == 500)
    shifts = [far * rng.randint(-1, 1) for _ in units]
    order = rng.sample(range(len(units)), len(units))
    place, new = {j: k for k, j in enumerate(order)}, Builder(plain.big)
    for j in order:  # the plain column is unit * new column - shift
        cost, lower, upper, code = plain.columns[j]
        bounds = ((bound + shifts[j]) / Fraction(units[j]) for bound in (lower, upper))
        new.columns.append((cost * units[j], *bounds, code))
    for terms, lower, upper in rng.sample(plain.rows, len(plain.rows)):
        factor, moved = rng.choice(factors), sum(a * shifts[j] for j, a in terms.items())
        terms = {place[j]: a * units[j] * factor for j, a in terms.items()}
        new.row(terms, (lower + moved) * factor, (upper + moved) * factor)
    constant = rng.choice((0, 0, 10**10, -(10**7)))
    return new.model(
        constant - sum(column[0] * shift for column, shift in zip(plain.columns, shifts, strict=True))
    ), constant


def unaided_optimum(model):
    """Find a debug solution for the checking mode, from a search without presolve, conflicts or symmetry."""
    result = solve_with(model, Settings(presolve=False, probing=False, conflicts=False, symmetry=False), mip_gap=0)
    return result.x if result.status == "optimal" else None


def check_structured_seed(seed, disguises=3):
    """With presolve, without it, and in the checking mode."""
    optimum = known_optimum(seed)
    for disguise in range(disguises):
        model, constant = disguised(seed, disguise)
        settings = (
            Settings(),
            Settings(presolve=False),
            Settings(debug_solution=unaided_optimum, symmetry=False, heuristics=False),
        )
        result = solve_with(model, settings[disguise % 3], mip_gap=0, seed=disguise)
        assert result.status == "optimal", disguise
        assert_feasible(model, result.x)
        assert abs(result.objective - constant - optimum) <= 1e-5 + 1e-6 * abs(optimum), disguise
        assert result.bound - constant <= optimum + 1e-5, disguise
