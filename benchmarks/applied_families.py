"""Write linear programs of the kinds that people bring from Python. With seed 1 they are the set `applied`.

python benchmarks/applied_families.py FOLDER [--seed N] [FAMILY ...] [SIZE=VALUE ...]
"""

from __future__ import annotations

from math import gcd

import numpy as np
from builder import ModelBuilder
from family_command import write_families
from numpy import inf
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy.signal import lfilter


def grid_edges(side: int) -> tuple[np.ndarray, np.ndarray]:
    node = np.arange(side * side).reshape(side, side)
    return (np.r_[node[:, :-1].ravel(), node[:-1].ravel()], np.r_[node[:, 1:].ravel(), node[1:].ravel()])


def transport(rng: Generator, n: int = 400) -> ModelBuilder:
    """Optimal transport between two clouds of points."""
    p = ModelBuilder()
    a, b = rng.random((2, n, 2))
    x = p.columns((n, n), ((a[:, None] - b) ** 2).sum(2).round(5))
    s, d = rng.integers(1, 100, (2, n))
    d = rng.permutation(s)
    p.add(p.rows(n, s, s)[:, None], x)
    p.add(p.rows(n, d, d), x)
    return p


def quantile(rng: Generator, n: int = 6000, k: int = 30) -> ModelBuilder:
    """Quantile regression, as scikit-learn writes it."""
    p = ModelBuilder()
    X = rng.normal(size=(n, k)).round(3)
    y = (X @ rng.normal(size=k) + rng.standard_t(3, n)).round(3)
    r = p.rows(n, y, y)
    for sign in (1, -1):
        p.add(r[:, None], p.columns(k, 0.01), sign * X)
        p.add(r, p.columns(n, 0.8 if sign > 0 else 0.2), sign)
    return p


def cvar(rng: Generator, s: int = 4000, k: int = 80) -> ModelBuilder:
    """A portfolio of least conditional value at risk."""
    p = ModelBuilder()
    R = (
        0.01 * (rng.normal(size=(s, 4)) @ rng.normal(0.4, 0.4, (4, k)) + rng.standard_t(4, (s, k)))
        + rng.uniform(0, 0.002, k)
    ).round(5)
    w, t, z = (p.columns(k, upper=0.1), p.columns(1, 1, -inf), p.columns(s, 20 / s))
    r = p.rows(s, 0)
    p.add(r[:, None], w, R)
    p.add(r, t)
    p.add(r, z)
    p.add(p.rows(1, 1, 1), w)
    p.add(p.rows(1, np.quantile(R.mean(0), 0.7).round(6)), w, R.mean(0).round(7))
    return p


