"""Measure the choices of a linear solve: against forced choices, or with one rule at a time switched off.

python benchmarks/choices.py MODEL ... [--seed N]
python benchmarks/choices.py MODEL ... --rules [NAME ...] [--threads N]

With --rules it prints the counted work of the methods without each rule, over that with all. A figure above 1 means
that the rule pays, and a dash that the solve did not end in time. The work of the transforms themselves is not counted.

Otherwise it prints the time of `method="simplex"`, and its ratio to that of the best choice that an option can force.
It exits with 1 if the ratio is over 1.5 on a model that a forced choice solves in 0.1 to 30 s. A forced solve is
stopped once it cannot win by much, and is then shown as a dash. Where one wins by much, it and the free choice are both
timed twice more, in turns, and their best times count. Integer columns are relaxed.
"""

from __future__ import annotations

import argparse
import math
import sys
import warnings
from pathlib import Path
from time import perf_counter

import lpsolve
from lpsolve.control.rules import Rules
from lpsolve.linear.run import Run
from lpsolve.linear.solve import pipeline
from lpsolve.options import Options
from lpsolve.result import Status

FORCED = {
    "dual": {"method": "dual"},
    "primal": {"method": "primal"},
    "steepest": {"method": "simplex", "pricing": "steepest-edge"},
    "devex": {"method": "simplex", "pricing": "devex"},
    "unscaled": {"method": "simplex", "scaling": "none"},
}
AIM = 1.5
SHORTEST, LONGEST = 0.1, 30.0  # seconds of the best forced solve, for a model to count
CLEAR_WIN = 1.2  # a forced solve is stopped when it can no longer be this many times as fast
REPEATED_BELOW = 0.5  # seconds: a shorter solve is timed three times


def seconds(model: lpsolve.Model, limit: float, options: dict[str, object]) -> float:
    """Return the time of a solve, which is infinite if it does not end within the limit."""
    best = math.inf
    for _ in range(3):
        start = perf_counter()
        result = lpsolve.solve(model, time_limit=limit, **options)
        spent = perf_counter() - start
        best = min(best, spent if result.status == "optimal" else math.inf)
        if spent > REPEATED_BELOW:
            break
    return best


def counted_work(model: lpsolve.Model, options: Options, rules: Rules) -> float:
    """Return the counted work of the methods, or NaN if the solve does not end in time."""
    run = Run(options, rules=rules)
    return math.nan if pipeline(model, run, None)[0].answer.status is Status.TIME_LIMIT else max(run.record.work, 1)


def measure_rules(paths: list[Path], names: list[str], options: Options) -> None:
    print(f"{'model':18}{'work':>10}" + "".join(f"{name:>16}" for name in names))
    for path in paths:
        model = lpsolve.read(path, relax=True)
        work = counted_work(model, options, Rules())
        ratios = [counted_work(model, options, Rules(**{name: False})) / work for name in names]
        cells = f"{work:10.2e}" + "".join(f"{ratio:16.2f}" for ratio in ratios)
        print(f"{path.name.split('.')[0]:18}{cells.replace('nan', '  -')}", flush=True)


def compare(path: Path, seed: int) -> float | None:
    """Print a line, and return the ratio if the model counts and a forced choice wins clearly."""
    model = lpsolve.read(path, relax=True)
    chosen = seconds(model, AIM * LONGEST, {"method": "simplex", "seed": seed})
    limit = min(chosen / CLEAR_WIN, LONGEST)
    forced = [seconds(model, limit, options | {"seed": seed}) for options in FORCED.values()]
    best = forced.index(min(forced))
    for _ in range(2 if AIM * forced[best] < chosen else 0):
        chosen = min(chosen, seconds(model, AIM * LONGEST, {"method": "simplex", "seed": seed}))
        forced[best] = min(forced[best], seconds(model, limit, list(FORCED.values())[best] | {"seed": seed}))
    ratio = chosen / min(forced) if SHORTEST <= min(forced) <= LONGEST else None
    cells = "".join(f"{time:9.2f}" if time < math.inf else f"{'-':>9}" for time in (chosen, *forced))
    print(f"{path.name.split('.')[0]:18}{cells}{'' if ratio is None else f'{ratio:9.2f}'}", flush=True)
    return ratio


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("models", type=Path, nargs="+")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--rules", nargs="*", choices=Rules._fields, help="all of them if none is named")
    parser.add_argument("--threads", type=int, default=1, help="with --rules")
    args = parser.parse_args()
    warnings.simplefilter("ignore", lpsolve.FormatWarning)
    if args.rules is not None:
        options = Options(seed=args.seed, threads=args.threads, time_limit=LONGEST)
        return measure_rules(args.models, args.rules or list(Rules._fields), options)
    print(f"{'model':18}" + "".join(f"{name:>9}" for name in ("simplex", *FORCED, "ratio")))
    ratios = [compare(path, args.seed) for path in args.models]
    misses = sum(ratio is not None and ratio > AIM for ratio in ratios)
    print(f"{misses} of {len(ratios)} models take more than {AIM} times as long as with the best forced choice")
    sys.exit(misses > 0)


if __name__ == "__main__":
    main()
