"""Small models whose numbers are ordinary but awkward, in fractions, and a rational simplex to find their answers."""

from fractions import Fraction
from random import Random
from typing import NamedTuple

import numpy as np

import lpsolve

FREE, POSITIVE = (None, None), (0, None)


class Tiny(NamedTuple):
    """Minimise ``costs @ x``. A row is (coefficients, lower, upper), and None is no bound."""

    costs: list
    rows: list
    bounds: list

    def model(self):
        def side(pairs, k):
            return [(2 * k - 1) * np.inf if pair[k] is None else float(pair[k]) for pair in pairs]

        limits, A = [row[1:] for row in self.rows], np.array([row[0] for row in self.rows], float)
        sides = side(limits, 0), side(limits, 1), side(self.bounds, 0), side(self.bounds, 1)
        return lpsolve.Model(np.array(self.costs, float), A, *sides)

    def answer(self):
        """The status and the optimum, by a dictionary over x = u - v >= 0, with Bland's rule."""
        n = len(self.costs)
        rows = self.rows + [([int(k == j) for k in range(n)], *pair) for j, pair in enumerate(self.bounds)]
        sides = [(a, b, sign) for a, *pair in rows for b, sign in zip(pair, (1, -1), strict=True) if b is not None]
        # Each line is a basic variable's rates, for an artificial variable, u and v, and then its value.
        lines = [[1, *(sign * v for v in a), *(-sign * v for v in a), -sign * b] for a, b, sign in sides]
        lines += [[0, *self.costs, *(-c for c in self.costs), 0], [1] + [0] * (2 * n + 1)]
        lines = [[Fraction(v) for v in line] for line in lines]
        nonbasic, basic = list(range(2 * n + 1)), list(range(2 * n + 1, 2 * n + 1 + len(sides)))

        def exchange(i, j):
            solved = [1 / lines[i][j] if k == j else -v / lines[i][j] for k, v in enumerate(lines[i])]
            for line in lines:
                if rate := line[j]:
                    line[j] = 0
                    line[:] = [v + rate * w if w else v for v, w in zip(line, solved, strict=True)]
            lines[i], basic[i], nonbasic[j] = solved, nonbasic[j], basic[i]

        def minimise(goal):
            while entering := [(name, j) for j, name in enumerate(nonbasic) if name and goal[j] < 0]:
                j = min(entering)[1]
                ratios = [(-lines[i][-1] / lines[i][j], name, i) for i, name in enumerate(basic) if lines[i][j] < 0]
                if not ratios:
                    return False
                exchange(min(ratios)[2], j)
            return True

        value, worst = min((lines[i][-1], i) for i in range(len(basic)))
        if value < 0:
            exchange(worst, 0)
            minimise(lines[-1])
            if 0 in basic:
                return "infeasible", None
        return ("optimal", lines[-2][-1]) if minimise(lines[-2]) else ("unbounded", None)


def decimals(rng, low, high, count, places=1):
    return [Fraction(rng.randint(low * 10**places, high * 10**places), 10**places) for _ in range(count)]


def dot(a, b):
    return sum(x * y for x, y in zip(a, b, strict=True))


def unit(size, k, value=1):
    return [value * (j == k) for j in range(size)]


def readings(rng):
    """On Unix time in seconds, tenths, milliseconds or microseconds."""
    scale, step = rng.choice(
        [(1, 1), (1, Fraction(1, 10)), (10**3, 1), (10**6, 1), (10**6, 250), (Fraction(1, 100), 1)]
    )
    start = int(rng.randint(1_600_000_000, 1_800_000_000) * scale)
    return [(start + t * step, rng.randint(0, 40)) for t in rng.sample(range(12), rng.randint(3, 6))]


def minimax_line(rng):
    rows = [row for t, y in readings(rng) for row in (([t, 1, -1], None, y), ([t, 1, 1], y, None))]
    return Tiny([0, 0, rng.choice([1, 1, 1000, Fraction(1, 1000)])], rows, [FREE] * 3)


def least_deviation_line(rng):
    points = readings(rng)
    m = len(points)
    rows = [([t, 1, *unit(m, i), *unit(m, i, -1)], y, y) for i, (t, y) in enumerate(points)]
    return Tiny([0, 0] + [1] * 2 * m, rows, [FREE] * 2 + [POSITIVE] * 2 * m)


def line_within_a_band(rng):
    """It may be infeasible, which a Farkas sum that nearly cancels must not decide."""
    width = rng.randint(1, 15)
    return Tiny([rng.randint(-1, 1), 0], [([t, 1], y - width, y + width) for t, y in readings(rng)], [FREE] * 2)


def weights_of_readings(rng):
    """The dual of the band, which may be unbounded. All its cancellation is in the rows."""
    points, width = readings(rng), rng.randint(1, 15)
    times = [t for t, _ in points]
    rows = [(times + [-t for t in times], 0, 0), ([1] * len(times) + [-1] * len(times), 0, 0)]
    costs = [width + y for _, y in points] + [width - y for _, y in points]
    return Tiny(costs, rows, [(0, rng.choice([None, 1]))] * len(costs))


