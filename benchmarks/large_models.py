"""What a second thread gains, and peak memory beside HiGHS. Needs highspy, and Linux or macOS for the memory.

python benchmarks/large_models.py threads MODEL ...
python benchmarks/large_models.py memory MODEL ...

Integer columns are relaxed.
"""

from __future__ import annotations

import argparse
import math
import os
import statistics
import subprocess
import sys
from pathlib import Path

from harness import ROOT, plain_file

import lpsolve

LEAST_SECONDS = 1.0  # quicker models are left out of the mean

# Each exits with zero only at an optimum.
SCRIPTS = {
    "lpsolve": (
        "import lpsolve, sys; sys.exit(lpsolve.solve(lpsolve.read(sys.argv[1], relax=True)).status != 'optimal')"
    ),
    "HiGHS": (
        f"import sys; sys.path.append({str(ROOT)!r}); from netlib.highs import *;"
        "h = read_into_highs(new_highs(solver='simplex', solve_relaxation=True), Path(sys.argv[1]));"
        "h.run(); sys.exit(status_of(h) != 'optimal')"
    ),
}


def seconds(model: lpsolve.Model, threads: int) -> float:
    result = lpsolve.solve(model, threads=threads)
    if result.status != "optimal":
        raise SystemExit(f"{model.name}: {result.status}")
    return float(result.stats["seconds"]["total"])


def compare_threads(paths: list[Path]) -> None:
    """Print the best of three runs on one thread and on two, taken in turns."""
    pairs = []
    for path in paths:
        model = lpsolve.read(path, relax=True)
        one = two = math.inf
        for _ in range(3):
            one = min(one, seconds(model, 1))
            if one <= LEAST_SECONDS:
                break
            two = min(two, seconds(model, 2))
        else:
            pairs.append((one, two))
            print(f"{path.name:20} one thread {one:6.2f} s, two {two:6.2f} s: gain {one / two:.2f}", flush=True)
    if pairs:
        mean = statistics.geometric_mean(one / two for one, two in pairs)
        total = sum(one for one, _ in pairs) / sum(two for _, two in pairs)
        print(f"{len(pairs)} models: {mean:.2f} in the geometric mean, {total:.2f} in total time")


def peak_memory(script: str, path: Path) -> int:
    """Return the peak memory of a process that reads and solves, in the system's unit: KiB on Linux."""
    import resource  # which Windows lacks

    process = subprocess.Popen([sys.executable, "-c", script, path])
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    if status:
        raise SystemExit(f"{path.name} was not solved")
    if usage.ru_maxrss <= resource.getrusage(resource.RUSAGE_SELF).ru_maxrss:  # a child starts with its parent's peak
        raise SystemExit(f"{path.name} is too small: its solve takes less memory than this script")
    return usage.ru_maxrss


def compare_memory(paths: list[Path]) -> None:
    for path in paths:
        with plain_file(path) as plain:
            ours, theirs = (peak_memory(script, plain) for script in SCRIPTS.values())
        print(f"{path.name:20} lpsolve {ours}, HiGHS {theirs}: ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("measure", choices=["threads", "memory"])
    parser.add_argument("models", type=Path, nargs="+")
    arguments = parser.parse_args()
    (compare_threads if arguments.measure == "threads" else compare_memory)(arguments.models)
