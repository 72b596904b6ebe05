"""Write integer programs of the kinds that people make with PuLP. With seed 1 they are the set `everyday`.

python benchmarks/integer_families.py FOLDER [--seed N] [FAMILY ...] [SIZE=VALUE ...]
"""

from __future__ import annotations

import numpy as np
from builder import ModelBuilder
from family_command import write_families
from numpy.random import Generator


def knapsack(rng: Generator, n: int = 60, m: int = 5) -> ModelBuilder:
    """A knapsack with several weights."""
    p = ModelBuilder()
    w = rng.integers(1, 1000, (m, n))
    x = p.binaries(n, -(w.mean(0) + 500 * rng.random(n)).round())
    p.add(p.rows(m, upper=w.sum(1) // 2)[:, None], x, w)
    return p


def assignment(rng: Generator, agents: int = 8, jobs: int = 60) -> ModelBuilder:
    """Generalised assignment."""
    p = ModelBuilder()
    w = rng.integers(5, 26, (agents, jobs))
    x = p.binaries((agents, jobs), rng.integers(10, 51, (agents, jobs)))
    p.add(p.rows(jobs, 1, 1), x)
    p.add(p.rows(agents, upper=(0.8 * w.sum(1) / agents).round())[:, None], x, w)
    return p


def warehouses(rng: Generator, sites: int = 25, clients: int = 80) -> ModelBuilder:
    """Capacitated facility location."""
    p = ModelBuilder()
    a, b = (rng.random((sites, 2)), rng.random((clients, 2)))
    d = rng.integers(5, 35, clients)
    cap = (rng.uniform(0.3, 1.7, sites) * 3 * d.sum() / sites).round()
    y = p.binaries(sites, (rng.uniform(0, 90, sites) + 105 * np.sqrt(cap)).round())
    x = p.columns((sites, clients), (10 * np.linalg.norm(a[:, None] - b, axis=2) * d).round(2), upper=1)
    p.add(p.rows(clients, 1, 1), x)
    r = p.rows(sites, upper=0)
    p.add(r[:, None], x, d)
    p.add(r, y, -cap)
    return p


def cover(rng: Generator, m: int = 250, n: int = 1000) -> ModelBuilder:
    """Set covering."""
    p = ModelBuilder()
    x = p.binaries(n, rng.integers(1, 100, n))
    p.add(p.rows(m, 1)[:, None], x[np.array([rng.choice(n, 40, replace=False) for _ in range(m)])])
    return p


def packing(rng: Generator, items: int = 30, bins: int = 16) -> ModelBuilder:
    """Bin packing."""
    p = ModelBuilder()
    x, y = (p.binaries((bins, items)), p.binaries(bins, 1))
    p.add(p.rows(items, 1, 1), x)
    r = p.rows(bins, upper=0)
    p.add(r[:, None], x, rng.integers(20, 100, items))
    p.add(r, y, -150)
    return p


def lots(rng: Generator, items: int = 8, periods: int = 16) -> ModelBuilder:
    """Lot sizing with set-up times and a careless big M."""
    p = ModelBuilder()
    d = rng.integers(20, 150, (periods, items)) * (rng.random((periods, items)) < 0.8)
    d[0] //= 2
    x, s, y = (
        p.columns(d.shape),
        p.columns(d.shape, rng.integers(1, 4, items)),
        p.binaries(d.shape, rng.integers(200, 900, items)),
    )
    r = p.rows(d.shape, d, d)
    p.add(r, x)
    p.add(r, s, -1)
    p.add(r[1:], s[:-1])
    r = p.rows(d.shape, upper=0)
    p.add(r, x)
    p.add(r, y, -10000)
    r = p.rows(periods, upper=round(1.55 * d.sum(1).mean()))[:, None]
    p.add(r, x)
    p.add(r, y, rng.integers(5, 25, items))
    return p


def tour(rng: Generator, n: int = 20) -> ModelBuilder:
    """A travelling salesman, by Miller, Tucker and Zemlin's rows."""
    p = ModelBuilder()
    at = rng.random((n, 2))
    i, j = np.nonzero(1 - np.eye(n))
    x = p.binaries(len(i), (1000 * np.linalg.norm(at[i] - at[j], axis=1)).round())
    u = p.columns(n, upper=n - 1)
    p.add(p.rows(n, 1, 1)[i], x)
    p.add(p.rows(n, 1, 1)[j], x)
    k = (i > 0) & (j > 0)
    r = p.rows(int(k.sum()), upper=n - 1)
    p.add(r, u[i[k]])
    p.add(r, u[j[k]], -1)
    p.add(r, x[k], n)
    return p


def jobshop(rng: Generator, jobs: int = 7, machines: int = 6) -> ModelBuilder:
    """Job-shop scheduling with big-M disjunctions."""
    p = ModelBuilder()
    t = rng.integers(1, 30, (jobs, machines))
    order = np.array([rng.permutation(machines) for _ in range(jobs)])
    J = np.arange(jobs)[:, None]
    big = t.sum()
    s, end = (p.columns(t.shape), p.columns(1, 1))
    r = p.rows(t.shape, t[J, order])
    p.add(r, s[J, order], -1)
    p.add(r[:, :-1], s[J, order[:, 1:]])
    p.add(r[:, -1], end)
    a, b = np.triu_indices(jobs, 1)
    z = p.binaries((len(a), machines))
    r = p.rows(z.shape, t[a] - big)
    p.add(r, s[b])
    p.add(r, s[a], -1)
    p.add(r, z, -big)
    r = p.rows(z.shape, t[b])
    p.add(r, s[a])
    p.add(r, s[b], -1)
    p.add(r, z, big)
    return p


def roster(rng: Generator, staff: int = 24, days: int = 28, shifts: int = 3) -> ModelBuilder:
    """A nurse roster."""
    p = ModelBuilder()
    x = p.binaries((staff, days, shifts), rng.integers(1, 10, (staff, days, shifts)))
    need = rng.integers(4, 8, (days, shifts)) - np.arange(shifts) // 2
    r = p.rows((days, shifts), need)
    p.add(r, x)
    p.add(r, p.columns((days, shifts), 100))
    p.add(p.rows((staff, days), upper=1)[..., None], x)
    p.add(p.rows(staff, 16, 20)[:, None, None], x)
    r = p.rows((staff, days - 1), upper=1)
    p.add(r, x[:, :-1, -1])
    p.add(r[..., None], x[:, 1:, :-1])
    r = p.rows((staff, days - 5), upper=5)
    for k in range(6):
        p.add(r[..., None], x[:, k : days - 5 + k])
    r = p.rows((staff, days - 2), upper=0)[..., None]
    p.add(r, x[:, 1:-1])
    p.add(r, x[:, :-2], -1)
    p.add(r, x[:, 2:], -1)
    return p


def sudoku(rng: Generator, box: int = 3, given: float = 0.28) -> ModelBuilder:
    """A puzzle: no objective."""
    p = ModelBuilder()
    n = box * box
    i, j = np.divmod(np.arange(n * n), n)
    full = rng.permutation(n)[(box * (i % box) + i // box + j) % n]
    x = p.columns((n * n, n), 0, (np.arange(n) == full[:, None]) & (rng.random(n * n) < given)[:, None], 1, True)
    p.add(p.rows(n * n, 1, 1)[:, None], x)
    for group in (i, j, i // box * box + j // box):
        p.add(p.rows((n, n), 1, 1)[group], x)
    return p


def mix(rng: Generator, n: int = 12, m: int = 8) -> ModelBuilder:
    """A product mix in whole units."""
    p = ModelBuilder()
    x = p.columns(n, -rng.integers(20, 200, n), integer=True)
    p.add(p.rows(m, upper=rng.integers(500, 3000, m))[:, None], x, rng.integers(0, 30, (m, n)))
    return p


def commitment(rng: Generator, units: int = 12, hours: int = 24) -> ModelBuilder:
    """Unit commitment."""
    p = ModelBuilder()
    cap = rng.integers(50, 500, units)
    load = (0.62 * cap.sum() * (1 + 0.3 * np.sin(np.arange(hours) / 3.8 - 2))).round()
    S = (hours, units)
    on, start, g = (
        p.binaries(S, (cap * rng.uniform(2, 5, units)).round()),
        p.binaries(S, (cap * rng.uniform(5, 25, units)).round()),
        p.columns(S, rng.uniform(15, 45, units).round(1)),
    )
    p.add(p.rows(hours, load, load)[:, None], g)
    p.add(p.rows(hours, (1.1 * load).round())[:, None], on, cap)
    r = p.rows(S, upper=0)
    p.add(r, g)
    p.add(r, on, -cap)
    r = p.rows(S, 0)
    p.add(r, g)
    p.add(r, on, -(0.4 * cap).round())
    r = p.rows(S, 0)
    p.add(r, start)
    p.add(r, on, -1)
    p.add(r[1:], on[:-1])
    r = p.rows(S, upper=0)
    p.add(r, on, -1)
    for k in range(4):
        p.add(r[k:], start[: hours - k])
    r = p.rows((hours - 1, units), -0.5 * cap, 0.5 * cap)
    p.add(r, g[1:])
    p.add(r, g[:-1], -1)
    return p


def fixedcharge(rng: Generator, sources: int = 9, sinks: int = 11) -> ModelBuilder:
    """Fixed-charge transport."""
    p = ModelBuilder()
    d = rng.integers(5, 30, sinks)
    s = rng.multinomial(int(1.1 * d.sum()), np.ones(sources) / sources)
    S = (sources, sinks)
    x, y = (p.columns(S, rng.integers(1, 10, S)), p.binaries(S, rng.integers(50, 200, S)))
    p.add(p.rows(sources, upper=s)[:, None], x)
    p.add(p.rows(sinks, d, d), x)
    r = p.rows(S, upper=0)
    p.add(r, x)
    p.add(r, y, -np.minimum(s[:, None], d))
    return p


def colouring(rng: Generator, n: int = 35, colours: int = 9) -> ModelBuilder:
    """Graph colouring."""
    p = ModelBuilder()
    a, b = np.nonzero(np.triu(rng.random((n, n)) < 0.25, 1))
    x, y = (p.binaries((n, colours)), p.binaries(colours, 1))
    p.add(p.rows(n, 1, 1)[:, None], x)
    r = p.rows((len(a), colours), upper=0)
    p.add(r, x[a])
    p.add(r, x[b])
    p.add(r, y, -1)
    return p


FAMILIES = [
    knapsack,
    assignment,
    warehouses,
    cover,
    packing,
    lots,
    tour,
    jobshop,
    roster,
    sudoku,
    mix,
    commitment,
    fixedcharge,
    colouring,
]


if __name__ == "__main__":
    write_families(FAMILIES, __doc__)
