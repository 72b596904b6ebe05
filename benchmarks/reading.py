"""Time `lpsolve.read` beside HiGHS's reader, and show that its time and memory are linear in the file's size.

    python benchmarks/reading.py --data DIR [--model pds-100]

Files are decompressed first. Each reading runs in a process of its own, whose added peak memory is taken from Linux's
/proc; times are the best of several runs. A ratio above 1 means that lpsolve is faster.
"""

from __future__ import annotations

import argparse
import multiprocessing
import re
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from harness import find_models, new_highs, plain_file, read_into_highs

import lpsolve


def kilobytes(measure: str) -> int:
    return int(re.findall(rf"{measure}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def read_once(reader: str, path: Path) -> tuple[float, float, int]:
    """Read a file, and return the seconds, the megabytes and the number of nonzeros."""
    highs = new_highs()
    before, start = kilobytes("VmRSS"), time.perf_counter()
    if reader == "lpsolve":
        nonzeros = lpsolve.read(path).nonzeros
    else:
        read_into_highs(highs, path)
        nonzeros = highs.getNumNz()
    return time.perf_counter() - start, (kilobytes("VmHWM") - before) / 1000, nonzeros


def measure(reader: str, path: Path, repeats: int) -> tuple[float, float, int]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        return min(pool.submit(read_once, reader, path).result() for _ in range(repeats))


def compare(path: Path, repeats: int) -> None:
    ours, theirs = measure("lpsolve", path, repeats), measure("highs", path, repeats)
    if ours[2] != theirs[2]:
        raise SystemExit(f"{path.name}: the readers disagree on the nonzeros")
    print(
        f"{path.name:14} {path.stat().st_size / 1e6:6.1f} MB  lpsolve {ours[0]:6.3f} s {ours[1]:5.0f} MB  "
        f"HiGHS {theirs[0]:6.3f} s {theirs[1]:5.0f} MB  ratio {theirs[0] / ours[0]:.1f}",
        flush=True,
    )


def banded_model(columns: int) -> lpsolve.Model:
    """Make a model with four entries a column, within a thousand rows, and names of one length at any size."""
    random, rows = np.random.default_rng(0), columns // 4
    index = (np.arange(columns)[:, None] // 4 + random.integers(1, 250, (columns, 4)).cumsum(axis=1)) % rows
    matrix = sp.csc_array((random.integers(1, 999, index.size) / 10, index.ravel(), np.arange(columns + 1) * 4))
    names = [f"N{k:07}" for k in range(columns)]
    return lpsolve.Model(random.integers(1, 99, columns), matrix, 1, np.inf, row_names=names[:rows], col_names=names)


def show_growth(folder: Path, repeats: int) -> None:
    models = [banded_model(100_000), banded_model(1_000_000)]
    for suffix in ("mps", "lp"):
        path, figures = folder / f"banded.{suffix}", []
        for model in models:
            lpsolve.write(model, path)
            figures.append([path.stat().st_size / 1e6, *measure("lpsolve", path, repeats)[:2]])
        small, large = np.array(figures)
        size, seconds, memory = large / small
        print(
            f"{suffix:3} {small[0]:.0f}-{large[0]:.0f} MB: size x{size:.1f}, time x{seconds:.1f}, memory x{memory:.1f}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, required=True, help="a folder that holds the model, at any depth")
    parser.add_argument("--model", default="pds-100")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    found = find_models(arguments.data, [arguments.model])[arguments.model]
    with plain_file(found) as path, tempfile.TemporaryDirectory() as folder:
        compare(path, arguments.repeats)
        as_lp = Path(folder, f"{arguments.model}.lp")
        with warnings.catch_warnings(action="ignore"):  # of names that LP format cannot hold
            lpsolve.write(lpsolve.read(path), as_lp)
        compare(as_lp, arguments.repeats)
        show_growth(Path(folder), arguments.repeats)


if __name__ == "__main__":
    main()
