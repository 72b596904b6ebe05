"""Measure the block-angular engine: updates against the number of blocks, a second thread, solves, and detection.

python benchmarks/block_angular.py [updates threads solves detection] [--data DIR]
"""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path
from time import perf_counter

import numpy as np
import scipy.sparse as sp
from harness import find_models, load_highs

import lpsolve
from basis import angular
from basis.angular.handle import Handle
from basis.angular.partitioning import peel_links
from basis.sparse.storage import Csc, as_csc
from examples.two_stage import two_stage

ROWS, LINKS, UPDATES = 80, 8, 200
SHAPES = [(16, 60, 90, 8), (32, 80, 120, 16), (8, 150, 225, 20), (100, 20, 30, 10), (4, 100, 300, 40)]
STRUCTURED = ["ship08s", "sctap1", "stocfor2", "ken-07", "pds-02"]  # of the sets netlib and kennington


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = perf_counter()
        work()
        times.append(perf_counter() - start)
    return min(times)


def random_basis(blocks: int, rows: int) -> sp.csc_array:
    """The first LINKS blocks each lack a column, and the linking columns come last."""
    rng = np.random.default_rng(0)
    diagonal = sp.block_diag([sp.coo_array(rng.normal(size=(rows, rows - (k < LINKS)))) for k in range(blocks)])
    return sp.csc_array(sp.hstack([diagonal, sp.coo_array(rng.normal(size=(blocks * rows, LINKS)))]))


def factored(blocks: int, rows: int, threads: int = 1) -> Handle:
    handle = Handle(np.arange(blocks * rows, dtype=np.int32) // rows, blocks * rows, threads)
    handle.assign(as_csc(random_basis(blocks, rows)), [])
    handle.factor(False)
    return handle


def replacements(blocks: int, case: str) -> Iterator[tuple[int, Csc]]:
    """Yield positions and columns with large pivots. Case I moves a column between the first two blocks."""
    rng, handle = np.random.default_rng(1), factored(blocks, ROWS)
    for step in range(UPDATES):
        entering, leaving = (step % 2, 1 - step % 2) if case == "I" else (0, 0)
        a = np.zeros((blocks * ROWS, 1))
        a[entering * ROWS : (entering + 1) * ROWS, 0] = rng.normal(size=ROWS)
        position = int(np.argmax(abs(handle.solve(a[:, 0], False)) * (handle.column_blocks() == leaving)))
        handle.prepare(position, as_csc(a))
        handle.exchange(position, as_csc(a))
        yield position, as_csc(a)
    assert handle.case_counts()[case] == UPDATES


def update_times(blocks: int, steps: list[tuple[int, Csc]]) -> np.ndarray:
    """Return the median seconds of `bup`, and of the solve that it starts from."""
    handle, times = factored(blocks, ROWS), []
    for position, column in steps:
        start = perf_counter()
        handle.prepare(position, column)
        solved = perf_counter()
        handle.exchange(position, column)
        times.append((perf_counter() - solved, solved - start))
    return np.median(times, axis=0)


def updates(data: Path | None) -> None:
    print(f"Microseconds with 8 and with 80 blocks of {ROWS} rows, and {LINKS} linking columns")
    for case in ("I", "II"):
        steps = {blocks: list(replacements(blocks, case)) for blocks in (8, 80)}
        few, many = 1e6 * np.min([[update_times(*pair) for pair in steps.items()] for _ in range(7)], axis=0)
        for name, small, large in zip(("bup", "its solve"), few, many, strict=True):
            print(f"  case {case:2} {name:10} {small:7.1f} {large:7.1f}   ratio {large / small:.2f}")


def threads(data: Path | None) -> None:
    model, b = two_stage(8, 150, 225, 20), np.ones(16 * 200)

    def times(count: int) -> dict[str, float]:
        handle = factored(16, 200, count)
        return {
            "bch, 16 blocks of 200": best_time(lambda: handle.factor(True), 7),
            "block QR": best_time(lambda: handle.factor(False), 7),
            "20 solves": best_time(lambda: [handle.solve(b, False) for _ in range(20)], 7),
            "simplex, 8 blocks of 150": best_time(lambda: lpsolve.solve(model, update="bup", threads=count)),
        }

    print("Seconds with one thread and with two")
    one, two = times(1), times(2)
    for name in one:
        print(f"  {name:28} {one[name]:7.3f} {two[name]:7.3f}   gain {one[name] / two[name]:.2f}")


def time_highs(model: lpsolve.Model) -> tuple[float, float]:
    highs = load_highs(model, solver="simplex")
    return best_time(highs.run, 1), highs.getObjectiveValue()


def solves(data: Path | None) -> None:
    print("Two-stage programs (scenarios, rows, recourses, decisions): seconds, and their ratio to HiGHS's")
    for seed, shape in enumerate(SHAPES):
        model = two_stage(*shape, seed=seed)
        peer, objective = time_highs(model)
        cells = []
        for update in ("bup", "auto", "bartels-golub"):
            result = lpsolve.solve(model, update=update)
            assert abs(result.objective - objective) <= 1e-7 * abs(objective)
            seconds = result.stats["seconds"]["total"]
            cells.append(f"{update} {seconds:6.3f} ({seconds / peer:.2f})")
        print(f"  {shape!s:20} HiGHS {peer:6.3f}  ", "   ".join(cells))


def detection(data: Path | None) -> None:
    print("Cost of the form found in a shuffled matrix, and milliseconds: peeling alone, then the full search")
    rng = np.random.default_rng(0)
    models = {"two-stage": two_stage(*SHAPES[1])}
    models |= {name: lpsolve.read(path) for name, path in find_models(data, STRUCTURED).items()} if data else {}
    for name, model in models.items():
        A = model.A[rng.permutation(model.shape[0])][:, rng.permutation(model.shape[1])]
        for side, matrix in (("columns", as_csc(A)), ("rows", as_csc(A.T))):
            cells = []
            for search in (peel_links, angular.partition):
                start = perf_counter()
                cells.append(f"{search(matrix).cost():6.0f} {1e3 * (perf_counter() - start):6.1f}")
            print(f"  {name:18} linking {side:8}", "   ".join(cells))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (updates, threads, solves, detection)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", help="all by default")
    parser.add_argument("--data", type=Path, help="folder of the public models, for more detection cases")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"unknown part {unknown.pop()!r}; the parts are {', '.join(parts)}")
    for name in arguments.parts or parts:
        parts[name](arguments.data)
