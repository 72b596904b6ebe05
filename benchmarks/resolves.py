"""Time re-solves that need no pivot, which show the fixed cost of a change, beside highspy's.

    OPENBLAS_NUM_THREADS=1 python benchmarks/resolves.py DIR/kennington/ken-11.mps.bz2

Each line gives our time, highspy's, and highspy's over ours: the medians of turns taken in one run.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable
from itertools import cycle
from pathlib import Path
from statistics import median

import numpy as np
from harness import new_highs, read_into_highs

import lpsolve
from basis.update.select import make_engine
from lpsolve.simplex.simplex import Simplex

TURNS = 60
OPTIMAL = 1


def compare(title: str, ours: Callable[[], float], theirs: Callable[[], float]) -> None:
    """Time two functions in turns, and print their medians. Each returns its objective, and these must agree."""
    seconds: tuple[list[float], list[float]] = [], []
    for _ in range(TURNS):
        objectives = []
        for side, times in zip((ours, theirs), seconds, strict=True):
            began = time.perf_counter()
            objectives.append(side())
            times.append(time.perf_counter() - began)
        if not np.isclose(*objectives, rtol=1e-7):
            raise SystemExit(f"the objectives differ: {objectives}")
    a, b = map(median, seconds)
    print(f"{title:50}{1e3 * a:10.4f} ms{1e3 * b:10.3f} ms{b / a:9.1f} x", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model", type=Path)
    path = parser.parse_args().model
    model, highs = lpsolve.read(path), read_into_highs(new_highs(), path)
    highs.run()
    solver, (rows, columns) = lpsolve.Solver(model), model.shape
    first = solver.solve()
    simplex = Simplex(model, make_engine(rows), "max-min", "auto")
    simplex.set_basis(first.basis.columns, first.basis.rows)

    j = int(np.argmax(first.x * (first.x < model.col_upper)))  # a basic column, whose upper bound is moved about
    uppers = [cycle(first.x[j] + np.array([1, 2])) for _ in range(3)]
    used = np.arange(0, columns, columns // 10, dtype=np.int32)
    slack = lpsolve.Model(0, [np.isin(np.arange(columns), used)], -np.inf, first.x[used].sum() + 1)
    is_last = np.arange(rows + 1) == rows

    def by_core() -> float:
        outcome = simplex.run("auto", 1e-9, 1000, None, refines=False)
        return simplex.objective_value() + model.offset if outcome == OPTIMAL else np.nan

    def by_highs() -> float:
        highs.run()
        return float(highs.getObjectiveValue())

    def core_bound() -> float:
        simplex.set_variable_bounds(j, model.col_lower[j], next(uppers[0]))
        return by_core()

    def solver_bound() -> float:
        solver.set_col_bounds(j, upper=next(uppers[1]))
        return solver.solve().objective

    def highs_bound() -> float:
        highs.changeColBounds(j, model.col_lower[j], next(uppers[2]))
        return by_highs()

    def core_row() -> float:
        simplex.append_rows(slack)
        objective = by_core()
        simplex.remove_rows(is_last)
        return objective

    def solver_row() -> float:
        added = solver.add_rows(slack.A, upper=slack.row_upper)
        objective = solver.solve().objective
        solver.delete_rows(added)
        return objective

    def highs_row() -> float:
        highs.addRow(-np.inf, slack.row_upper[0], len(used), used, np.ones(len(used)))
        objective = by_highs()
        highs.deleteRows(1, np.array([rows], np.int32))
        return objective

    compare("a bound, through the compiled interface", core_bound, highs_bound)
    compare("a bound, through Solver, verified", solver_bound, highs_bound)
    compare("a row added and deleted, compiled interface", core_row, highs_row)
    compare("a row added and deleted, through Solver, verified", solver_row, highs_row)


if __name__ == "__main__":
    main()
