"""Integer models for the tests of everything round the search, and another solver's word on their feasibility."""

import itertools
from pathlib import Path

import numpy as np

import lpsolve
from lpsolve import Model, SpecialOrderedSet

DEPOTS = Path(__file__).parents[2] / "examples" / "depots.lp"
DEPOTS_OPTIMUM, DEPOTS_RELAXED = 304, 261.1071428571429


def knapsacks(seed=0, rows=15, columns=120):
    """Feasible points are easy to find, and the optimum takes very many nodes to prove."""
    random = np.random.default_rng(seed)
    weights = random.integers(100, 1000, (rows, columns))
    profits = weights.mean(axis=0).round() + random.integers(0, 50, columns)
    return Model(profits, weights, -np.inf, weights.sum(axis=1) // 2, 0, 1, "max", integrality=1)


def small_model(seed):
    """Bounded, with every kind of column and set. About half are infeasible."""
    random = np.random.default_rng(seed)
    rows, columns = random.integers(1, 4), random.integers(2, 5)
    lower, row_lower = random.integers(-2, 3, columns), random.integers(-8, 9, rows) / 2
    sets = [SpecialOrderedSet(random.integers(1, 3), random.permutation(columns)[:3], name="s")]
    return Model(
        random.integers(-5, 6, columns),
        random.integers(-3, 4, (rows, columns)),
        row_lower,
        row_lower + random.choice([0, 0.5, 3, np.inf], rows),
        lower,
        lower + random.integers(0, 4, columns),
        str(random.choice(["min", "max"])),
        offset=random.integers(0, 9),
        integrality=random.choice(4, columns, p=[0.2, 0.5, 0.15, 0.15]),
        sos=sets[: random.integers(0, 2)],
    )


def is_feasible(model, reach=12):
    """By SciPy's solver, on each choice of zeros. An integer column is looked for within `reach` of zero."""
    from scipy.optimize import milp

    semis, is_integer = np.flatnonzero(model.integrality >= 2), model.integrality % 2 == 1
    windows = [range(max(len(each.columns) - each.type, 0) + 1) for each in model.sos]
    for are_off, firsts in itertools.product(itertools.product([0, 1], repeat=len(semis)), itertools.product(*windows)):
        lower = np.where(is_integer, np.maximum(np.ceil(model.col_lower), -reach), model.col_lower)
        upper = np.where(is_integer, np.minimum(np.floor(model.col_upper), reach), model.col_upper)
        off = semis[np.array(are_off, bool)]
        lower[off] = upper[off] = 0
        for each, first in zip(model.sos, firsts, strict=True):
            zeros = [*each.columns[:first], *each.columns[first + each.type :]]
            lower[zeros], upper[zeros] = np.maximum(lower[zeros], 0), np.minimum(upper[zeros], 0)
        rows = [(model.A, model.row_lower, model.row_upper)] * bool(model.shape[0])
        if not model.shape[1]:
            return bool((model.row_lower <= 0).all() and (model.row_upper >= 0).all())
        if milp(np.zeros(len(lower)), integrality=is_integer, bounds=(lower, upper), constraints=rows).success:
            return True
    return False


def depots():
    return lpsolve.read(DEPOTS)


def exhaust_memory_after_an_incumbent(monkeypatch):
    def poll(ledger):
        if ledger.x is not None:
            raise MemoryError

    monkeypatch.setattr("lpsolve.integer.ledger.Ledger.poll", poll)
