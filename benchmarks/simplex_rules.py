"""Measure each optional rule of the simplex: the counted work of a solve without it, over the work with all.

python benchmarks/simplex_rules.py MODEL ... [--rules NAME,NAME] [--seeds N] [--limit SECONDS] [--method dual]

Models are relaxed and presolved, and then solved by one method alone. A figure above 1 means that the rule pays; with
several seeds it is their geometric mean. A dash means that the solve, with the rule or without, did not reach an
optimum within the limit, which is in processor time.
"""

from __future__ import annotations

import argparse
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean
from time import process_time

import lpsolve
from lpsolve.presolve import presolve
from lpsolve.simplex.rules import RULES, simplex_without

OPTIMAL, TIME_LIMIT = 1, 4  # outcomes of `Simplex.run`
FEASIBILITY = 1e-7


def work(model: lpsolve.Model, without: Sequence[str], args: argparse.Namespace) -> float:
    """Return the mean counted work over the seeds, or NaN if a solve ends without an optimum."""
    counts = []
    for seed in range(args.seeds):
        simplex, end = simplex_without(model, without, seed), process_time() + args.limit
        outcome = simplex.run(args.method, FEASIBILITY, 2**62, lambda *_, end=end: TIME_LIMIT * (process_time() > end))
        if outcome != OPTIMAL:
            return math.nan
        counts.append(max(simplex.work, 1))
    return geometric_mean(counts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("models", type=Path, nargs="+")
    parser.add_argument("--rules", default=",".join(RULES))
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--limit", type=float, default=60)
    parser.add_argument("--method", choices=["dual", "primal"], default="dual")
    args = parser.parse_args()
    rules = args.rules.split(",")
    if unknown := sorted(set(rules) - set(RULES)):
        parser.error(f"there is no rule {', '.join(unknown)}; choose from {', '.join(RULES)}")
    warnings.simplefilter("ignore", lpsolve.FormatWarning)
    print(f"{'model':22}{'work':>10}" + "".join(f"{rule:>17}" for rule in rules))
    for path in args.models:
        model = lpsolve.read(path, relax=True)
        if reduction := presolve(model):
            model = reduction.model
        whole = work(model, (), args)
        ratios = [whole if math.isnan(whole) else work(model, [rule], args) / whole for rule in rules]
        line = f"{whole:10.2e}" + "".join(f"{ratio:17.2f}" for ratio in ratios)
        print(f"{path.name.split('.')[0]:22}{line.replace('nan', '  -')}", flush=True)


if __name__ == "__main__":
    main()
