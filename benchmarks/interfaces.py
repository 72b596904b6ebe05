"""Time the Python interfaces beside the tools they stand in for.

    OPENBLAS_NUM_THREADS=1 python benchmarks/interfaces.py --data DIR

DIR holds Netlib's models at any depth. Each line gives our time, the peer's, and the peer's over ours.
The two sides take turns, and a time counts only if their objectives agree. Needs pulp with CBC, and highspy.
"""

from __future__ import annotations

import argparse
import math
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import scipy.optimize
from harness import find_models, new_highs, read_into_highs, status_of
from integer_families import mix

import lpsolve
from lpsolve.interfaces.comparison import find_peer
from lpsolve.interfaces.pulp import PulpSolver
from lpsolve.interfaces.pulp_copy import PulpCopy

SMALL_PROBLEMS = 100
BOUND_CHANGES = 100
BATCH = ("25fv47", "bnl1", "czprob", "degen2", "fffff800", "maros", "nesm", "perold", "pilot4", "scfxm3") * 3
ROUNDS = 3


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    value = call()
    return time.perf_counter() - began, value


def report(title: str, ours: float, theirs: float, peer: str) -> None:
    print(f"{title:44}{1e3 * ours:10.3f} ms{1e3 * theirs:10.3f} ms{theirs / ours:8.2f} x  {peer}", flush=True)


def require_agreement(ours: Any, theirs: Any) -> None:
    if not np.allclose(ours, theirs, rtol=1e-6, equal_nan=True):
        raise SystemExit(f"the objectives differ: {ours} and {theirs}")


def medians(*sides: list[Callable[[], float]]) -> list[float]:
    """Return each side's median time for a problem, in its best round."""
    best = [math.inf] * len(sides)
    for _ in range(ROUNDS):
        runs = [list(zip(*map(timed, side), strict=True)) for side in sides]
        for k, (seconds, objectives) in enumerate(runs):
            require_agreement(runs[0][1], objectives)
            best[k] = min(best[k], median(seconds))
    return best


def through_pulp(solver: Any, problems: list[Any]) -> list[Callable[[], float]]:
    return [partial(lambda problem: problem.solve(solver) and problem.objective.value(), each) for each in problems]


def small_dense() -> None:
    rng = np.random.default_rng(0)
    problems = [(-rng.random(20), rng.random((10, 20)), 1 + rng.random(10)) for _ in range(SMALL_PROBLEMS)]
    copies = [PulpCopy(lpsolve.Model(c, A, -np.inf, b)).problem for c, A, b in problems]

    def through_linprog(linprog: Any) -> list[Callable[[], float]]:
        return [partial(lambda arrays: linprog(*arrays).fun, arrays) for arrays in problems]

    linprog, scipy_linprog, pulp_solver, cbc = medians(
        through_linprog(lpsolve.linprog),
        through_linprog(scipy.optimize.linprog),
        through_pulp(PulpSolver(msg=False, warmStart=False), copies),
        through_pulp(find_peer("CBC", None), copies),
    )
    report("dense 10 x 20, lpsolve.linprog", linprog, scipy_linprog, "scipy.optimize.linprog")
    report("dense 10 x 20, lpsolve.linprog", linprog, cbc, "PuLP with CBC")
    report("dense 10 x 20, PuLP with PulpSolver", pulp_solver, cbc, "PuLP with CBC")


def small_integer() -> None:
    """Time small integer models, which both sides solve to a gap of zero."""
    rng = np.random.default_rng(0)
    copies = [PulpCopy(mix(rng).model()).problem for _ in range(SMALL_PROBLEMS)]
    solvers = PulpSolver(msg=False, warmStart=False, gapRel=0), find_peer("CBC", None)
    ours, cbc = medians(*(through_pulp(solver, copies) for solver in solvers))
    report("12 integer columns, PuLP with PulpSolver", ours, cbc, "PuLP with CBC")


def re_solves(path: Path) -> None:
    """Halve the value of a basic column by its upper bound and solve; then take the bound back and solve."""
    model, highs = lpsolve.read(path), read_into_highs(new_highs(), path)
    highs.run()
    solver = lpsolve.Solver(model)
    first = solver.solve()
    inside = (first.basis.columns == lpsolve.BasisStatus.BASIC) & (first.x > model.col_lower + 1e-3)

    def ours(j: int, upper: float) -> float:
        solver.set_col_bounds(j, upper=upper)
        return solver.solve().objective

    def theirs(j: int, upper: float) -> float:
        highs.changeColBounds(j, model.col_lower[j], upper)
        highs.run()
        return highs.getObjectiveValue() if status_of(highs) == "optimal" else math.nan

    seconds = []
    for j in np.random.default_rng(0).permutation(np.flatnonzero(inside))[:BOUND_CHANGES].tolist():
        for upper in ((first.x[j] + model.col_lower[j]) / 2, model.col_upper[j]):
            times, objectives = zip(timed(partial(ours, j, upper)), timed(partial(theirs, j, upper)), strict=True)
            require_agreement(*objectives)
            seconds.append(times)
    for kind, times in (("tightened", seconds[::2]), ("relaxed again", seconds[1::2])):
        report(f"25fv47, one bound {kind}, mean", *np.mean(times, axis=0), "highspy")


def batch(paths: list[Path]) -> None:
    models = [lpsolve.read(path) for path in paths]

    def on_threads(workers: int) -> list[Callable[[], Any]]:
        return [lambda: [result.objective for result in lpsolve.solve_many(models, workers=workers)]]

    report(f"batch of {len(models)} on two threads", *medians(on_threads(2), on_threads(1)), "one thread")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    paths = find_models(parser.parse_args().data, BATCH)
    small_dense()
    small_integer()
    re_solves(paths["25fv47"])
    batch([paths[name] for name in BATCH])


if __name__ == "__main__":
    main()