def capacity(rng: Generator, hours: int = 500, buses: int = 6) -> ModelBuilder:
    """Capacity expansion of a power system with storage and a carbon cap."""
    p = ModelBuilder()
    t = np.arange(hours)[:, None]
    weather = lfilter([0.3], [1, -0.95], rng.normal(size=(hours, buses)) + rng.normal(size=(hours, 1)), axis=0)
    wind = np.clip(0.35 + 0.2 * weather, 0, 1).round(3)
    sun = (np.clip(np.sin(2 * np.pi * (t - 6) / 24), 0, 1) * rng.uniform(0.4, 1, (hours, buses))).round(3)
    load = (
        rng.uniform(500, 3000, buses)
        * (1 + 0.25 * np.sin(2 * np.pi * (t - 9) / 24) + 0.03 * rng.normal(size=(hours, buses)))
    ).round()
    balance = p.rows((hours, buses), load, load)

    def limited(
        cost: ArrayLike, capital: float, share: float | np.ndarray = 1.0, capacity: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Add hourly columns, each at most its share of its bus's capacity, which is new unless given."""
        x = p.columns((hours, buses), cost)
        if capacity is None:
            capacity = p.columns(buses, (capital * hours * rng.uniform(0.9, 1.1, buses)).round())
        r = p.rows((hours, buses), upper=0)
        p.add(r, x)
        p.add(r, capacity, -share)
        return (x, capacity)

    for share, cost, capital in ((wind, 0.02, 13), (sun, 0.01, 6)):
        p.add(balance, limited(cost, capital, share)[0])
    gas = limited(rng.uniform(55, 65, buses).round(1), 6)[0]
    p.add(balance, gas)
    p.add(p.rows(1, upper=round(0.05 * load.sum() * 0.4)), gas, 0.4)
    for power, store, eff in ((2, 1.4, 0.95), (12, 0.02, 0.6)):
        charge, cap = limited(0.01, power)
        out = limited(0.01, 0, capacity=cap)[0]
        level = limited(0, store)[0]
        p.add(balance, out)
        p.add(balance, charge, -1)
        r = p.rows((hours, buses), 0, 0)
        p.add(r, level)
        p.add(r, np.roll(level, 1, 0), -1)
        p.add(r, charge, -eff)
        p.add(r, out, round(1 / eff, 4))
    fwd, cap = limited(0.01, 3)
    back = limited(0.01, 0, capacity=cap)[0]
    for x, a, b in ((fwd, balance, np.roll(balance, 1, 1)), (back, np.roll(balance, 1, 1), balance)):
        p.add(a, x, -1)
        p.add(b, x, 0.97)
    return p


def multiflow(rng: Generator, side: int = 16, k: int = 40) -> ModelBuilder:
    """Multicommodity flow on a grid."""
    p = ModelBuilder()
    a, b = grid_edges(side)
    tail, head = (np.r_[a, b], np.r_[b, a])
    n = side * side
    x = p.columns((k, len(tail)), rng.integers(1, 20, len(tail)))
    ends = np.array([rng.choice(n, 2, replace=False) for _ in range(k)])
    amount = rng.integers(10, 60, k)
    supply = np.zeros((k, n))
    supply[np.arange(k), ends[:, 0]] = amount
    supply[np.arange(k), ends[:, 1]] = -amount
    r = p.rows((k, n), supply, supply)
    p.add(r[:, tail], x)
    p.add(r[:, head], x, -1)
    unmet = p.columns(k, 2000)
    p.add(r[np.arange(k), ends[:, 0]], unmet)
    p.add(r[np.arange(k), ends[:, 1]], unmet, -1)
    p.add(p.rows(len(tail), upper=rng.integers(15, 50, len(tail))), x)
    return p


def minflow(rng: Generator, n: int = 20000, degree: int = 8) -> ModelBuilder:
    """Minimum-cost flow on a random network."""
    p = ModelBuilder()
    tail = np.r_[np.arange(n), rng.integers(n, size=n * degree)]
    head = np.r_[(np.arange(n) + 1) % n, rng.integers(n, size=n * degree)]
    keep = tail != head
    tail, head = (tail[keep], head[keep])
    cost, cap = (rng.integers(1, 1000, len(tail)), rng.integers(10, 300, len(tail)).astype(float))
    cost[:n], cap[:n] = (5000, inf)
    s = np.zeros(n)
    idx = rng.permutation(n)
    s[idx[: n // 20]] = rng.integers(100, 1000, n // 20)
    s[idx[-(n // 20) :]] = -s[idx[: n // 20]]
    x = p.columns(len(tail), cost, upper=cap)
    r = p.rows(n, s, s)
    p.add(r[tail], x)
    p.add(r[head], x, -1)
    return p


def planning(rng: Generator, items: int = 300, periods: int = 52, machines: int = 25) -> ModelBuilder:
    """Production planning with parts, stock, backlog and overtime."""
    p = ModelBuilder()
    demand = rng.poisson(rng.uniform(2, 40, items), (periods, items)) * (np.arange(items) < items // 2)
    make = p.columns((periods, items), rng.uniform(1, 5, items).round(2))
    stock = p.columns((periods, items), rng.uniform(0.05, 0.5, items).round(2))
    late = p.columns((periods, items // 2), rng.uniform(3, 9, items // 2).round(2))
    r = p.rows((periods, items), demand, demand)
    p.add(r, make)
    p.add(r, stock, -1)
    p.add(r[1:], stock[:-1])
    p.add(r[:, : items // 2], late)
    p.add(r[1:, : items // 2], late[:-1], -1)
    parts = rng.integers(items // 2, items, (items // 2, 3))
    p.add(r[:-1][:, parts], make[1:, : items // 2, None], -rng.integers(1, 4, parts.shape))
    use = (rng.uniform(0.1, 1, (machines, items)) * (rng.random((machines, items)) < 0.12)).round(2)
    cap = (use.sum(1) * rng.uniform(45, 75, (periods, machines))).round()
    m = p.rows((periods, machines), upper=cap)
    p.add(m[:, :, None], make[:, None], use)
    p.add(m, p.columns((periods, machines), 6, upper=0.2 * cap), -1)
    return p


def mdp(rng: Generator, states: int = 2500, actions: int = 5) -> ModelBuilder:
    """A discounted Markov decision process."""
    p = ModelBuilder()
    v = p.columns(states, 1, -inf)
    r = p.rows((states, actions), rng.random((states, actions)).round(3))
    p.add(r, v[:, None])
    p.add(
        r[:, :, None],
        rng.integers(states, size=(states, actions, 4)),
        -(0.97 * rng.dirichlet(np.ones(4), (states, actions))).round(4),
    )
    return p


def svm(rng: Generator, n: int = 3000, k: int = 2000) -> ModelBuilder:
    """A sparse 1-norm support vector machine."""
    p = ModelBuilder()
    X = (rng.random((n, k)) < 0.01) * rng.integers(1, 4, (n, k))
    y = np.sign(X @ rng.normal(size=k) + 3 * rng.normal(size=n))
    r = p.rows(n, 1)
    i, j = X.nonzero()
    for sign in (1, -1):
        p.add(r[i], p.columns(k, 1)[j], sign * y[i] * X[i, j])
    p.add(r, p.columns(1, 0, -inf), y)
    p.add(r, p.columns(n, 0.5))
    return p


def game(rng: Generator, n: int = 500) -> ModelBuilder:
    """A zero-sum matrix game."""
    p = ModelBuilder()
    x, v = (p.columns(n), p.columns(1, -1, -inf))
    r = p.rows(n, 0)
    p.add(r[:, None], x, rng.integers(-50, 51, (n, n)))
    p.add(r, v, -1)
    p.add(p.rows(1, 1, 1), x)
    return p


def location(rng: Generator, sites: int = 100, clients: int = 500) -> ModelBuilder:
    """The relaxation of capacitated facility location."""
    p = ModelBuilder()
    a, b = (rng.random((sites, 2)), rng.random((clients, 2)))
    d = rng.integers(5, 35, clients)
    cap = (rng.uniform(0.3, 1.7, sites) * 4 * d.sum() / sites).round()
    y = p.columns(sites, (rng.uniform(0, 90, sites) + 105 * np.sqrt(cap)).round(), upper=1)
    x = p.columns((sites, clients), (10 * np.linalg.norm(a[:, None] - b, axis=2) * d).round(2))
    p.add(p.rows(clients, 1, 1), x)
    r = p.rows(sites, upper=0)
    p.add(r[:, None], x, d)
    p.add(r, y, -cap)
    r = p.rows((sites, clients), upper=0)
    p.add(r, x)
    p.add(r, y[:, None], -1)
    return p


def cantilever(rng: Generator, w: int = 40, h: int = 20) -> ModelBuilder:
    """The lightest truss on a ground structure."""
    p = ModelBuilder()
    i, j = np.divmod(np.arange(w * h), h)
    load = np.zeros((w * h, 2))
    load[(w - 1) * h + h // 2, 1] = -1
    r = p.rows((w * h, 2), np.where((i == 0)[:, None], -inf, load), np.where((i == 0)[:, None], inf, load))
    for di in range(4):
        for dj in range(-3, 4):
            if gcd(di, dj) != 1 or (di == 0 and dj < 0):
                continue
            a = np.flatnonzero((i + di < w) & (j + dj >= 0) & (j + dj < h))
            b = a + di * h + dj
            L = np.hypot(di, dj)
            u = (np.array([di, dj]) / L).round(8)
            for sign in (1, -1):
                x = p.columns(len(a), round(L, 8))
                p.add(r[a], x[:, None], sign * u)
                p.add(r[b], x[:, None], -sign * u)
    return p


def powerflow(rng: Generator, side: int = 22, hours: int = 12) -> ModelBuilder:
    """DC optimal power flow with ramping."""
    p = ModelBuilder()
    a, b = grid_edges(side)
    keep = rng.random(len(a)) < 0.85
    a, b = (a[keep], b[keep])
    n = side * side
    load = (rng.uniform(10, 90, n) * (1 + 0.3 * np.sin(np.arange(hours) / 2)[:, None])).round(1)
    at = rng.choice(n, n // 4, replace=False)
    cap = rng.uniform(100, 600, len(at)).round()
    bal = p.rows((hours, n), load, load)
    g = p.columns((hours, len(at)), rng.uniform(10, 90, len(at)).round(2), upper=cap)
    p.add(bal[:, at], g)
    p.add(bal, p.columns((hours, n), 3000))
    lim = rng.uniform(60, 250, len(a)).round()
    f = p.columns((hours, len(a)), 0, -lim, lim)
    p.add(bal[:, a], f, -1)
    p.add(bal[:, b], f)
    free = np.r_[0, np.full(n - 1, inf)]
    th = p.columns((hours, n), 0, -free, free)
    s = (100 / rng.uniform(0.005, 0.3, len(a))).round(1)
    r = p.rows((hours, len(a)), 0, 0)
    p.add(r, f)
    p.add(r, th[:, a], -s)
    p.add(r, th[:, b], s)
    r = p.rows((hours - 1, len(at)), -0.15 * cap, 0.15 * cap)
    p.add(r, g[1:])
    p.add(r, g[:-1], -1)
    return p


def vertex_cover(rng: Generator, n: int = 15000, degree: int = 5) -> ModelBuilder:
    """The relaxation of weighted vertex cover."""
    p = ModelBuilder()
    a, b = rng.integers(n, size=(2, n * degree))
    keep = a != b
    a, b = (a[keep], b[keep])
    x = p.columns(n, rng.integers(1, 100, n), upper=1)
    r = p.rows(len(a), 1)
    p.add(r, x[a])
    p.add(r, x[b])
    return p


FAMILIES = [
    transport,
    quantile,
    cvar,
    capacity,
    multiflow,
    minflow,
    planning,
    mdp,
    svm,
    game,
    location,
    cantilever,
    powerflow,
    vertex_cover,
]

if __name__ == "__main__":
    write_families(FAMILIES, __doc__)