def nearly_parallel_columns(rng):
    """The cancellation of timestamps, with no large number to give it away."""
    step = Fraction(1, 10 ** rng.randint(8, 13))
    points = [(1 + t * step, rng.randint(0, 40)) for t in rng.sample(range(12), 4)]
    rows = [row for t, y in points for row in (([t, 1, -1], None, y), ([t, 1, 1], y, None))]
    return Tiny([0, 0, 1], rows, [FREE] * 3)


def schedule(rng):
    """Start times on Unix time, of which only differences cost. The deadline may be too early."""
    n, start = rng.randint(3, 5), rng.randint(1_600_000_000, 1_800_000_000) * rng.choice([1, 1000])
    gaps = decimals(rng, 1, 9, n - 1)
    rows = [([(k == j + 1) - (k == j) for k in range(n)], gap, gap + 5) for j, gap in enumerate(gaps)]
    costs = decimals(rng, -9, 9, n - 1)
    return Tiny([*costs, -sum(costs)], rows, [(start, start + rng.randint(5, 30))] * n)


def soft_rows(rng):
    """Penalties of several sizes, on rows that can all be met, or all but one."""
    n, m = rng.randint(1, 3), rng.randint(2, 4)
    point, rows = decimals(rng, 0, 9, n), []
    for i in range(m):
        row = decimals(rng, -9, 9, n, 2)
        level = dot(row, point) + (i == 0 and rng.random() < 0.2)
        rows.append((row + unit(m, i) + unit(m, i, -1), *rng.choice([(level, None), (None, level), (level, level)])))
    penalties = [10 ** rng.choice([9, 12, 15, 18]) for _ in range(2 * m)]
    return Tiny(decimals(rng, -9, 9, n) + penalties, rows, [(0, 10)] * n + [POSITIVE] * 2 * m)


def huge_bounds(rng):
    """Costs that tie in decimals but not in doubles, or rows that clash, inside a box that stands for no bound."""
    n, box = rng.randint(3, 4), 10 ** rng.choice([9, 12, 15, 18])
    rows = [(decimals(rng, -9, 9, n), rng.randint(-20, 20), None) for _ in range(2)]
    weights = decimals(rng, 1, 3, 2)
    costs = [dot(weights, column) for column in zip(rows[0][0], rows[1][0], strict=True)]
    if rng.random() < 0.5:
        rows.append((costs, None, dot(weights, [row[1] for row in rows]) - Fraction(1, rng.choice([1, 1000]))))
        costs = decimals(rng, -9, 9, n)
    return Tiny(costs, rows, [rng.choice([(-box, box), (-box, None), (None, box)]) for _ in range(n)])


def big_m(rng):
    """The relaxation of fixed charges."""
    n, big = rng.randint(2, 3), 10 ** rng.choice([8, 10, 12, 15])
    rows = [(unit(n, j) + unit(n, j, -big), None, 0) for j in range(n)]
    rows.append((decimals(rng, 1, 9, n) + [0] * n, rng.randint(1, 9), None))
    costs = decimals(rng, 1, 9, n) + [big * cost for cost in decimals(rng, 1, 9, n)]
    return Tiny(costs, rows, [POSITIVE] * n + [(0, 1)] * n)


def mixed_units(rng):
    """A feasible model with each row and each column in a unit of its own, from 1e-12 to 1e12."""
    m, n = rng.randint(2, 4), rng.randint(2, 4)
    by_row, by_column = ([Fraction(10) ** rng.randint(-12, 12) for _ in range(size)] for size in (m, n))
    point, rows = [rng.randint(0, 5) for _ in range(n)], []
    for scale in by_row:
        row = [rng.randint(-5, 5) for _ in range(n)]
        level = scale * (dot(row, point) - rng.randint(0, 2))
        rows.append(([scale * a * s for a, s in zip(row, by_column, strict=True)], level, None))
    bounds = [(0, rng.choice([None, 5 / s])) for s in by_column]
    return Tiny([rng.randint(-3, 9) * s for s in by_column], rows, bounds)


def tiny_beside_ordinary(rng):
    """Two diets in one model: one of ordinary amounts, and one of tiny amounts at huge prices."""
    n, small = rng.randint(2, 3), Fraction(1, 10 ** rng.randint(8, 15))
    rows = [(decimals(rng, 1, 9, n) + [0] * n, rng.randint(1, 900), None) for _ in range(2)]
    rows += [([0] * n + decimals(rng, 1, 9, n), small * rng.randint(1, 9), None) for _ in range(2)]
    return Tiny(decimals(rng, 1, 9, n) + [c / small for c in decimals(rng, 1, 9, n)], rows, [POSITIVE] * 2 * n)


def tiny_prices(rng):
    """Huge amounts at prices that are all below the tolerance."""
    n, large = rng.randint(2, 4), 10 ** rng.randint(8, 14)
    rows = [(decimals(rng, 1, 9, n), None, large * rng.randint(1, 9)) for _ in range(3)]
    return Tiny([c / large for c in decimals(rng, -9, 2, n)], rows, [POSITIVE] * n)


FAMILIES = [
    *(minimax_line, least_deviation_line, line_within_a_band, weights_of_readings, nearly_parallel_columns, schedule),
    *(soft_rows, huge_bounds, big_m, mixed_units, tiny_beside_ordinary, tiny_prices),
]


def draw(family, seed):
    return family(Random(f"{family.__name__} {seed}"))
