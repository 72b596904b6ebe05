"""Check ranges, conflicts and exact proofs on the public models, against HiGHS and against FLINT's dense algebra.

    OPENBLAS_NUM_THREADS=1 python benchmarks/analysis.py --data DIR {ranging,conflicts,exact} [MODEL ...]

DIR holds the folders netlib/ and infeasible/ of .mps files, compressed or not. Needs highspy and python-flint.

ranging    moves sampled costs and right-hand sides to just inside each end of their ranges, where HiGHS's optimum must
           be the one that the old basis predicts, and just outside, where the old basis must no longer be optimal.
conflicts  has HiGHS solve each conflict, whole and without each member. What it does not confirm is decided exactly.
exact      proves each optimum within --time-limit, and prints the time beside that of the floating-point solve.

The exit code is 1 if any check fails.
"""

from __future__ import annotations

import argparse
import math
import sys
import time
from collections import Counter
from fractions import Fraction
from pathlib import Path

import flint
import numpy as np
from harness import find_models, load_highs, status_of

import lpsolve
from lpsolve.decimals import Place
from lpsolve.stated import stated_values

SAMPLES = 4  # of a model's costs, and of its rows
LARGEST_RANGED = 20_000  # nonzeros of the models whose ranges are checked, unless they are named
STEP = 1e-3  # "just" inside or outside, relative to the distance to the end
AGREEMENT = 1e-7  # of two objectives, relative


def moved(model: lpsolve.Model, side: str, k: int, value: float) -> lpsolve.Model:
    """Return the model with another cost k, or with another bound of row k."""
    c, lower, upper = model.c.copy(), model.row_lower.copy(), model.row_upper.copy()
    for array in {"cost": [c], "lower": [lower], "upper": [upper], "both": [lower, upper]}[side]:
        array[k] = value
    return lpsolve.Model(c, model.A, lower, upper, model.col_lower, model.col_upper, model.sense, model.offset)


def check_ranging(model: lpsolve.Model, _: float) -> Counter[str]:
    result = lpsolve.solve(model)
    ranges, rng, counts = lpsolve.ranging(model, result), np.random.default_rng(0), Counter[str]()
    cases = [
        ("cost", j, model.c[j], result.x[j], end, outward)
        for j in rng.permutation(model.shape[1])[:SAMPLES]
        for end, outward in ((ranges.cost_lower[j], -1), (ranges.cost_upper[j], 1))
    ] + [
        (ranges.rhs_side[i], i, ranges.rhs[i], result.duals[i], end, outward)
        for i in rng.permutation(np.flatnonzero(ranges.rhs_side != "none"))[:SAMPLES]
        for end, outward in ((ranges.rhs_lower[i], -1), (ranges.rhs_upper[i], 1))
    ]
    for side, k, value, rate, end, outward in cases:
        inside = value + (1 - STEP) * (end - value) if math.isfinite(end) else value + outward * (1 + abs(value))
        highs = load_highs(moved(model, side, k, inside), presolve="off")
        highs.run()
        predicted = result.objective + rate * (inside - value)
        error = abs(highs.getObjectiveValue() - predicted) / (1 + abs(predicted) + abs(result.objective))
        counts["hold inside" if status_of(highs) == "optimal" and error <= AGREEMENT else "FAILED inside"] += 1
        if math.isfinite(end):
            outside = moved(model, side, k, end + outward * STEP * (1 + abs(end - value)))
            after = lpsolve.solve(outside, start=result.basis, exact=True)
            changed = after.status != "optimal" or after.basis != result.basis
            counts["change outside" if changed else "FAILED outside"] += 1
    return counts


