"""Time `basis.factor` and `replace_column` beside `scipy.sparse.linalg.splu` on the optimal bases of linear programs.

    OPENBLAS_NUM_THREADS=1 python benchmarks/lu.py --data DIR [MODEL ...]

DIR holds .mps files, compressed or not. The bases come from HiGHS (pip install highspy) and are not scaled.
`speed` is splu's time to factor over ours, and `fill` our nonzeros of L and U over its. `update` is splu's time to
factor over our mean time to replace a column and solve for a dense right-hand side, the refactorizations that this
causes included; it is taken on bases of 1,000 rows and more. Times are the best of several runs.
"""

from __future__ import annotations

import argparse
import math
import time
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import highspy
import numpy as np
import scipy.sparse as sp
from harness import find_models, new_highs, read_into_highs, status_of
from scipy.sparse.linalg import splu

import basis

LARGE = 1000  # rows
REPLACEMENTS = 200
BACKWARD_ERROR = 1e-11  # a time counts only if the factors solve the system


def optimal_basis(path: Path) -> tuple[sp.csc_array, np.ndarray]:
    """Return the matrix [A I], and which of its columns are basic at HiGHS's optimum."""
    highs = read_into_highs(new_highs(), path)
    highs.run()
    if status_of(highs) != "optimal":
        raise SystemExit(f"{path} has no optimal basis")
    lp, statuses = highs.getLp(), highs.getBasis()
    A = sp.csc_array((lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), shape=(lp.num_row_, lp.num_col_))
    columns = sp.csc_array(sp.hstack([A, sp.eye(lp.num_row_)]))
    columns.indices, columns.indptr = columns.indices.astype(np.int32), columns.indptr.astype(np.int32)
    columns.sum_duplicates()
    is_basic = [status == highspy.HighsBasisStatus.kBasic for status in statuses.col_status + statuses.row_status]
    return columns, np.flatnonzero(is_basic)


def fastest(factor: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    seconds = math.inf
    for _ in range(repeats):
        start = time.perf_counter()
        lu = factor()
        seconds = min(seconds, time.perf_counter() - start)
    return seconds, lu


def check(lu: Any, B: sp.csc_array) -> None:
    b = np.random.default_rng(0).normal(size=B.shape[0])
    x = lu.solve(b)
    if not abs(B @ x - b).max() <= BACKWARD_ERROR * abs(B).sum(axis=1).max() * abs(x).max():
        raise SystemExit("the factors do not solve the system")


def walk(columns: sp.csc_array, basic: np.ndarray) -> tuple[list[tuple[int, sp.csc_array]], sp.csc_array]:
    """Draw changes of basis, each on one of the larger pivots of its column. Return them and the last basis."""
    rng, basic, steps = np.random.default_rng(0), basic.copy(), []
    lu = basis.factor(columns[:, basic])
    candidates = np.setdiff1d(np.flatnonzero(np.diff(columns.indptr)), basic)
    for entering in rng.permutation(candidates)[:REPLACEMENTS]:
        column = columns[:, [entering]]
        pivots = abs(lu.solve(column.toarray()[:, 0]))
        position = int(rng.choice(np.flatnonzero(pivots >= 0.1 * pivots.max())))
        lu.replace_column(position, column)
        basic[position] = entering
        steps.append((position, column))
    return steps, columns[:, basic]


def time_updates(columns: sp.csc_array, basic: np.ndarray, choices: dict[str, Any], repeats: int) -> float:
    steps, last = walk(columns, basic)
    b, seconds = np.random.default_rng(1).normal(size=len(basic)), math.inf
    for _ in range(repeats):
        lu = basis.factor(columns[:, basic], **choices)
        start = time.perf_counter()
        for position, column in steps:
            lu.replace_column(position, column)
            lu.solve(b)
        seconds = min(seconds, time.perf_counter() - start)
    check(lu, last)
    return seconds / len(steps)


def compare(path: Path, choices: dict[str, Any], repeats: int) -> dict[str, float]:
    columns, basic = optimal_basis(path)
    B = columns[:, basic]
    ours, lu = fastest(lambda: basis.factor(B, **choices), repeats)
    theirs, peer = fastest(lambda: splu(B), repeats)
    check(lu, B)
    order = len(basic)
    ratios = {"speed": theirs / ours, "fill": (lu.L.nnz + lu.U.nnz - order) / (peer.L.nnz + peer.U.nnz - order)}
    if order >= LARGE:
        ratios["update"] = theirs / time_updates(columns, basic, choices, min(repeats, 3))
    shown = "".join(f"{ratio:8.2f}" for ratio in ratios.values())
    print(f"{path.name.split('.mps')[0]:12}{order:7}{B.nnz:9}{ours * 1e3:9.3f}{theirs * 1e3:9.3f}{shown}", flush=True)
    return ratios


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", nargs="*", help="by default all in DIR/netlib, or else all in DIR")
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    parser.add_argument("--ordering", default="auto", choices=["auto", "p3", "p4", "markowitz"])
    parser.add_argument("--update", default="bartels-golub", choices=["bartels-golub", "saunders"])
    parser.add_argument("--repeats", type=int, default=7)
    args = parser.parse_args()
    paths = find_models(args.data, args.models).values()

    print(f"{'model':12}{'rows':>7}{'entries':>9}{'ms':>9}{'splu ms':>9}{'speed':>8}{'fill':>8}{'update':>8}")
    choices = {"ordering": args.ordering, "update": args.update}
    results = [compare(path, choices, max(args.repeats, 1)) for path in paths]
    for name in "speed", "fill", "update":
        if ratios := [result[name] for result in results if name in result]:
            print(f"{name}: geometric mean {geometric_mean(ratios):.2f} over {len(ratios)} bases,", end=" ")
            print(f"from {min(ratios):.2f} to {max(ratios):.2f}")


if __name__ == "__main__":
    main()
