"""Time `basis.cholesky`, analysis included, beside `scipy.sparse.linalg.splu` on grid Laplacians.

    OPENBLAS_NUM_THREADS=1 python benchmarks/cholesky.py [GRID ...]

splu runs with its defaults, and in the symmetric mode that suits these matrices best. Times are the best of several
runs. Nonzeros are those of L, and a ratio above 1 means that `basis` is faster.
"""

from __future__ import annotations

import argparse
import math
import time
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

import basis

SYMMETRIC_MODE = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
LARGEST_RESIDUAL = 1e-9  # a time counts only if the factors solve the system


def grid(text: str) -> tuple[int, ...]:
    sides = tuple(int(side) for side in text.split("x"))
    if min(sides) < 1:
        raise ValueError(text)
    return sides


def laplacian(sides: tuple[int, ...]) -> sp.csc_array:
    paths = [sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(side, side)) for side in sides]
    return sp.csc_array(reduce(sp.kronsum, paths))


def fastest(factor: Callable[[], Any], matrix: sp.csc_array, repeats: int) -> tuple[float, int]:
    seconds = math.inf
    for _ in range(repeats):
        start = time.perf_counter()
        factors = factor()
        seconds = min(seconds, time.perf_counter() - start)
    b = matrix @ np.ones(matrix.shape[0])
    if not abs(matrix @ factors.solve(b) - b).max() <= LARGEST_RESIDUAL:
        raise SystemExit("the factors do not solve the system")
    return seconds, factors.L.nnz


def compare(sides: tuple[int, ...], repeats: int) -> None:
    matrix = laplacian(sides)
    analysis = basis.symbolic_cholesky(matrix)
    contenders = {
        f"cholesky ({basis.cholesky(matrix).analysis.ordering})": lambda: basis.cholesky(matrix),
        f"analysis reused ({analysis.ordering})": lambda: analysis.factor(matrix),
        "splu": lambda: splu(matrix),
        "splu, symmetric mode": lambda: splu(matrix, **SYMMETRIC_MODE),
    }
    results = {name: fastest(factor, matrix, repeats) for name, factor in contenders.items()}
    ours, _ = next(iter(results.values()))
    print(f"{' x '.join(map(str, sides)) + ' grid':34} {'seconds':>8} {'nonzeros':>11} {'ratio':>6}")
    for name, (seconds, nonzeros) in results.items():
        ratio = f"{seconds / ours:6.2f}" if name.startswith("splu") else ""
        print(f"  {name:32} {seconds:8.3f} {nonzeros:11,} {ratio}".rstrip(), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("grids", nargs="*", type=grid, default=[(300, 300), (25, 25, 25)], help="such as 300x300")
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()
    for sides in args.grids:
        compare(sides, max(args.repeats, 1))


if __name__ == "__main__":
    main()