def check_conflict(model: lpsolve.Model, time_limit: float) -> Counter[str]:
    start = time.process_time()
    found = lpsolve.conflict(model, time_limit=time_limit)
    seconds = time.process_time() - start
    part, highs = found.model, load_highs(found.model, presolve="off")
    highs.run()
    unconfirmed = int(status_of(highs) != "infeasible")
    columns = [j for j, name in enumerate(part.col_names) if name in found.columns]
    for change, members, lower, upper in (
        (highs.changeRowBounds, range(part.shape[0]), part.row_lower, part.row_upper),
        (highs.changeColBounds, columns, part.col_lower, part.col_upper),
    ):
        for k in members:
            change(k, -math.inf, math.inf)
            highs.run()
            unconfirmed += status_of(highs) != "optimal"
            change(k, lower[k], upper[k])
    verdict = "confirmed by HiGHS" if not unconfirmed else "confirmed exactly" if is_conflict(part) else "FAILED"
    print(f"{len(found.rows):5} rows {len(found.columns):5} bounds {seconds:6.2f} s", end="  ")
    return Counter([verdict])


def is_conflict(part: lpsolve.Model) -> bool:
    """Inequalities conflict irreducibly if just one sum cancels them, and it needs them all and reads 0 >= positive."""
    stated, A, normals, sides = stated_values(part), part.A.toarray(), [], []

    def exact(value: float, *key: int) -> Fraction:
        return stated.get(key) or Fraction(repr(float(value)))

    for bounds, place, sign in (
        (part.row_lower, Place.ROW_LOWER, 1),
        (part.row_upper, Place.ROW_UPPER, -1),
        (part.col_lower, Place.COLUMN_LOWER, 1),
        (part.col_upper, Place.COLUMN_UPPER, -1),
    ):
        for k in np.flatnonzero(np.isfinite(bounds)).tolist():
            is_row = place in (Place.ROW_LOWER, Place.ROW_UPPER)
            terms = {j: exact(A[k, j], Place.ENTRY, k, j) for j in np.flatnonzero(A[k]).tolist()} if is_row else {k: 1}
            multiple = sign * math.lcm(*(term.denominator for term in terms.values()))
            normals.append([int(multiple * terms.get(j, 0)) for j in range(part.shape[1])])
            sides.append(multiple * exact(bounds[k], place, *((k, 0) if is_row else (0, k))))
    kernel, nullity = flint.fmpz_mat(normals).transpose().nullspace()
    weights = [int(kernel[k, 0] * kernel[0, 0]) for k in range(len(sides))]
    return nullity == 1 and min(weights) > 0 and sum(map(Fraction.__mul__, sides, weights)) > 0


def check_exact(model: lpsolve.Model, time_limit: float) -> Counter[str]:
    result = lpsolve.solve(model, exact=True, time_limit=time_limit)
    seconds, exact = result.stats["seconds"], result.stats["exact"]
    print(f"{seconds['total']:7.2f} s, {seconds['exact'] / seconds['total']:4.0%} of it exact", end=", ")
    print(f"{exact['refinements']} refinements, {exact['pivots']} pivots", end="  ")
    if result.exact_objective is None:
        return Counter(["not proven" if result.status == "time_limit" else "FAILED"])
    print(f"{result.objective:<23.17g} {result.exact_objective.denominator.bit_length():6} bits", end="  ")
    return Counter(["proven"])


CHECKS = {"ranging": check_ranging, "conflicts": check_conflict, "exact": check_exact}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    parser.add_argument("--time-limit", type=float, default=120, metavar="SECONDS", help="for each model")
    parser.add_argument("check", choices=CHECKS)
    parser.add_argument("models", nargs="*", metavar="MODEL", help="names without a suffix (default: all)")
    arguments, total = parser.parse_args(), Counter[str]()
    folder = arguments.data / ("infeasible" if arguments.check == "conflicts" else "netlib")
    for name, path in find_models(folder, arguments.models).items():
        model = lpsolve.read(path, relax=True)
        if arguments.check == "ranging" and model.nonzeros > LARGEST_RANGED and not arguments.models:
            continue
        print(f"{name:10}", end=" ")
        counts = CHECKS[arguments.check](model, arguments.time_limit)
        print(", ".join(f"{count} {what}" if count > 1 else what for what, count in counts.items()), flush=True)
        total += counts
    print("Total:", ", ".join(f"{count} {what}" for what, count in total.items()))
    return int(any("FAILED" in what for what in total))


if __name__ == "__main__":
    sys.exit(main())
